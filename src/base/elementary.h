/* Elementary functions with the same bits on every processor and at every vector width:
 * SLEEF's finz_ family. Anything that reaches a result uses these, not the C library's. */
#pragma once

#include <stddef.h>

/* X(NAME, name, SLEEF's accuracy suffix) */
#define ELEMENTARY_UNARY(X) \
    X(SIN, sin, u10)        \
    X(COS, cos, u10)        \
    X(TAN, tan, u10)        \
    X(ASIN, asin, u10)      \
    X(ACOS, acos, u10)      \
    X(ATAN, atan, u10)      \
    X(SINH, sinh, u10)      \
    X(COSH, cosh, u10)      \
    X(TANH, tanh, u10)      \
    X(ASINH, asinh, u10)    \
    X(ACOSH, acosh, u10)    \
    X(ATANH, atanh, u10)    \
    X(EXP, exp, u10)        \
    X(LOG, log, u10)        \
    X(LOG10, log10, u10)    \
    X(ERF, erf, u10)        \
    X(ERFC, erfc, u15)
#define ELEMENTARY_BINARY(X) \
    X(POW, pow, u10)         \
    X(ATAN2, atan2, u10)

#define ELEMENTARY_ENUMERATOR(NAME, name, accuracy) ELEMENTARY_##NAME,
typedef enum {
    ELEMENTARY_UNARY(ELEMENTARY_ENUMERATOR) ELEMENTARY_BINARY(ELEMENTARY_ENUMERATOR)
        ELEMENTARY_COUNT
} Elementary;

/* A function of one or two vectors, to be cast to its true type. */
typedef void (*VectorFunction)(void);

/* The functions for vectors of `width` doubles, indexed by Elementary. */
const VectorFunction *elementary_table(size_t width);

/* out = function(a[, b]) on `count` lanes, rounded up to whole vectors. `b` is NULL if unary. */
void elementary_lanes(double *out, Elementary function, const double *a, const double *b,
                      size_t count, size_t width);

/* The width that every supported processor has. */
size_t elementary_narrowest_width(void);

double elementary_unary(Elementary function, double a);
double elementary_binary(Elementary function, double a, double b);
