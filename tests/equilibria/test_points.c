/* Equilibria at one setting, against closed forms. */
#include "dynamics/stability.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(equilibria, .init = scratch_open, .fini = scratch_close, .timeout = 300);

Test(equilibria, henon_has_two_unstable_fixed_points) {
    const Computed run = computed("equilibria henon");
    cr_assert_eq(count_of(run, "stable"), 2);
    for (size_t i = 0; i < 2; i++) {
        const double x = (-0.7 + (i ? 1 : -1) * sqrt(0.49 + 5.6)) / 2.8;
        const double leading = -1.4 * x - copysign(sqrt(1.96 * x * x + 0.3), x);
        EXPECT_NEAR(value_of(run, "state", 2 * i), x, 1e-15);
        EXPECT_NEAR(value_of(run, "state", 2 * i + 1), 0.3 * x, 1e-15);
        EXPECT_NEAR(value_of(run, "eigenvalue_real", 2 * i), leading, 1e-14);
        EXPECT_NEAR(value_of(run, "eigenvalue_real", 2 * i + 1), -0.3 / leading, 1e-14);
        cr_expect(!value_of(run, "stable", i) && value_of(run, "unstable_directions", i) == 1);
    }
    expect_text(run.out, "x, y from -1e+12 to 1e+12");
    expect_text(feigen("export %s", run.path).out, "branch,x,y,stability");
}

Test(equilibria, migration_has_one_or_none) {
    const Computed run = computed("equilibria migration");
    cr_assert_eq(count_of(run, "state"), 1);
    cr_expect(value_of(run, "state", 0) == 20 && value_of(run, "stable", 0) == 1);
    const Computed none = computed("equilibria migration --set alpha=1");
    cr_expect_eq(count_of(none, "state"), 0);
    expect_text(none.out, "none in the region searched");
    cr_expect_eq(feigen("plot %s", none.path).status, 0);
    cr_expect_eq(feigen("export %s", none.path).status, 0);
}

Test(equilibria, lines_and_surfaces_are_recognised) {
    const Computed line = computed("equilibria adults-children");
    cr_assert_eq(count_of(line, "stable"), 1);
    cr_expect_eq(value_of(line, "free_directions", 0), 1);
    cr_expect_eq(value_of(line, "stability", 0), STABILITY_MARGINAL);
    EXPECT_NEAR(value_of(line, "state", 0), 6.25, 1e-12);
    expect_text(line.out, "line of equilibria");
    const Computed ring = computed("equilibria -e 'dx/dt=x*(1-x^2-y^2); dy/dt=y*(1-x^2-y^2)'");
    cr_assert_eq(count_of(ring, "stable"), 2);
    cr_expect_eq(value_of(ring, "free_directions", 0) + value_of(ring, "free_directions", 1), 1);
    const Computed epidemic =
        computed("equilibria -e 'ds/dt=-s*i; di/dt=s*i-i/3; dr/dt=i/3; init s=1'");
    cr_assert_eq(count_of(epidemic, "stable"), 1);
    cr_expect_eq(value_of(epidemic, "free_directions", 0), 2);
}

Test(equilibria, cycles_are_counted_once_and_by_least_period) {
    /* At r = 4 there is one cycle for each aperiodic binary necklace (OEIS A001037). */
    const size_t periods[] = {2, 3, 4, 6}, cycles[] = {1, 2, 3, 9};
    for (size_t i = 0; i < COUNT_OF(periods); i++) {
        const Computed run = computed("equilibria logistic --set r=4 --period %zu", periods[i]);
        cr_assert_eq(count_of(run, "state"), periods[i] * cycles[i]);
        for (size_t point = 0; point < count_of(run, "state"); point++)
            EXPECT_NEAR(fabs(value_of(run, "eigenvalue_real", point)), ldexp(1, (int)periods[i]),
                        1e-9);
    }
    cr_expect_eq(count_of(computed("equilibria logistic --set r=3 --period 2"), "state"), 0);
}

Test(equilibria, units_do_not_matter) {
    const Computed tiny = computed("equilibria -e 'dx/dt=x*(1-x/1e-9); init x=1'");
    cr_assert_eq(count_of(tiny, "state"), 2);
    EXPECT_NEAR(value_of(tiny, "state", 1), 1e-9, 1e-23);
    const Computed mixed =
        computed("equilibria -e 'dx/dt=1e-6*x*(1-x/7e9); dy/dt=1e6*(1e-12*x-y); init x=10'");
    cr_assert_eq(count_of(mixed, "stable"), 2);
    EXPECT_NEAR(value_of(mixed, "state", 2), 7e9, 1e-5);
    EXPECT_NEAR(value_of(mixed, "state", 3), 7e-3, 1e-17);
    cr_expect(!value_of(mixed, "stable", 0) && value_of(mixed, "stable", 1));
}

Test(equilibria, what_only_tends_to_zero_is_no_root) {
    const char *const rules[] = {"dx/dt=exp(-x)",       "dx/dt=1-tanh(x)", "x(t+1)=x+exp(-x)",
                                 "dx/dt=1/x",           "dx/dt=x^2+1e-20", "dx/dt=x^2/(1+x^2)-1",
                                 "x(t+1)=x+0.5-heav(x)"};
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        cr_expect_eq(count_of(computed("equilibria -e '%s'", rules[i]), "state"), 0, "%s",
                     rules[i]);
}

