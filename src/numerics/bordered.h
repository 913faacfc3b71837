/* A problem's Jacobian, bordered by one row to make it square. Its rows and columns are
 * equilibrated, so that no unit matters. */
#pragma once

#include "numerics/dense.h"
#include "numerics/least_norm.h"
#include "numerics/problem.h"

/* The bordering row. With both members or neither, the solution is by least squares. */
typedef struct {
    bool holds_parameter;
    const double *normal; /* changes are at right angles to this; may be NULL */
} Constraint;

#define FIXED_PARAMETER ((Constraint){.holds_parameter = true})

typedef struct {
    Problem *problem;
    bool singular, holds_parameter;
    double *units, *row_sizes;
    DenseLu lu;
    DenseSvd svd;
    LeastNorm least_norm; /* on the SVD's matrix, and in its place if that is large */
} Bordered;

Bordered *bordered_new(Arena *arena, Problem *problem);

/* Factors the Jacobian that the problem last evaluated, at u. False if it is not finite. */
bool bordered_factor(Bordered *system, const double *u, Constraint constraint);

/* The change with J change = `wanted` (NULL for zeros) that goes `along` the constraint's normal,
 * by the pseudoinverse if J is singular. Returns its length. */
double bordered_solve(double *change, const Bordered *system, const double *wanted, double along);

/* The dimension of the null space at u: the count of singular values below `tolerance`, beside
 * the size that the Jacobian's terms have before they cancel. */
size_t bordered_nullity(Bordered *system, const double *u, Constraint constraint, double tolerance);

/* After bordered_nullity: the unit vector of the `index`th smallest singular value. */
void bordered_null_vector(double *change, const Bordered *system, size_t index);
