/* Equilibria on steep thresholds, beside fast terms that cancel, and on removable singularities. */
#include "continuation/solution.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(hard_roots, .init = scratch_open, .fini = scratch_close);

static void expect_one_point(Computed run, BifurcationKind kind, double parameter, double error) {
    cr_assert_eq(count_of(run, "special_kind"), 1, "%s\n%s", run.command, run.out);
    cr_expect_eq(value_of(run, "special_kind", 0), kind, "%s\n%s", run.command, run.out);
    EXPECT_NEAR(value_of(run, "special_parameter", 0), parameter, error);
}

Test(hard_roots, a_steep_threshold_between_two_sinks) {
    const Computed run = computed("equilibria -e 'dx/dt=-x+(2*x)^n/(1+(2*x)^n); par n=4000'");
    cr_assert_eq(count_of(run, "stability"), 3, "%s", run.out);
    EXPECT_NEAR(value_of(run, "state", 1), 0.5, 1e-12);
}

/* To first order in 1/k, x = 0.61 + ln(1/0.37 - 1)/k. */
Test(hard_roots, the_saddle_where_two_thresholds_meet) {
    const Computed run = computed("equilibria -e 'dx/dt=-x+1/(1+exp(k*(y-0.37)));"
                                  "dy/dt=-y+1/(1+exp(k*(x-0.61))); par k=1e6'");
    cr_assert_eq(count_of(run, "stability"), 3, "%s", run.out);
    EXPECT_NEAR(value_of(run, "state", 2), 0.61 + log(1 / 0.37 - 1) / 1e6, 1e-10);
}

Test(hard_roots, slow_growth_beside_a_fast_exchange) {
    const Computed run = computed("equilibria -e 'da/dt=1e6*(b-a)+1e-6*a*(1-a); db/dt=1e6*(a-b)'");
    cr_assert_eq(count_of(run, "stability"), 2, "%s", run.out);
    EXPECT_NEAR(value_of(run, "state", 2), 1, 1e-11);
}

/* The Jacobian holds r to about k epsilon. */
Test(hard_roots, a_branch_point_within_a_wide_margin) {
    for (int k = 10000; k <= 100000; k *= 10)
        expect_one_point(computed("equilibria -e 'da/dt=k*(b-a)+r*a*(1-a); db/dt=k*(a-b)-1e-6*b;"
                                  "par r=0, k=%d' --sweep r=0:3e-6",
                                  k),
                         BIFURCATION_BRANCH, 1e-6, k * 1e-15);
}

/* The slope k x (1 - x) is 1 there. */
Test(hard_roots, the_fold_of_a_steep_sigmoid) {
    for (int k = 4000; k <= 16000; k *= 2) {
        const double x = 0.5 + sqrt(0.25 - 1.0 / k);
        expect_one_point(computed("equilibria -e 'e=exp(k*(x-h)); dx/dt=-x+0.5+0.5*(e-1)/(e+1);"
                                  "par k=%d, h=0.5' --sweep h=0.4:1.2",
                                  k),
                         BIFURCATION_FOLD, x - log(x / (1 - x)) / k, 1e-9);
    }
}

/* coth u - 1/u = u/3 - u^3/45 + ... */
Test(hard_roots, a_pitchfork_on_a_removable_singularity) {
    expect_one_point(
        computed("equilibria -e 'dm/dt=-m+1/tanh(b*m)-1/(b*m); par b=1' --sweep b=1:5"),
        BIFURCATION_BRANCH, 3, 1e-8);
}

Test(hard_roots, a_branch_of_multiple_roots_is_not_left_out_silently) {
    const char *warning = "singular to round-off";
    const Computed run = computed("equilibria -e 'dx/dt=r-x; dy/dt=-y^3; par r=0' --sweep r=-1:1");
    cr_expect(strstr(run.err, warning), "%s", run.err);
    cr_expect_not(
        strstr(computed("equilibria -e 'dx/dt=r*x-x^3; par r=0' --sweep r=-1:1").err, warning));
}
