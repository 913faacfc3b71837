#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(angles, .init = scratch_open, .fini = scratch_close);

#define CAT "x(t+1)=2*x+y; y(t+1)=x+y; init x=0.1,y=0.70710678"
#define PENDULUM "dth/dt=w; dw/dt=-w/3.9-sin(th)+0.655*cos(2*t/3)"

static double last_of(Computed run, const char *dataset) {
    return value_of(run, dataset, count_of(run, dataset) - 1);
}

/* The matrix ((1 + a, a), (1, 1)) has determinant 1 and trace 2 + a. */
Test(angles, a_cat_map_never_overflows) {
    const Computed run =
        computed("lyapunov -e 'x(t+1)=(1+a)*x+a*y; y(t+1)=x+y; par a=1; init x=0.1,y=0.70710678; "
                 "#: angle x=1; #: angle y=1' --sweep a=1,2,3 --time 5000");
    for (size_t i = 0; i < 3; i++)
        EXPECT_NEAR(value_of(run, "exponents", 2 * i), acosh(1.5 + 0.5 * (double)i), 1e-12);
}

/* An accelerator mode: the momentum gains a turn in every step, around a centre at sin x = 2 pi /
 * k. */
Test(angles, the_standard_map_keeps_its_digits_however_it_is_written) {
    const char *const models[] = {
        "standard", "-e 'x(t+1)=x+p+k*sin(x); p(t+1)=p+k*sin(x); par k=1'",
        "-e 'q=mod(p+k*sin(x),2*pi); x(t+1)=mod(x+q,2*pi); p(t+1)=q; par k=1'"};
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const Computed run =
            computed("period %s --set k=6.5 --set 'x=pi-asin(2*pi/6.5)' --set p=0 --transient 1e5",
                     models[i]);
        cr_expect_eq(value_of(run, "period", 0), 1, "%s", run.command);
        EXPECT_NEAR(value_of(run, "multiplier", 0), 1, 1e-9);
    }
}

/* The cycle is 0, 1/2, with slopes 1 - k and 1 + k. The fixed point has sin(2 pi x) = -0.003 pi. */
Test(angles, circle_maps_close_after_any_number_of_turns) {
    const Computed fast = computed("period circle --set omega=1000.5 --set k=0.9 --transient 1e5");
    cr_expect_eq(value_of(fast, "period", 0), 2);
    EXPECT_NEAR(value_of(fast, "multiplier", 0), 1 - 0.81, 1e-9);
    const Computed slow = computed("period -e 'x(t+1)=x+0.997-sin(2*pi*x)/pi; init x=0.1'");
    cr_expect_eq(value_of(slow, "period", 0), 1);
    EXPECT_NEAR(value_of(slow, "multiplier", 0), 1 - 2 * sqrt(1 - pow(0.003 * M_PI, 2)), 1e-9);
    expect_text(slow.out, "x is an angle of period 1\n");
}

Test(angles, are_inferred_only_where_a_turn_changes_nothing) {
    const struct {
        const char *model, *inferred;
    } cases[] = {{"dx/dt=2-sin(x/2)", "x is an angle of period 4*pi"},
                 {"dx/dt=3-sin(2*x)+cos(3*x+1)/2", "x is an angle of period 2*pi"},
                 {"dx/dt=2-cos(2*pi*x/l); par l=5", "x is an angle of period l"},
                 {"dx/dt=1+mod(x,3)", "x is an angle of period 3"},
                 {"dx/dt=1+sin(y-x); dy/dt=2+sin(x-y)", "x and y are angles of period 2*pi"},
                 {"x(t+1)=2*x+0.1*sin(x); init x=1", "x is an angle of period 2*pi"},
                 {"x(t+1)=x+p; p(t+1)=0.5*p+sin(x)", "x is an angle of period 2*pi"},
                 {"x(t+1)=mod(3*x,1); init x=0.1", "x is an angle of period 1"},
                 {"x(t+1)=0.9*sin(pi*x); init x=0.3", NULL},
                 {"x(t+1)=0.5*x+sin(x)", NULL},
                 {"x(t+1)=mod(2.5*x,1); init x=0.1", NULL},
                 {"x(t+1)=x+sin(x); y(t+1)=0.5*y+x", NULL},
                 {"dx/dt=v; dv/dt=-sin(x)-x/10", NULL},
                 {"dx/dt=v; dv/dt=1-v", NULL},
                 {"dx/dt=3-sin(x)-sin(sqrt(2)*x)", NULL},
                 {"dx/dt=2-sin(x*x)", NULL},
                 {"dx/dt=2-sin(x); global 1 x-9 {x=0}", NULL},
                 {"dx/dt=2-sin(x); #: angle x = none", NULL}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Computed run = computed("lyapunov -e '%s' --transient 0 --time 4", cases[i].model);
        cr_expect_str_eq(result_text_or(run.result, "inferred", ""),
                         cases[i].inferred ? cases[i].inferred : "", "%s", run.command);
    }
}

