#include "numerics/chebyshev.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(chebyshev, .init = scratch_open, .fini = scratch_close);

enum { BITS = 256, TERMS = 300 };

/* The generating function: sum of 2^-k T_k(t) = (4 - 2t) / (5 - 4t). */
static Chebyshev geometric(size_t count) {
    Chebyshev series = chebyshev_new(scratch_arena, count, BITS, NULL);
    for (size_t k = 0; k < count; k++)
        mpfr_set_ui_2exp(series.coefficients + k, 1, -(mpfr_exp_t)k, MPFR_RNDN);
    chebyshev_update(&series);
    return series;
}

static double miss(const Chebyshev *series, mpfr_srcptr u, double numerator, double denominator) {
    mpfr_ptr value = precise_numbers(scratch_arena, 1 + CHEBYSHEV_SCRATCH, BITS);
    chebyshev_evaluate(value, series, u, value + 1);
    mpfr_mul_d(value, value, denominator, MPFR_RNDN);
    mpfr_sub_d(value, value, numerator, MPFR_RNDN);
    return fabs(to_double(value));
}

/* At u = 3/4, t = 1/2. The derivative by u is 12 / (5 - 4t)^2. */
Test(chebyshev, a_series_and_its_derivative_keep_their_precision) {
    const Chebyshev series = geometric(TERMS), slope = chebyshev_derivative(scratch_arena, &series);
    MPFR_DECL_INIT(u, BITS);
    mpfr_set_d(u, 0.75, MPFR_RNDN);
    cr_expect_lt(miss(&series, u, 3, 3), 1e-73);
    cr_expect_lt(miss(&slope, u, 12, 9), 1e-73);
}

Test(chebyshev, the_nodes_are_the_zeros_of_the_next_polynomial) {
    Chebyshev seventh = chebyshev_new(scratch_arena, 8, BITS, NULL);
    mpfr_set_ui(seventh.coefficients + 7, 1, MPFR_RNDN);
    chebyshev_update(&seventh);
    mpfr_srcptr nodes = chebyshev_nodes(scratch_arena, 7, BITS);
    for (size_t j = 0; j < 7; j++) {
        cr_expect_lt(miss(&seventh, nodes + j, 0, 1), 1e-73);
        cr_expect(j == 0 || mpfr_less_p(nodes + j, nodes + j - 1));
    }
}

Test(chebyshev, the_basis_is_the_cosine_of_multiple_angles) {
    double row[6] = {0};
    chebyshev_add_basis(row, 6, 3, (1 + cos(0.7)) / 2);
    for (int k = 0; k < 6; k++)
        cr_expect_float_eq(row[k], 3 * cos(0.7 * k), 1e-13);
}

Test(chebyshev, the_decay_predicts_the_terms_for_a_precision) {
    const Chebyshev series = geometric(80);
    cr_expect_float_eq((double)chebyshev_terms_for(&series, 200), 200, 5);
}
