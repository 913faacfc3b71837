/* The integration methods, as data. */
#pragma once

#include "base/arena.h"
#include "base/lanes.h"

#include <stdbool.h>

enum { MAX_STAGES = 16, ROSENBROCK_STAGES = 6, MAX_ADAMS_STEPS = 4 };

/* An explicit Runge-Kutta method. Row `stages` of `a` holds the weights b, so the stage of that
 * number is the slope at the step's end. Rows after it serve dense output only. */
typedef struct {
    size_t stages;
    int order; /* of an embedded pair */
    double c[MAX_STAGES], a[MAX_STAGES][MAX_STAGES];
    /* b minus the embedded weights. With `coarse_error` too, the estimate is
     * fine^2 / sqrt(fine^2 + coarse^2 / 100). */
    double error[MAX_STAGES], coarse_error[MAX_STAGES];
    bool has_coarse_error;
    /* The share of the longest step that the estimate allows which is tried next. The higher the
     * order, the more a rejection costs and the likelier it is. */
    double safety;
    /* The terms of the interpolant (solver/interpolant.h) after the cubic Hermite ones. */
    size_t dense_stages, dense_terms;
    double dense[4][MAX_STAGES];
} Tableau;

/* (1 / (gamma h) - J) u_i = f(t + alpha_i h, y + sum a_ij u_j) + sum c_ij u_j / h + d_i h df/dt.
 * The new state is the last stage's argument plus u_6, and u_6 is the error estimate. */
typedef struct {
    double gamma, alpha[ROSENBROCK_STAGES], d[ROSENBROCK_STAGES];
    double a[ROSENBROCK_STAGES][ROSENBROCK_STAGES], c[ROSENBROCK_STAGES][ROSENBROCK_STAGES];
    double dense[2][ROSENBROCK_STAGES];
} RosenbrockTable;

/* Collocation at the first 7 nodes; the 8th is a point at which the error is checked. The matrices
 * are stored by columns, and act on the stages' changes from the start. Without its last row,
 * `slopes` is the inverse of Butcher's A. It has one real eigenvalue and three complex pairs, and
 * a vector's modes are its coordinates along their eigenvectors. */
enum { RADAU_STAGES = WIDEST_VECTOR - 1 };
typedef struct {
    _Alignas(VECTOR_ALIGNMENT) Pack nodes;
    Pack weights;              /* of the quadrature */
    Pack shifts;               /* four eigenvalues: their real parts, then their imaginary parts */
    Pack slopes[RADAU_STAGES]; /* gives h u' at each node */
    Pack terms[RADAU_STAGES];  /* gives the terms of the interpolant */
    Pack to_modes[RADAU_STAGES], from_modes[WIDEST_VECTOR];
} RadauTable;

/* Weights of the slopes at t + h, t, t - h... The predictor does not use the first. */
typedef struct {
    size_t steps;
    double predictor[MAX_ADAMS_STEPS + 1], corrector[MAX_ADAMS_STEPS + 1];
} AdamsTable;

typedef enum {
    FAMILY_EXPLICIT, /* these four take fixed steps */
    FAMILY_ADAMS,
    FAMILY_THETA,
    FAMILY_BDF2,
    FAMILY_EMBEDDED,
    FAMILY_ROSENBROCK,
    FAMILY_RADAU,
    FAMILY_SWITCHING
} Family;

typedef struct {
    const char *name;
    Family family;
    int order;
    const Tableau *tableau; /* for an Adams method, the one that starts it */
    const RosenbrockTable *rosenbrock;
    const RadauTable *radau;
    const AdamsTable *adams;
    double theta;    /* y1 = y0 + h ((1 - theta) f0 + theta f1) */
    bool has_series; /* it steps by a Taylor series, and by its tableau where that fails */
} Method;

extern const Tableau dop853_tableau;
extern const RadauTable radau_table;
extern const Method method_table[];
extern const size_t method_count;

fg_status method_find(const Method **method, Arena *arena, const char *name,
                      Diagnostic *diagnostic);

static inline bool method_is_adaptive(const Method *method) {
    return method->family >= FAMILY_EMBEDDED;
}

/* Whether it is adaptive and has no explicit part. */
static inline bool method_is_stiff(const Method *method) {
    return method->family == FAMILY_ROSENBROCK || method->family == FAMILY_RADAU;
}

/* The terms of its dense output, which is at least a cubic. */
static inline size_t method_dense_terms(const Method *method) {
    if (method->radau)
        return RADAU_STAGES;
    return 3 + (method->tableau ? method->tableau->dense_terms : 0);
}

/* How many earlier steps a step reads: 0 for a one-step method. */
static inline size_t method_memory(const Method *method) {
    return method->adams ? method->adams->steps - 1 : method->family == FAMILY_BDF2;
}
