#include "base/order.h"

#include <stdlib.h>

static int ascending(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

void numbers_sort(double *numbers, size_t count) {
    if (count > 0) /* an empty list has no array */
        qsort(numbers, count, sizeof *numbers, ascending);
}

static int compare_indices(const void *a, const void *b) {
    const uint32_t first = *(const uint32_t *)a, second = *(const uint32_t *)b;
    return (first > second) - (first < second);
}

void indices_sort(uint32_t *indices, size_t count) {
    if (count > 1)
        qsort(indices, count, sizeof *indices, compare_indices);
}

double numbers_quantile(double *numbers, size_t count, double share) {
    numbers_sort(numbers, count);
    return count ? numbers[(size_t)(share * (double)(count - 1) + 0.5)] : 0;
}
