#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(drives, .init = scratch_open, .fini = scratch_close);

#define BRIEFLY " --transient 0 --time 100"

/* x' = -x + f(t) has the one cycle, with the period of f. */
Test(drives, the_least_period_is_read_from_the_equations) {
    const struct {
        const char *drive;
        double period;
    } cases[] = {{"cos(w*t+1)", M_PI},
                 {"sin(2*pi*(t-1)/l)", 7},
                 {"heav(3-mod(t-1,24))", 24},
                 {"sign(sin(2*pi*w*t))", 0.5},
                 {"t-l*flr(t/l)", 7},
                 {"cos(t)+sin(1.5*t)", 4 * M_PI},
                 {"cos(t)+cos(w*t)", 2 * M_PI},
                 {"sin(w*t)^2", M_PI / 2},
                 {"abs(cos(t))", M_PI},
                 {"sin(t)^2+sin(t)", 2 * M_PI},
                 {"cos(-w*t)*sin(3*w*t)", M_PI / 2},
                 {"cos(sqrt(w+l)*t)", 2 * M_PI / 3},
                 {"cos(t)+off*cos(sqrt(2)*t)", 2 * M_PI}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Computed run =
            computed("period -e 'dx/dt=-x+%s; par w=2,l=7,off=0' --transient 50", cases[i].drive);
        cr_expect_eq(value_of(run, "period", 0), 1, "%s", run.command);
        EXPECT_NEAR(value_of(run, "period_time", 0), cases[i].period, 1e-9);
    }
}

Test(drives, the_period_follows_a_swept_frequency) {
    const Computed run =
        computed("period -e 'dx/dt=-x+cos(w*t)+sin(3*w*t/2); par w=1' --sweep w=-4,8");
    EXPECT_NEAR(value_of(run, "period_time", 0), M_PI, 1e-9);
    EXPECT_NEAR(value_of(run, "multiplier", 1), exp(-M_PI / 2), 1e-6);
}

Test(drives, one_that_is_not_plain_is_named) {
    refused("no simple, fixed ratio", "period -e 'dx/dt=-x+cos(t)+cos(sqrt(2)*t)'");
    refused("no simple, fixed ratio",
            "period -e 'dx/dt=-x+cos(t)+cos(w*t); par w=2' --sweep w=1:2");
    refused("the time enters", "period -e 'dx/dt=-x+cos(t)+t/100'");
    const Computed tree = computed("bifurcation -e 'dx/dt=-x+cos(t*t/100)'" BRIEFLY);
    expect_text(tree.out, "maxima of x");
    expect_text(tree.err, "the time enters");
}

Test(drives, a_choice_of_sampling_wins) {
    const char *const model = "dx/dt=-x+cos(2*t)";
    expect_text(computed("bifurcation -e '%s' --maxima x" BRIEFLY, model).out, "maxima of x");
    expect_text(computed("bifurcation -e '%s; #: section x=0'" BRIEFLY, model).out, "section x");
    expect_text(computed("bifurcation -e '%s; #: strobe none'" BRIEFLY, model).out, "maxima of x");
    cr_expect_str_empty(computed("bifurcation -e '%s' --strobe 3*pi" BRIEFLY, model).err);
    expect_text(computed("bifurcation -e '%s' --strobe 3" BRIEFLY, model).err, "no multiple");
}

Test(drives, a_clock_gives_the_results_of_the_time) {
    const char *const jobs[] = {"period", "bifurcation --time 100",
                                "bifurcation --time 100 --sweep a=0.5,1 --follow up"};
    const char *const rest = "dx/dt=v; dv/dt=-v/2-x^3+a*cos(phase); par a=1,w=1.5";
    for (size_t i = 0; i < COUNT_OF(jobs); i++)
        expect_same_datasets(computed("%s -e 'ds/dt=w; init s=2; phase=s; %s'", jobs[i], rest),
                             computed("%s -e 'phase=w*t+2; %s'", jobs[i], rest));
}

/* x settles on (cos s + sin s) / 2. */
Test(drives, a_clock_starts_at_its_initial_value) {
    const Computed run = computed("bifurcation -e 'ds/dt=1; dx/dt=-x+cos(s)' --sweep s=0,2 "
                                  "--start 5 --variable 2*x-sin(s) --keep 1 --time 20");
    EXPECT_NEAR(value_of(run, "samples", 0), 1, 1e-7);
    EXPECT_NEAR(value_of(run, "samples", 1), cos(2), 1e-7);
}

Test(drives, a_clock_stays_a_variable_for_a_section_or_on_request) {
    const char *const model = "dx/dt=-x+cos(s); ds/dt=1";
    EXPECT_NEAR(value_of(computed("period -e '%s' --section s=0", model), "multiplier", 0),
                exp(-2 * M_PI), 1e-6);
    cr_expect_null(strstr(computed("period -e '%s; #: clock s = none'", model).out, "is a clock"));
}

/* The multiplier is the product of the two factors. */
Test(drives, a_map_has_clocks_too) {
    const char *const counts[] = {"n+1", "mod(n+1,2)"};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        const Computed run =
            computed("period -e 'x(t+1)=(0.5+0.2*cos(pi*n))*x+1; n(t+1)=%s'", counts[i]);
        cr_expect_eq(value_of(run, "period", 0), 2);
        EXPECT_NEAR(value_of(run, "multiplier", 0), 0.7 * 0.3, 1e-9);
    }
}

Test(drives, the_exponent_of_a_clock_is_zero_and_decides_nothing) {
    const Computed calm = computed("lyapunov -e 'dx/dt=-2*x+cos(s); ds/dt=1'" BRIEFLY);
    cr_assert_eq(count_of(calm, "exponents"), 2);
    cr_expect_eq(value_of(calm, "exponents", 0), 0);
    EXPECT_NEAR(value_of(calm, "exponents", 1), -2, 1e-7);
    cr_expect_null(strstr(calm.out, "undecided"));
    const Computed wild = computed("lyapunov -e 'x(t+1)=3*x+sin(x)*0+cos(n); n(t+1)=n+1; "
                                   "y(t+1)=y/2' --time 1000");
    EXPECT_NEAR(value_of(wild, "exponents", 0), log(3), 1e-6);
    cr_expect_eq(value_of(wild, "exponents", 1), 0);
    EXPECT_NEAR(value_of(wild, "exponents", 2), -M_LN2, 1e-6);
}

Test(drives, a_result_repeats_from_its_settings) {
    const Computed first = computed("bifurcation -e 'dx/dt=1-sin(x)+cos(s); ds/dt=w; par w=1' "
                                    "--sweep w=1,2 --time 100");
    expect_same_datasets(first, computed("run %s", first.path));
}

Test(drives, an_orbit_warns_of_points_too_far_apart) {
    const char *const warning = "too far apart";
    expect_text(computed("orbit -e 'dx/dt=500*y; dy/dt=-500*x; init x=1' --time 1 --dt 0.01").err,
                warning);
    expect_text(computed("orbit -e 'dx/dt=-1e4*x; init x=1'").err, warning);
    const char *const fine[] = {"lorenz", "stiff", "izhikevich", "-e 'dx/dt=1-x; init x=1'"};
    for (size_t i = 0; i < COUNT_OF(fine); i++)
        cr_expect_null(strstr(computed("orbit %s", fine[i]).err, warning), "%s", fine[i]);
}
