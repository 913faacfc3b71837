/* A clock is run as the time, and has no tangent. Its exponent is exactly 0, with no error. */
#pragma once

#include <stddef.h>

/* Turns the first `measured` of `count` exponents, which fall, into the `count` largest with the
 * clocks' among them. `errors` may be NULL. */
void exponents_add_clocks(double *exponents, double *errors, size_t measured, size_t count,
                          size_t clocks);

/* The reverse. Returns how many are left. */
size_t exponents_remove_clocks(double *exponents, double *errors, size_t count, size_t clocks);
