#include "lyapunov/clocks.h"

#include <math.h>

void exponents_add_clocks(double *exponents, double *errors, size_t measured, size_t count,
                          size_t clocks) {
    size_t first = 0;
    while (first < measured && exponents[first] >= 0)
        first++;
    const double zero = isnan(exponents[0]) ? (double)NAN : 0;
    for (size_t k = count; clocks > 0 && k-- > first;) {
        exponents[k] = k < first + clocks ? zero : exponents[k - clocks];
        if (errors)
            errors[k] = k < first + clocks ? zero : errors[k - clocks];
    }
}

size_t exponents_remove_clocks(double *exponents, double *errors, size_t count, size_t clocks) {
    size_t left = 0;
    for (size_t k = 0; k < count; k++) {
        if (k - left < clocks && exponents[k] == 0 && errors[k] == 0)
            continue;
        exponents[left] = exponents[k];
        errors[left++] = errors[k];
    }
    return left;
}
