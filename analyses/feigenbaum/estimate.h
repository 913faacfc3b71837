/* Numbers with an error, the limits of sequences, and the digits that an error supports. */
#pragma once

#include "kernel/precise.h"

/* `value` is NULL if there is no estimate. */
typedef struct {
    mpfr_ptr value, error;
} Estimate;

Estimate estimate_new(Arena *arena, mpfr_srcptr value, mpfr_srcptr error);

/* Adds to the error, in place. */
Estimate estimate_plus(Estimate estimate, double error);

/* The limit of a sum of decaying exponentials, by Wynn's epsilon algorithm. There is none unless
 * the last terms are seen to converge. */
Estimate estimate_limit(Arena *arena, mpfr_srcptr terms, size_t count);

/* The limit of the ratios between successive terms, terms[k - 1] / terms[k]. */
Estimate estimate_ratio_limit(Arena *arena, mpfr_srcptr terms, size_t count);

/* Two estimates of one number: the sharper, with its error widened if they contradict. */
Estimate estimate_combine(Arena *arena, Estimate a, Estimate b);

/* `a`, with twice its distance from `repeat` added to its error. */
Estimate estimate_widen(Arena *arena, Estimate a, Estimate repeat);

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
