/* The same model written another way: in other units, from other origins, and with its variables
 * reordered and renamed. FEIGEN_TEST_UNITS=N in the environment multiplies the trials by N. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What may change. Factors are powers of ten, up to so many decades either way. */
typedef struct {
    int decades;           /* of each variable */
    int time_decades;      /* of a flow's time */
    double shift;          /* of each variable but angles, in times its initial size (or 1) */
    const char *parameter; /* rescaled like a variable, and keeps its name; may be NULL */
    bool drops_initial;    /* the initial values are left out */
} TransformLimits;

/* new = scale * old + shift */
typedef struct {
    const char *old_name, *name;
    size_t index; /* among the new variables */
    double scale, shift;
} VariableChange;

typedef struct {
    const char *text; /* for -e '...'; its `#:` lines are transformed, or dropped */
    size_t count;
    VariableChange *variables; /* in the old order */
    double time_scale;         /* new durations over old ones; rates are divided by it */
    const char *parameter;
    double parameter_scale;
} Transformed;

/* `model` is a catalog name, or text as for -e without arrays. It needs scratch_open. */
Transformed transform_model(const char *model, TransformLimits limits, uint64_t seed);

/* A formula of the old variables, parameter and time, in terms of the new. */
const char *transform_formula(const Transformed *change, const char *old);

/* A variable's old value, from a whole new state. */
double transform_back(const Transformed *change, const double *state, size_t variable);

size_t transform_trials(size_t usual);
