#include "numerics/extrapolation.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(extrapolation, .init = scratch_open, .fini = scratch_close);

enum { TERMS = 12 };

/* 3 + a^k + b^k, for a and b of few bits, so that the terms are exact. */
static Estimate limit_of(double a, double b) {
    mpfr_ptr terms = precise_numbers(scratch_arena, TERMS, 256);
    for (int k = 0; k < TERMS; k++) {
        mpfr_set_d(terms + k, 3 + pow(a, k), MPFR_RNDN);
        mpfr_add_d(terms + k, terms + k, pow(b, k), MPFR_RNDN);
    }
    return estimate_limit(scratch_arena, terms, TERMS);
}

static Estimate estimate_of(const char *value, double error) {
    mpfr_ptr numbers = precise_numbers(scratch_arena, 2, 128);
    mpfr_set_str(numbers, value, 10, MPFR_RNDN);
    mpfr_set_d(numbers + 1, error, MPFR_RNDN);
    return estimate_new(scratch_arena, numbers, numbers + 1);
}

Test(extrapolation, removes_decaying_exponentials) {
    const Estimate limit = limit_of(0.625, -0.375);
    cr_assert_not_null(limit.value);
    mpfr_sub_ui(limit.value, limit.value, 3, MPFR_RNDN);
    cr_expect_lt(fabs(mpfr_get_d(limit.value, MPFR_RNDN)), 1e-60);
}

Test(extrapolation, gives_no_limit_to_what_oscillates_or_diverges) {
    cr_expect_null(limit_of(0.5, -1).value);
    cr_expect_null(limit_of(0.25, 1.25).value);
}

Test(extrapolation, a_contradiction_widens_the_error) {
    const Estimate sharp = estimate_of("4.5", 1e-9);
    const Estimate agreed = estimate_combine(scratch_arena, estimate_of("4.6", 0.2), sharp);
    const Estimate disputed = estimate_combine(scratch_arena, estimate_of("4.6", 0.01), sharp);
    cr_expect_lt(mpfr_get_d(agreed.error, MPFR_RNDN), 2e-9);
    cr_expect_geq(mpfr_get_d(disputed.error, MPFR_RNDN), 0.11);
}

/* Ratios of Fibonacci numbers tend to the golden ratio. */
Test(extrapolation, a_ratios_error_covers_its_limit) {
    mpfr_ptr terms = precise_numbers(scratch_arena, TERMS, 256);
    precise_from_doubles(terms, (const double[TERMS]){1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233},
                         TERMS);
    const Estimate limit = estimate_ratio_limit(scratch_arena, terms, TERMS);
    cr_assert_not_null(limit.value);
    cr_expect_lt(to_double(limit.error), 1e-6);
    cr_expect_float_eq(to_double(limit.value), (sqrt(5) - 1) / 2, to_double(limit.error));
}
