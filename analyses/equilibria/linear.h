/* Linear algebra on a field's Jacobian, with its rows and columns scaled so that no
 * unit matters. */
#pragma once

#include "equilibria/field.h"

/* What completes n equations in n + 1 unknowns. With both, the solution is by least squares. */
typedef struct {
    bool holds_parameter;
    const double *normal; /* changes are at right angles to this; may be NULL */
} Constraint;

#define AT_ONE_PARAMETER ((Constraint){.holds_parameter = true})

typedef struct {
    Field *field;
    size_t size, work_size;
    bool singular, holds_parameter;
    double *units, *row_sizes;
    double *matrix, *factors, *left, *values, *right, *work;
    int *pivots;
} Linear;

Linear *linear_new(Arena *arena, Field *field);

/* Factors the Jacobian that the field last evaluated, at u. False if it is not finite. */
bool linear_factor(Linear *linear, const double *u, Constraint constraint);

/* The change with J change = `wanted` (NULL for zeros) that goes `along` the constraint's normal.
 * For a singular Jacobian, it is the shortest of the best. Returns its length. */
double linear_solve(double *change, const Linear *linear, const double *wanted, double along);

/* How many independent changes the Jacobian at u takes to less than `tolerance`, beside the size
 * that its terms have before they cancel. */
size_t linear_kernel(Linear *linear, const double *u, Constraint constraint, double tolerance);

/* After linear_kernel: the change of length 1 that has the `index`th least effect. */
void linear_kernel_vector(double *change, const Linear *linear, size_t index);
