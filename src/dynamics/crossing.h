/* Finds where a step of a flow crosses a section or passes a maximum, on its dense output. */
#pragma once

#include "dynamics/observer.h"
#include "dynamics/section.h"
#include "numerics/bernstein.h"
#include "solver/interpolant.h"

/* A maximum at the very start of a step: at a corner, a jump, or the end of a plateau. */
typedef enum { CORNER_NONE, CORNER_BEFORE_JUMP, CORNER_AT_START } CornerMaximum;

typedef struct {
    _Alignas(64) Row last; /* the crossing function where the last step ended; NaN at first */
    Row candidates;        /* the lanes whose last step may hold a crossing */
    Row only_maximum;      /* the fraction of a series' step at which it plainly has one; or NaN */
    Row was_flat;          /* with switches: the function was 0 all through the last step */
    Row jitter, lowest;    /* of the variable whose maxima are taken; the second since its last */
    Row covered[2];        /* the least and greatest value of the sampling's subject */
    Row coefficients[MAX_BERNSTEIN_DEGREE + 1];
    Row values[MAX_BERNSTEIN_DEGREE + 1][SECTION_OUTPUTS];
    BernsteinMatrix matrix, basis;
    CornerMaximum corner[LANES];
    Block *block;
    Interpolant interpolant;
    size_t degree;
    Formula function;
    Observer observer; /* of the function */
    double *state;
    LIST(size_t) watched; /* the variables that the function reads */
} Crossings;

Crossings *crossings_new(Arena *arena, Block *block);

/* Starts at the present state. A state that begins on the section has not crossed it. */
void crossings_begin(Crossings *crossings);

/* Looks at the step just taken, and marks the candidates. */
void crossings_scan(Crossings *crossings);

/* The fractions of its step at which a candidate crossed in the wanted direction. */
size_t crossings_locate(double *fractions, const Crossings *crossings, size_t lane);
