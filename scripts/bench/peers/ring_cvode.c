/* The ring of stiff_models.py by CVODE's BDF, with the exact Jacobian and a banded solver. The
 * cells are stored from both ends in turn, which folds the ring into a band.
 * Usage: ring_cvode CELLS TOLERANCE. Prints the first cell at each whole time up to 100. */
#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

#define DIFFUSION 1000.0
enum { HALF_BAND = 4, END = 100 };

static long cells;

static long place(long cell) {
    cell = cell < 0 ? cell + cells : cell == cells ? 0 : cell;
    return 2 * (2 * cell < cells ? 2 * cell : 2 * (cells - cell) - 1);
}

static int slope(double t, N_Vector state, N_Vector change, void *data) {
    (void)t, (void)data;
    const double *x = NV_DATA_S(state);
    double *f = NV_DATA_S(change);
    for (long k = 0; k < cells; k++) {
        const long i = place(k), left = place(k - 1), right = place(k + 1);
        const double u = x[i], v = x[i + 1];
        f[i] = 1 + u * u * v - 4 * u + DIFFUSION * (x[left] - 2 * u + x[right]);
        f[i + 1] = 3 * u - u * u * v + DIFFUSION * (x[left + 1] - 2 * v + x[right + 1]);
    }
    return 0;
}

static int jacobian(double t, N_Vector state, N_Vector change, SUNMatrix matrix, void *data,
                    N_Vector a, N_Vector b, N_Vector c) {
    (void)t, (void)change, (void)data, (void)a, (void)b, (void)c;
    for (long k = 0; k < cells; k++) {
        const long i = place(k), left = place(k - 1), right = place(k + 1);
        const double u = NV_Ith_S(state, i), v = NV_Ith_S(state, i + 1);
        SM_ELEMENT_B(matrix, i, i) = 2 * u * v - 4 - 2 * DIFFUSION;
        SM_ELEMENT_B(matrix, i, i + 1) = u * u;
        SM_ELEMENT_B(matrix, i + 1, i) = 3 - 2 * u * v;
        SM_ELEMENT_B(matrix, i + 1, i + 1) = -u * u - 2 * DIFFUSION;
        for (long j = 0; j < 2; j++)
            SM_ELEMENT_B(matrix, i + j, left + j) = SM_ELEMENT_B(matrix, i + j, right + j) =
                DIFFUSION;
    }
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;
    cells = atol(argv[1]);
    const double tolerance = atof(argv[2]);
    SUNContext context;
    SUNContext_Create(NULL, &context);
    N_Vector state = N_VNew_Serial(2 * cells, context);
    for (long k = 0; k < cells; k++) {
        NV_Ith_S(state, place(k)) = 1 + 0.5 * sin(2 * M_PI * (double)k / (double)cells);
        NV_Ith_S(state, place(k) + 1) = 3;
    }
    SUNMatrix matrix = SUNBandMatrix(2 * cells, HALF_BAND, HALF_BAND, context);
    void *cvode = CVodeCreate(CV_BDF, context);
    CVodeInit(cvode, slope, 0, state);
    CVodeSStolerances(cvode, tolerance, tolerance);
    CVodeSetLinearSolver(cvode, SUNLinSol_Band(state, matrix, context), matrix);
    CVodeSetJacFn(cvode, jacobian);
    CVodeSetMaxNumSteps(cvode, -1);
    for (int time = 0; time <= END; time++) {
        double reached;
        if (time > 0 && CVode(cvode, time, state, &reached, CV_NORMAL) < 0)
            return 1;
        printf("%.17g %.17g\n", NV_Ith_S(state, 0), NV_Ith_S(state, 1));
    }
    return 0;
}
