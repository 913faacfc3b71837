#include "numerics/decimal.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <limits.h>

TestSuite(decimal, .init = scratch_open, .fini = scratch_close);

static const char *digits_of(const char *value, double error) {
    mpfr_ptr numbers = precise_numbers(scratch_arena, 2, 128);
    mpfr_set_str(numbers, value, 10, MPFR_RNDN);
    mpfr_set_d(numbers + 1, error, MPFR_RNDN);
    return estimate_decimal(scratch_arena, estimate_new(scratch_arena, numbers, numbers + 1),
                            LONG_MAX)
        .digits;
}

Test(decimal, keeps_only_digits_that_the_whole_interval_shares) {
    cr_expect_str_eq(digits_of("4.66925", 1e-5), "4.6692");
    cr_expect_str_eq(digits_of("4.669201", 1e-5), "4.669");
    cr_expect_str_eq(digits_of("-0.0123456", 1e-6), "-0.01234");
    cr_expect_str_eq(digits_of("3.5678e-30", 1e-33), "3.56e-30");
    cr_expect_str_eq(digits_of("12345", 20), "1.23e4");
    cr_expect_str_eq(digits_of("4.9", 0.2), "nan");
    cr_expect_str_eq(digits_of("0.001", 0.01), "nan");
    cr_expect_str_eq(digits_of("1.0001", 0.01), "nan");
}

Test(decimal, rounds_to_the_place_of_the_error) {
    MPFR_DECL_INIT(pi, 128);
    mpfr_const_pi(pi, MPFR_RNDN);
    cr_expect_str_eq(decimal_rounded(scratch_arena, pi, 1e-5), "3.1416");
    cr_expect_str_eq(decimal_rounded(scratch_arena, pi, 1), "nan");
    cr_expect_str_eq(decimal_rounded(scratch_arena, pi, 4), "0");
}
