#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(lyapunov_maps, .init = scratch_open, .fini = scratch_close);

Test(lyapunov_maps, the_logistic_map_at_4_has_ln_2) {
    const Computed run = computed("lyapunov logistic --set r=4");
    EXPECT_NEAR(value_of(run, "exponents", 0), M_LN2, 1e-4);
    EXPECT_NEAR(value_of(run, "exponents", 0), M_LN2, value_of(run, "exponent_error", 0));
    expect_text(run.out, "chaotic");
}

/* J. C. Sprott's values. The sum is ln |det J| = ln b exactly. */
Test(lyapunov_maps, henon_has_sprotts_spectrum) {
    const Computed run = computed("lyapunov henon --time 2000000");
    const double *exponents = values_of(run, "exponents");
    EXPECT_NEAR(exponents[0], 0.41922, 1e-3);
    EXPECT_NEAR(exponents[1], -1.62319, 1e-3);
    EXPECT_NEAR(exponents[0] + exponents[1], log(0.3), 1e-10);
    EXPECT_NEAR(value_of(run, "kaplan_yorke", 0), 1.25827, 1e-3);
    cr_expect_lt(value_of(run, "exponent_error", 0), 1e-3);
    const size_t last = count_of(run, "convergence") - 2;
    cr_expect_eq(value_of(run, "convergence", last), exponents[0]);
}

/* The fixed point has slope 2 - r, and the 2-cycle has multiplier 4 + 2r - r^2. */
Test(lyapunov_maps, cycles_give_the_log_of_their_multiplier) {
    const double *exponents =
        values_of(computed("lyapunov logistic --sweep r=2.5,3.2"), "exponents");
    EXPECT_NEAR(exponents[0], log(0.5), 1e-12);
    EXPECT_NEAR(exponents[1], log(4 + 2 * 3.2 - 3.2 * 3.2) / 2, 1e-12);
}

Test(lyapunov_maps, a_superstable_point_is_hugely_negative_and_never_nan) {
    cr_expect_lt(value_of(computed("lyapunov logistic --set r=2"), "exponents", 0), -30);
    const Computed exact = computed("lyapunov logistic --set r=2 --set x=0.5");
    cr_expect_eq(value_of(exact, "exponents", 0), -INFINITY);
    cr_expect_eq(value_of(exact, "kaplan_yorke", 0), 0);
    cr_expect_eq(value_of(exact, "status", 0), POINT_OK);
}

Test(lyapunov_maps, a_singular_jacobian_has_one_exponent_of_minus_infinity) {
    const double *exponents =
        values_of(computed("lyapunov henon --set a=0.5 --set b=0"), "exponents");
    EXPECT_NEAR(exponents[0], log(sqrt(3) - 1), 1e-9); /* |2 a x| at x = sqrt 3 - 1 */
    cr_expect_eq(exponents[1], -INFINITY);
}

Test(lyapunov_maps, extreme_rates_neither_overflow_nor_swamp_each_other) {
    const double *wide = values_of(
        computed("lyapunov -e 'x(t+1)=1e-3*x; y(t+1)=1e4*y; z(t+1)=z+y' --time 1000"), "exponents");
    EXPECT_NEAR(wide[0], log(1e4), 1e-9);
    EXPECT_NEAR(wide[1], 0, 1e-7);
    EXPECT_NEAR(wide[2], log(1e-3), 1e-7);
    const Computed single =
        computed("lyapunov -e 'x(t+1)=a*x; par a=1' --sweep a=1e-200,1e200 --time 500");
    EXPECT_NEAR(value_of(single, "exponents", 0), log(1e-200), 1e-9);
    EXPECT_NEAR(value_of(single, "exponents", 1), log(1e200), 1e-9);
}

Test(lyapunov_maps, the_largest_part_is_found_in_any_variable) {
    const Computed run =
        computed("lyapunov -e 'x(t+1)=0.1*x; y(t+1)=0.9*y; init x=1, y=1' --exponents 1");
    EXPECT_NEAR(value_of(run, "exponents", 0), log(0.9), 1e-10);
    cr_expect(isnan(value_of(computed("lyapunov henon --exponents 1"), "kaplan_yorke", 0)));
    refused("2 variables", "lyapunov henon --exponents 3");
}

/* A tent map with its peak at p has the exponent -p ln p - (1-p) ln (1-p). Of 2000 runs, 95% should
 * cover it: that is 1900, give or take 10. */
Test(lyapunov_maps, error_bars_cover_the_truth_as_often_as_they_claim) {
    const Computed run =
        computed("lyapunov -e 'x(t+1)=if(x<p)then(x/p)else((1-x)/(1-p)); par p=0.3' "
                 "--sweep x=0.0123:0.987:2000 --time 10000");
    const double *exponents = values_of(run, "exponents"),
                 *errors = values_of(run, "exponent_error");
    const double truth = -0.3 * log(0.3) - 0.7 * log(0.7);
    int covered = 0;
    for (size_t i = 0; i < 2000; i++)
        covered += fabs(exponents[i] - truth) <= errors[i];
    EXPECT_NEAR(covered, 1900, 40);
}

/* Without its kick the standard map only shears, so both exponents are exactly 0. */
Test(lyapunov_maps, shear_is_zero_within_the_error) {
    const char *const transients[] = {"0", "2000"};
    for (size_t i = 0; i < COUNT_OF(transients); i++) {
        const Computed run = computed(
            "lyapunov standard --sweep k=0,0.01 --sweep p=1:2:20 --time 2000 --transient %s",
            transients[i]);
        const double *exponents = values_of(run, "exponents"),
                     *errors = values_of(run, "exponent_error");
        for (size_t cell = 0; cell < 80; cell++)
            EXPECT_NEAR(exponents[cell], 0, errors[cell]);
    }
}
