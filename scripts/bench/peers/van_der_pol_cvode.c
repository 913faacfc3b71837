/* Stiff van der Pol oscillators by CVODE's BDF with the exact Jacobian, on OpenMP.
 * Usage: van_der_pol_cvode COUNT TOLERANCE. Prints x at t = 2000 for each mu from 100 to 1000. */
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

static int slope(double t, N_Vector state, N_Vector change, void *mu) {
    (void)t;
    const double x = NV_Ith_S(state, 0), y = NV_Ith_S(state, 1);
    NV_Ith_S(change, 0) = y;
    NV_Ith_S(change, 1) = *(double *)mu * (1 - x * x) * y - x;
    return 0;
}

static int jacobian(double t, N_Vector state, N_Vector change, SUNMatrix matrix, void *mu,
                    N_Vector a, N_Vector b, N_Vector c) {
    (void)t, (void)change, (void)a, (void)b, (void)c;
    const double x = NV_Ith_S(state, 0), y = NV_Ith_S(state, 1);
    SM_ELEMENT_D(matrix, 0, 1) = 1;
    SM_ELEMENT_D(matrix, 1, 0) = -2 * *(double *)mu * x * y - 1;
    SM_ELEMENT_D(matrix, 1, 1) = *(double *)mu * (1 - x * x);
    return 0;
}

static double final_x(SUNContext context, double mu, double tolerance) {
    N_Vector state = N_VNew_Serial(2, context);
    NV_Ith_S(state, 0) = 2, NV_Ith_S(state, 1) = 0;
    SUNMatrix matrix = SUNDenseMatrix(2, 2, context);
    SUNLinearSolver solver = SUNLinSol_Dense(state, matrix, context);
    void *cvode = CVodeCreate(CV_BDF, context);
    CVodeInit(cvode, slope, 0, state);
    CVodeSetUserData(cvode, &mu);
    CVodeSStolerances(cvode, tolerance, tolerance);
    CVodeSetLinearSolver(cvode, solver, matrix);
    CVodeSetJacFn(cvode, jacobian);
    CVodeSetMaxNumSteps(cvode, -1);
    double reached;
    const double x =
        CVode(cvode, 2000, state, &reached, CV_NORMAL) < 0 ? 1e300 : NV_Ith_S(state, 0);
    CVodeFree(&cvode);
    SUNLinSolFree(solver);
    SUNMatDestroy(matrix);
    N_VDestroy(state);
    return x;
}

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;
    const long count = atol(argv[1]);
    const double tolerance = atof(argv[2]);
    double *finals = malloc((size_t)count * sizeof *finals);
    if (!finals)
        return 1;
#pragma omp parallel
    {
        SUNContext context;
        SUNContext_Create(NULL, &context);
#pragma omp for schedule(dynamic, 4)
        for (long i = 0; i < count; i++)
            finals[i] = final_x(context, 100 + 900.0 * i / (count - 1), tolerance);
        SUNContext_Free(&context);
    }
    for (long i = 0; i < count; i++)
        printf("%.17g\n", finals[i]);
    return 0;
}