Test(equilibria, doubtful_stability_is_not_claimed) {
    const struct {
        const char *rule;
        Stability stability;
    } cases[] = {{"dx/dt=x^2", STABILITY_MARGINAL},
                 {"dx/dt=-(x^3-3*x^2+3*x-1)", STABILITY_MARGINAL},
                 {"x(t+1)=x+(x-0.1)^2", STABILITY_MARGINAL},
                 {"dx/dt=0.1*x+0.7*y; dy/dt=-0.3*x-(0.3-0.2)*y", STABILITY_MARGINAL},
                 {"dx/dt=y; dy/dt=-x-1e-10*y", STABILITY_STABLE},
                 {"dx/dt=-abs(x)", STABILITY_UNDECIDED},
                 {"dx/dt=-x-x*abs(x)", STABILITY_STABLE}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Computed run = computed("equilibria -e '%s'", cases[i].rule);
        cr_assert_eq(count_of(run, "stability"), 1, "%s", cases[i].rule);
        cr_expect_eq(value_of(run, "stability", 0), cases[i].stability, "%s", cases[i].rule);
    }
}

Test(equilibria, angles_and_regions_bound_the_search) {
    const Computed rotor = computed("equilibria standard");
    cr_assert_eq(count_of(rotor, "stable"), 2);
    EXPECT_NEAR(value_of(rotor, "state", 2), M_PI, 1e-14);
    cr_expect_eq(count_of(computed("equilibria -e 'dx/dt=sin(x)'"), "state"), 2);
    const Computed endless = computed("equilibria -e 'dx/dt=sin(x); #: angle x = none'");
    cr_expect_eq(count_of(endless, "state"), 7);
    expect_text(endless.err, "go on for ever");
    const Computed bounded = computed("equilibria -e 'dx/dt=sin(x)' --region x=0:7");
    cr_expect_eq(count_of(bounded, "state"), 3);
    expect_text(bounded.out, "x from 0 to 7");
}

Test(equilibria, every_corner_of_a_piecewise_model_is_found) {
    cr_expect_eq(count_of(computed("equilibria stage-growth"), "stable"), 8);
    const Computed chua = computed("equilibria chua");
    cr_assert_eq(count_of(chua, "stable"), 3);
    EXPECT_NEAR(value_of(chua, "state", 6), 1.5, 1e-14);
}

Test(equilibria, fifty_variables) {
    /* A rod held at 0 and 51 has a linear profile, and its slowest rate is 2 cos(pi/51) - 2. */
    const Computed run =
        computed("equilibria -e 'dx1/dt=x2-2*x1; dx[2..49]/dt=x[j-1]-2*x[j]+x[j+1]; "
                 "dx50/dt=x49-2*x50+51'");
    cr_assert_eq(count_of(run, "state"), 50);
    for (size_t j = 0; j < 50; j++)
        EXPECT_NEAR(value_of(run, "state", j), (double)j + 1, 1e-11);
    EXPECT_NEAR(value_of(run, "eigenvalue_real", 0), 2 * cos(M_PI / 51) - 2, 1e-13);
}

Test(equilibria, bad_requests_are_refused) {
    refused("depend on the time", "equilibria duffing");
    refused("this model is a flow", "equilibria lorenz --period 2");
    refused("the limit", "equilibria logistic --period 100");
    refused("one --sweep", "equilibria henon --sweep a=0:1 --sweep b=0:1");
    refused("initial value", "equilibria henon --sweep x=0:1");
    refused("one value", "equilibria henon --sweep a=1");
    refused("no variable named 'a'", "equilibria henon --region a=0:1");
    refused("twice", "equilibria henon --region x=0:1 --region x=0:2");
    refused("empty", "equilibria henon --region x=1:0");
    refused("depend on the time", "bifurcation duffing --branches");
    refused("needs --branches", "bifurcation logistic --period 2");
    refused("needs a --sweep", "bifurcation logistic --branches --set r=3");
}

Test(equilibria, every_subset_of_five_competitors_has_its_equilibrium) {
    /* Each lives in its own units. With m of them present, each is at 1 / (1 + m/4) of its unit. */
    const Computed run =
        computed("equilibria -e 'all = (x1/1e-3 + x2/1e-1 + x3/1e1 + x4/1e3 + x5/1e5)/4; "
                 "dx[1..5]/dt = x[j]*(1 - x[j]/10^(2*[j]-5) - all)'");
    cr_assert_eq(count_of(run, "stable"), 32);
    for (size_t point = 0; point < 32; point++) {
        const double *x = values_of(run, "state") + 5 * point;
        double present = 0;
        for (size_t j = 0; j < 5; j++)
            present += x[j] != 0;
        if (x[2] != 0)
            EXPECT_NEAR(x[2], 10 / (1 + present / 4), 1e-13);
        cr_expect_eq(value_of(run, "unstable_directions", point), 5 - present);
    }
}
