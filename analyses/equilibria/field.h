/* The equations of rest, G(u) = 0: f(x) for a flow, and f^P(x) - x for a map's cycles of period P.
 *
 * A point u holds the n variables and then the place along the sweep, from 0 to 1. Matrices have
 * n + 1 columns to match, and are stored by rows. */
#pragma once

#include "base/grid.h"
#include "model/model.h"

typedef struct {
    Formula formula;
    double *steps, *step_errors, *values, *errors;
} Evaluator;

typedef struct {
    const Model *model;
    const Axis *axis; /* NULL if nothing is swept */
    size_t n, period;
    bool is_map, is_piecewise;
    double *scales; /* for each variable, a size below which it counts as small */
    double *turns;  /* an angle's period, or 0 */
    double work;    /* a count of operations so far, by which searches are limited */

    /* At the last point that was evaluated. */
    double *residual, *residual_error;
    double *slopes, *slope_errors; /* of f or f^P, without the identity */
    bool lost_a_term;              /* see roundoff_bound */

    Evaluator rules, derivatives;
    size_t *entries; /* where each derivative that is not zero goes in a matrix */
    double *inputs, *input_errors, *carried, *product, *product_errors;
} Field;

typedef enum { FIELD_RESIDUAL = 0, FIELD_SLOPES = 1, FIELD_ERRORS = 2 } FieldParts;

Field *field_new(Arena *arena, const Model *model, const Axis *axis, size_t period);

/* FIELD_ERRORS includes the slopes. Returns false if the residual is not finite. */
bool field_evaluate(Field *field, const double *u, FieldParts parts);

/* Whether the residual at u is zero to within its round-off. */
bool field_vanishes(Field *field, const double *u);

/* dG_i / du_j at the last point. */
static inline double field_jacobian(const Field *field, size_t i, size_t j) {
    return field->slopes[i * (field->n + 1) + j] - (field->is_map && i == j);
}

/* Takes one step of a map, in place. */
void field_advance(Field *field, double *u);

/* The swept parameter's value at a place. */
double field_parameter(const Field *field, double place);

/* The unit in which changes of u_j are measured near u. */
double field_unit(const Field *field, const double *u, size_t j);

/* The round-off in a value of variable j. */
double field_blur(const Field *field, double value, size_t j);

/* a_j - b_j, the short way round for an angle. */
double field_difference(const Field *field, const double *a, const double *b, size_t j);

/* In the units near a. */
double field_distance(const Field *field, const double *a, const double *b);

/* The inner product of two changes, in the units near u. */
double field_dot(const Field *field, const double *u, const double *a, const double *b);

/* out = a + share (b - a) */
void field_between(double *out, const Field *field, const double *a, const double *b, double share);

/* Brings the angles into their usual range. */
void field_wrap(const Field *field, double *u);

double *field_copy(Arena *arena, const Field *field, const double *u);
