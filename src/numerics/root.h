/* Bracketed roots in one unknown. The caller holds the unknown, which may be a double, an MPFR
 * number or a point of a curve. Only steps, widths and values pass through here, as doubles. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Adds `step` to the unknown, and evaluates there. Returns false where there is no value. */
typedef bool RootFunction(void *context, double step, double *value);

typedef struct {
    RootFunction *function;
    void *context;
    size_t bits;  /* the unknown's precision, which bounds the number of steps */
    double reach; /* how far from the start the root may lie */
    double tolerance;
    double slope; /* a guess, or 0 to begin with `first_step`; then the measured slope */
    double first_step;
    bool may_be_multiple; /* then secants misjudge the distance, and only a bracket is trusted */
    double correction;    /* out: a last step, within the tolerance, for the caller to add */
} RootSearch;

/* The secant method, which bisects where a step would leave a known bracket or gain too little.
 * The function was last called within the tolerance of the root. */
bool root_find(RootSearch *search);

typedef struct {
    /* Evaluates the predicate at `share` of the way along the bracket. Returns the width of the
     * part in which it changes, or NaN if it has no value there. */
    double (*split)(void *context, double share);
    void (*keep)(void *context); /* makes that part the bracket */
    void *context;
    double share; /* near 1/2 */
} Bisection;

/* Narrows a bracket of this width to the tolerance. Returns false, and leaves the last good
 * bracket, if a split fails or hardly narrows it. */
bool root_bisect(Bisection bisection, double width, double tolerance);
