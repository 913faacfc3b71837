/* Numbers with an error, and the limits of sequences. */
#pragma once

#include "numerics/multiprecision.h"

/* `value` is NULL if there is no estimate. */
typedef struct {
    mpfr_ptr value, error;
} Estimate;

Estimate estimate_new(Arena *arena, mpfr_srcptr value, mpfr_srcptr error);

void estimate_add_error(Estimate estimate, double error);

/* The limit of a sum of decaying exponentials, by Wynn's epsilon algorithm. There is none unless
 * the last terms are seen to converge. */
Estimate estimate_limit(Arena *arena, mpfr_srcptr terms, size_t count);

/* The limit of the ratios between successive terms, terms[k - 1] / terms[k]. */
Estimate estimate_ratio_limit(Arena *arena, mpfr_srcptr terms, size_t count);

/* Two estimates of one number: the sharper, with its error widened if they contradict. */
Estimate estimate_combine(Arena *arena, Estimate a, Estimate b);

/* `a`, with twice its distance from `repeat` added to its error. */
Estimate estimate_widen(Arena *arena, Estimate a, Estimate repeat);
