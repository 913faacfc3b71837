/* Rest states of flows with switches and resets, against closed forms. */
#include "dynamics/stability.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(rest_on_switches, .init = scratch_open, .fini = scratch_close);

static Computed only_one(const char *model) {
    const Computed run = computed("equilibria -e '%s'", model);
    cr_assert_eq(count_of(run, "stable"), 1, "%s", run.out);
    return run;
}

Test(rest_on_switches, a_jump_holds_the_state_only_if_the_sides_oppose) {
    const char *const holding[] = {"dx/dt=0.5-heav(x-3)", "dx/dt=-sign(x-3)", "dx/dt=2.5-floor(x)",
                                   "dx/dt=if(x>3)then(-1)else(2)"};
    for (size_t i = 0; i < COUNT_OF(holding); i++) {
        const Computed run = only_one(holding[i]);
        EXPECT_NEAR(value_of(run, "state", 0), 3, 1e-14);
        cr_expect_eq(value_of(run, "stable", 0), 1);
        expect_text(run.out, "sliding");
    }
    cr_expect_eq(value_of(only_one("dx/dt=heav(x)-0.5"), "eigenvalue_real", 0), (double)INFINITY);
    expect_text(computed("equilibria -e 'dx/dt=1+heav(x)'").out, "none");
}

/* On the line y = -c (x - 1), x' = -c (x - 1). */
Test(rest_on_switches, a_relay_has_the_eigenvalue_of_its_line) {
    for (int c = -2; c <= 2; c += 4) {
        const Computed run =
            computed("equilibria -e 'dx/dt=y; dy/dt=0.7-x-y-sign(c*(x-1)+y); par c=%d'", c);
        EXPECT_NEAR(value_of(run, "state", 0), 1, 1e-14);
        EXPECT_NEAR(value_of(run, "eigenvalue_real", 0), -c, 1e-13);
        cr_expect_eq(value_of(run, "eigenvalue_real", 1), -(double)INFINITY);
        cr_expect_eq(value_of(run, "stable", 0), c > 0);
    }
}

Test(rest_on_switches, dry_friction_sticks_over_a_zone) {
    const Computed one = only_one("dx/dt=v; dv/dt=20-x-(2*heav(v)-1)");
    cr_expect_eq(value_of(one, "free_directions", 0), 1);
    cr_expect_eq(value_of(one, "stability", 0), STABILITY_MARGINAL);
    EXPECT_NEAR(value_of(one, "state", 0), 20, 1);
    const Computed two = only_one("dx/dt=v; dv/dt=y-2*x-sign(v); dy/dt=w; dw/dt=x-2*y-sign(w)");
    cr_expect_eq(value_of(two, "free_directions", 0), 2);
}

/* Orbits spiral in to the origin, crossing x = 0 ever faster. */
Test(rest_on_switches, what_is_not_searched_is_not_denied) {
    expect_text(computed("equilibria -e 'dx/dt=y; dy/dt=0.5-heav(x)-y'").err, "may also rest");
}

Test(rest_on_switches, kicks_in_time_are_left_out_and_named) {
    const Computed run = only_one("dv/dt=2-v; global 1 sin(t) {v=v+1}");
    cr_expect_eq(value_of(run, "state", 0), 2);
    expect_text(run.err, "between the resets");
    refused("only resets change", "equilibria -e 'dv/dt=0; global 1 sin(t) {v=v+1}'");
}
