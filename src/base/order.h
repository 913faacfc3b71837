/* Order statistics of numbers, none of which may be NaN. */
#pragma once

#include <stddef.h>
#include <stdint.h>

void numbers_sort(double *numbers, size_t count);
void indices_sort(uint32_t *indices, size_t count);

/* The number nearest to `share` of the way through them, or 0 if there is none. Sorts them. */
double numbers_quantile(double *numbers, size_t count, double share);
