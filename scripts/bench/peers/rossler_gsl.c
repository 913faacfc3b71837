/* The maxima of Rossler's x over c, by GSL's rk8pd on OpenMP.
 * Usage: rossler_gsl COUNT TOLERANCE. Prints the last maximum for each c from 2 to 6. */
#include <gsl/gsl_odeiv2.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TRANSIENT = 500, END = 1500, BINS = 1000 };

static int rossler(double t, const double *s, double *d, void *c) {
    (void)t;
    d[0] = -s[1] - s[2];
    d[1] = s[0] + 0.2 * s[1];
    d[2] = 0.2 + s[2] * (s[0] - *(double *)c);
    return 0;
}

/* GSL has no dense output. One step goes to where x' would cross zero if it were linear, and a
 * parabola from there gives the maximum, with one more step if it is still far. */
static double maximum(gsl_odeiv2_step *step, const gsl_odeiv2_system *system, const double *from,
                      double h, double tolerance) {
    double s[3], error[3], d[3];
    memcpy(s, from, sizeof s);
    for (int i = 0; i < 8; i++) {
        gsl_odeiv2_step_apply(step, 0, h, s, error, NULL, d, system);
        h = d[0] / (d[1] + d[2]);
        if (fabs(h * h * h) < tolerance)
            break;
    }
    return s[0] + h * d[0] / 2;
}

static double last_maximum(double c, double tolerance, unsigned *counts) {
    const gsl_odeiv2_system system = {rossler, NULL, 3, &c};
    gsl_odeiv2_step *step = gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk8pd, 3);
    gsl_odeiv2_control *control = gsl_odeiv2_control_y_new(tolerance, tolerance);
    gsl_odeiv2_evolve *evolve = gsl_odeiv2_evolve_alloc(3);
    double s[3] = {1, 1, 1}, t = 0, h = 1e-3, last = NAN;
    while (t < END) {
        const double from[3] = {s[0], s[1], s[2]}, began = t, before = -s[1] - s[2];
        gsl_odeiv2_evolve_apply(evolve, control, step, &system, &t, END, &h, s);
        const double after = -s[1] - s[2];
        if (t > TRANSIENT && before > 0 && after <= 0) {
            last = maximum(step, &system, from, (t - began) * before / (before - after), tolerance);
            counts[(int)fmin(fmax(last / 13 * BINS, 0), BINS - 1)]++;
        }
    }
    gsl_odeiv2_evolve_free(evolve);
    gsl_odeiv2_control_free(control);
    gsl_odeiv2_step_free(step);
    return last;
}

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;
    const long count = atol(argv[1]);
    const double tolerance = atof(argv[2]);
    double *last = malloc((size_t)count * sizeof *last);
    unsigned *counts = calloc((size_t)count * BINS, sizeof *counts);
    if (!last || !counts)
        return 1;
#pragma omp parallel for schedule(dynamic, 8)
    for (long i = 0; i < count; i++)
        last[i] = last_maximum(2 + 4.0 * i / (count - 1), tolerance, counts + i * BINS);
    for (long i = 0; i < count; i++)
        printf("%.17g\n", last[i]);
    return 0;
}
