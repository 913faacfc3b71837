/* The decimal digits that an error supports. */
#pragma once

#include "numerics/extrapolation.h"

typedef struct {
    const char *digits; /* "nan" if not even the first digit is known */
    const char *error;  /* bounds the distance from `digits` to the true value */
    long decimals;      /* the place of the last digit: 2 for 1.25, -3 for 1.2e4 */
} Decimal;

/* The leading digits that all numbers within the error share, to at most `max_decimals`. They
 * are cut, not rounded, so each is a digit of the true value. */
Decimal estimate_decimal(Arena *arena, Estimate estimate, long max_decimals);

/* The value, rounded so that it is right to one unit in its last place. */
const char *decimal_rounded(Arena *arena, mpfr_srcptr value, double error);