Test(angles, what_reads_the_raw_angle_sees_all_its_turns) {
    const char *const map =
        "-e 'x(t+1)=x+y; y(t+1)=y+1.25; aux far=2*x; #: angle x=1; #: angle y=1'";
    const double n = 5000, far = 1.25 * n * (n - 1);
    const Computed orbit = computed("orbit %s --time 5000", map);
    cr_expect_eq(last_of(orbit, "aux"), far);
    cr_expect_eq(value_of(orbit, "state", 2 * 4999), fmod(1.25 * 4999 * 4998 / 2, 1));
    cr_expect_eq(
        last_of(computed("bifurcation %s --variable far --transient 4000 --time 1000", map),
                "samples"),
        far);
    const Computed flow = computed("orbit -e 'dx/dt=1000+y; dy/dt=0; aux far=2*x; #: angle x=1'");
    EXPECT_NEAR(value_of(flow, "state", count_of(flow, "state") - 2), 20000, 1e-8);
    EXPECT_NEAR(last_of(flow, "aux"), 40000, 1e-8);
}

Test(angles, a_short_orbit_has_the_bits_of_a_plain_loop) {
    const Computed run =
        computed("orbit -e '" CAT "; aux raw=x; #: angle x=1; #: angle y=1' --time 7");
    double x = 0.1, y = 0.70710678;
    for (size_t step = 0; step <= 7; step++) {
        cr_expect_eq(value_of(run, "aux", step), x);
        const double next = 2 * x + y;
        y = x + y, x = next;
    }
}

/* x' = a - sin x turns once in 2 pi / sqrt(a^2 - 1). At 2^40 turns a double resolves only 1e-3. */
Test(angles, a_flow_loses_no_digits_in_a_long_spin) {
    const char *const solvers[] = {"auto", "rk4 --dt 0.004"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const Computed run = computed("period -e 'dx/dt=1.25-sin(x); init x=2^41*pi' --solver %s "
                                      "--transient 20 --time 100",
                                      solvers[i]);
        EXPECT_NEAR(value_of(run, "period_time", 0), 2 * M_PI / 0.75, 1e-7);
    }
}

/* x' = 1 + mod(x, 1) takes ln 2 for each turn, across the reduction too. */
Test(angles, a_reduction_keeps_switches_and_sections) {
    const Computed run =
        computed("orbit -e 'dx/dt=1+mod(x,1); init x=1015' --section x=0.5 --time 14");
    cr_assert_eq(count_of(run, "time"), 20);
    for (size_t turn = 0; turn < 20; turn++) {
        EXPECT_NEAR(value_of(run, "time", turn), log(1.5) + (double)turn * M_LN2, 1e-7);
        EXPECT_NEAR(value_of(run, "state", turn), 1015.5 + (double)turn, 1e-7);
    }
}

Test(angles, a_declared_angle_that_the_equations_read_raw_is_left_alone) {
    const Computed run = computed("period -e 'x(t+1)=0.5*x+2.1; #: angle x=1'");
    EXPECT_NEAR(value_of(run, "points", 0), 0.2, 1e-12);
    expect_text(run.err, "unreduced");
}

Test(angles, a_tree_is_cut_where_no_orbit_goes) {
    const Computed top = computed("bifurcation -e 'dx/dt=a+sin(x); par a=0; init x=3' "
                                  "--sweep a=-0.5,0.5 --keep 1 --time 50");
    EXPECT_NEAR(value_of(top, "samples", 0), M_PI - M_PI / 6, 1e-6);
    EXPECT_NEAR(value_of(top, "samples", 1), M_PI + M_PI / 6, 1e-6);
    const Computed zero = computed("bifurcation -e 'x(t+1)=x+a-sin(x); par a=0; init x=0.3' "
                                   "--sweep a=-0.5,0.5 --keep 1 --time 50");
    EXPECT_NEAR(value_of(zero, "samples", 0), -M_PI / 6, 1e-12);
    EXPECT_NEAR(value_of(zero, "samples", 1), M_PI / 6, 1e-12);
}

Test(angles, a_driven_pendulum_that_rotates_has_a_cycle_and_a_tree) {
    cr_expect_eq(value_of(computed("period -e '" PENDULUM "'"), "period", 0), 2);
    const Computed tree = computed("bifurcation -e '" PENDULUM "' --time 200");
    cr_expect_lt(fabs(value_of(tree, "bin", 0)), 4);
    cr_expect_lt(fabs(last_of(tree, "bin")), 4);
}

/* Locked phases turn at the mean of their frequencies. */
Test(angles, phases_that_lock_have_a_period) {
    const Computed run = computed("period -e 'da/dt=1+2*sin(b-a); db/dt=2+2*sin(a-b)'");
    EXPECT_NEAR(value_of(run, "period_time", 0), 2 * M_PI / 1.5, 1e-6);
}

Test(angles, a_remainder_is_no_border_to_equilibria) {
    const Computed run = computed("equilibria -e 'x(t+1)=mod(x+w-0.1*sin(2*pi*x),1); par w=0' "
                                  "--sweep w=-0.2:0.2:40");
    cr_assert_eq(count_of(run, "special_parameter"), 2);
    EXPECT_NEAR(fabs(value_of(run, "special_parameter", 0)), 0.1, 1e-9);
}

Test(angles, reductions_do_not_depend_on_neighbours) {
    const char *const job = "lyapunov -e 'dx/dt=w+sign(sin(x))/2+y; dy/dt=-y+mod(x,pi); par w=1; "
                            "init x=6400' --transient 0 --time 10";
    const Computed grid = computed("%s --sweep w=3,7,20", job);
    expect_same_point(grid, 1, computed("%s --sweep w=7", job));
}
