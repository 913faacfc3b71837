/* Points that go wrong, in every analysis of an attractor. */
#include "dynamics/outcome.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(statuses, .init = scratch_open, .fini = scratch_close);

static const char *const analyses[] = {"bifurcation --range -2:2", "period", "lyapunov"};

Test(statuses, an_orbit_on_an_unstable_point_has_collapsed) {
    const char *const cases[] = {"-e 'x(t+1) = 2*min(x, 1-x); init x=0.3'",
                                 "logistic --set r=4 --set x=0.5",
                                 "lorenz --set rho=28 --set x=0 --set y=0 --set z=0 --time 50"};
    for (size_t i = 0; i < COUNT_OF(analyses); i++)
        for (size_t j = 0; j < COUNT_OF(cases); j++) {
            const Computed run = computed("%s %s", analyses[i], cases[j]);
            cr_expect_eq(value_of(run, "status", 0), POINT_COLLAPSED, "%s %s", analyses[i],
                         cases[j]);
            expect_text(run.err, "Change the initial value");
            if (result_find(run.result, "period"))
                cr_expect_eq(value_of(run, "period", 0), 0);
        }
}

Test(statuses, a_collapsed_orbit_keeps_its_samples_and_exponents) {
    EXPECT_NEAR(value_of(computed("lyapunov logistic --set r=4 --set x=0.5"), "exponents", 0),
                log(4), 1e-12);
    cr_expect_eq(value_of(computed("bifurcation logistic --set r=4 --set x=0.5"), "samples", 0), 0);
}

Test(statuses, escaping_points_leave_their_neighbours_alone) {
    for (size_t i = 0; i < COUNT_OF(analyses); i++) {
        const Computed grid = computed("%s logistic --sweep r=3.9:4.2:30", analyses[i]);
        const double *r = values_of(grid, "r"), *statuses = values_of(grid, "status");
        for (size_t point = 0; point < 30; point++)
            cr_expect_eq(statuses[point], r[point] > 4 ? POINT_ESCAPED : POINT_OK);
        for (size_t point = 8; point < 11; point++)
            expect_same_point(grid, point,
                              computed("%s logistic --set r=%.17g", analyses[i], r[point]));
    }
    cr_expect(isnan(value_of(computed("lyapunov logistic --set r=4.1"), "exponents", 0)));
    cr_expect_eq(value_of(computed("period logistic --set r=4.1"), "regime", 0), REGIME_ESCAPED);
}

/* x = a + ln x has a root only for a >= 1. Below that x sinks past 0. */
Test(statuses, the_log_of_a_negative_number_is_undefined) {
    const char *model = "-e 'x(t+1) = a + log(x); par a=1; init x=1.5'";
    for (size_t i = 0; i < COUNT_OF(analyses); i++) {
        const Computed grid = computed("%s %s --sweep a=0.5,1.2,0.99,1.3", analyses[i], model);
        for (size_t point = 0; point < 4; point++)
            cr_expect_eq(value_of(grid, "status", point), point % 2 ? POINT_OK : POINT_UNDEFINED);
        expect_same_point(grid, 1, computed("%s %s --set a=1.2", analyses[i], model));
    }
}

Test(statuses, overflow_is_an_escape_even_where_it_ends_in_nan) {
    const Computed run = computed("lyapunov -e 'x(t+1) = x^2 - x + 1/x; init x=3'");
    cr_expect_eq(value_of(run, "status", 0), POINT_ESCAPED);
}

Test(statuses, a_branch_cannot_hide_an_undefined_value) {
    const Computed run = computed("period -e 'x(t+1) = if(sqrt(x) > 1)then(2)else(-1)'");
    cr_expect_eq(value_of(run, "status", 0), POINT_UNDEFINED);
}

/* Near 0 a tangent of Ricker's map grows by e^r on each step, and loses it all again at the top. */
Test(statuses, a_stable_cycle_whose_tangent_swells_on_the_way_has_not_collapsed) {
    const Computed run = computed("bifurcation ricker --sweep r=3.5:5:4000 --time 100");
    cr_expect_str_empty(run.err);
}

Test(statuses, a_forced_orbit_that_stands_still_for_a_while_is_followed_on) {
    const char *model = "-e 'x(t+1) = if(t < 20000)then(x)else(x/2); init x=1'";
    cr_expect_eq(
        value_of(computed("bifurcation %s --transient 30000 --time 40", model), "samples", 0), 0);
    cr_expect_eq(value_of(computed("bifurcation %s --transient 0 --range 0:1 --bins 2", model),
                          "density", 1),
                 20001);
    EXPECT_NEAR(value_of(computed("lyapunov %s --transient 0", model), "exponents", 0),
                0.8 * log(0.5), 1e-12);
}
