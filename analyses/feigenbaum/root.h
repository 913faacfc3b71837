/* A root of a function of one variable, to any precision. Values and steps are doubles, and only
 * their sum needs more. */
#pragma once

#include <mpfr.h>
#include <stdbool.h>

/* Returns false where the function has no value. */
typedef bool RootFunction(void *context, double *value, mpfr_srcptr x);

typedef struct {
    RootFunction *function;
    void *context;
    double reach; /* how far from the start the root may lie */
    double tolerance;
    double slope; /* a guess, or 0 to begin with `first_step`; then the measured slope */
    double first_step;
    bool may_be_multiple; /* then secants misjudge the distance, and only a bracket is trusted */
} RootSearch;

/* Newton's method with secant slopes, which bisects where a step would leave a known bracket or
 * gain too little. The function was last called within the tolerance of the root. */
bool root_find(mpfr_ptr x, RootSearch *search);
