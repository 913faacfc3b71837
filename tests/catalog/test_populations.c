/* What each population model of the catalog must show, through the real command. Expected values
 * are closed forms, or come from the same recurrences in Python's doubles. */
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(populations, .init = scratch_open, .fini = scratch_close, .timeout = 300);

/* state[point, step, variable] */
static double state(Computed run, size_t point, size_t step, size_t variable) {
    const size_t n = count_of(run, "variable");
    return value_of(run, "state", (point * count_of(run, "t") + step) * n + variable);
}

static double last(Computed run, size_t point, size_t variable) {
    return state(run, point, count_of(run, "t") - 1, variable);
}

static void expect_exact_solution(Computed run, double relative_error) {
    const double *states = values_of(run, "state"), *exact = values_of(run, "exact");
    for (size_t i = 0; i < count_of(run, "state"); i++)
        EXPECT_NEAR(states[i], exact[i], relative_error * fabs(exact[i]));
}

Test(populations, birth) {
    const Computed bacteria = computed("orbit birth");
    cr_expect_eq(state(bacteria, 0, 8, 0), 256);
    expect_exact_solution(bacteria, 1e-15);
    const Computed fish = computed("orbit birth --set lambda=4 --set sigma=2 --set step=12");
    const double years[] = {1, 25, 625, 15625};
    for (size_t t = 0; t < COUNT_OF(years); t++)
        cr_expect_eq(state(fish, 0, t, 0), years[t]);
}

Test(populations, birth_has_a_cobweb) {
    cr_assert_eq(feigen("orbit birth -o b.h5").status, 0);
    expect_text(scratch_read(scratch_path("b.gp"), NULL), "next n");
    const Computed run = computed("orbit birth");
    const double *curve = values_of(run, "curve"), *n = values_of(run, "curve_x");
    for (size_t i = 0; i < count_of(run, "curve"); i++)
        cr_expect_eq(curve[i], 2 * n[i]);
}

Test(populations, birth_death) {
    const Computed run = computed("orbit birth-death --sweep s=0.5,1");
    cr_expect_eq(state(run, 0, 6, 0), 113.90625);
    for (size_t t = 0; t <= 6; t++)
        cr_expect_eq(state(run, 1, t, 0), 10);
    expect_exact_solution(run, 1e-15);
    EXPECT_NEAR(state(computed("orbit birth-death --set r=1.5 --set s=0.9"), 0, 6, 0), 0.46656,
                1e-15);
}

Test(populations, migration) {
    const Computed settling = computed("orbit migration --sweep n=5,20,50 --time 60");
    for (size_t start = 0; start < 3; start++)
        EXPECT_NEAR(last(settling, start, 0), 20, 1e-14);
    expect_exact_solution(settling, 1e-15);
    const Computed growing = computed("orbit migration --sweep alpha=1,2");
    for (size_t t = 0; t <= 20; t++) {
        cr_expect_eq(state(growing, 0, t, 0), 5 + 10 * (double)t);
        cr_expect_eq(state(growing, 1, t, 0), 15 * ldexp(1, (int)t) - 10);
    }
    expect_exact_solution(growing, 1e-15);
}

Test(populations, logistic_capacity) {
    EXPECT_NEAR(last(computed("orbit logistic-capacity"), 0, 0), 25, 1e-13);
    EXPECT_NEAR(last(computed("orbit logistic-capacity --set r=2.8 --time 300"), 0, 0),
                50 * (1 - 1 / 2.8), 1e-12);
    const Computed run = computed("period logistic-capacity --sweep r=2.8,3.1,3.5,3.8,4");
    const double periods[] = {1, 2, 4, 0, 0};
    for (size_t i = 0; i < COUNT_OF(periods); i++)
        cr_expect_eq(value_of(run, "period", i), periods[i]);
    enum { CHAOTIC = 4 };
    cr_expect(value_of(run, "regime", 3) == CHAOTIC && value_of(run, "regime", 4) == CHAOTIC);
    const Computed chaos = computed("lyapunov logistic-capacity --sweep r=3.8,4 --time 2e6");
    EXPECT_NEAR(value_of(chaos, "exponents", 0), 0.432, 0.002);
    EXPECT_NEAR(value_of(chaos, "exponents", 1), M_LN2, 0.002);
}

static size_t occupied_bins(Computed tree, size_t point) {
    const size_t bins = count_of(tree, "bin");
    const double *density = values_of(tree, "density") + point * bins;
    size_t count = 0;
    for (size_t bin = 0; bin < bins; bin++)
        count += density[bin] > 0;
    return count;
}

Test(populations, logistic) {
    const Computed tree = computed("bifurcation logistic --sweep r=2.9,3.2,3.5,3.555,3.9");
    for (size_t i = 0; i < 4; i++)
        cr_expect_eq(occupied_bins(tree, i), (size_t)1 << i);
    cr_expect_gt(occupied_bins(tree, 4), 500);
    /* OEIS A006890 */
    expect_text(computed("feigenbaum logistic --levels 10").out, "4.6692");
}

Test(populations, two_sex) {
    /* At rest f + m = k (1 - 1/r), and m = f / (1 + s). */
    const Computed run = computed("orbit two-sex");
    EXPECT_NEAR(last(run, 0, 0), 50 * 1.1 / 2.1, 1e-9);
    EXPECT_NEAR(last(run, 0, 1), 50 / 2.1, 1e-9);
    const Computed tree = computed("bifurcation two-sex --sweep r=2.6,3,3.7");
    cr_expect_eq(occupied_bins(tree, 0), 1);
    cr_expect_eq(occupied_bins(tree, 1), 2);
    cr_expect_gt(occupied_bins(tree, 2), 100);
}

Test(populations, adults_children) {
    const Computed run = computed("orbit adults-children --sweep alpha=0.7,0.8,0.9 --time 300");
    cr_expect_lt(last(run, 0, 0), 1e-6);
    EXPECT_NEAR(last(run, 1, 0), 6.25, 1e-12);
    EXPECT_NEAR(last(run, 1, 1), 3.75, 1e-12);
    cr_expect_gt(last(run, 2, 0), 1e6);
    EXPECT_NEAR(last(computed("orbit adults-children --set a=20 --time 300"), 0, 0), 12.5, 1e-12);
}

Test(populations, life_stages) {
    const Computed run = computed("orbit life-stages --time 500");
    EXPECT_NEAR(last(run, 0, 3), 13.75, 1e-10);
    EXPECT_NEAR(value_of(run, "aux", 500), 13.75 * (1 + 3 * 0.9), 1e-10);
}

Test(populations, growers) {
    const Computed run = computed("orbit growers");
    for (size_t t = 0; t <= 50; t++)
        cr_expect_eq(state(run, 0, t, 2), t >= 15);
    EXPECT_NEAR(state(run, 0, 16, 1), 0.01198, 1e-16);
    EXPECT_NEAR(state(run, 0, 50, 0), 1.87555031336659, 1e-14);
}

Test(populations, stage_growth) {
    const Computed run = computed("orbit stage-growth");
    for (size_t grower = 0, t = 0; grower < 3; grower++) {
        const double capacity = 2 + (double)grower;
        while (t < 120 && state(run, 0, t, grower) < capacity / 2)
            t++;
        if (grower < 2)
            cr_expect_lt(state(run, 0, t, grower + 1), 0.02, "the next has not started");
        EXPECT_NEAR(last(run, 0, grower), capacity, 1e-4);
    }
}

Test(populations, fibonacci) {
    const Computed run = computed("orbit fibonacci --time 49");
    cr_expect_eq(last(run, 0, 0), 12586269025.0);
    EXPECT_NEAR(value_of(run, "aux", 49), (sqrt(5) - 1) / 2, 1e-15);
}

Test(populations, growth_and_decay) {
    const Computed growth = computed("orbit growth"), decay = computed("orbit decay");
    EXPECT_NEAR(last(growth, 0, 0), exp(4), 1e-6);
    EXPECT_NEAR(last(decay, 0, 0), 10 * exp(-6), 1e-9);
    expect_exact_solution(growth, 1e-7);
    expect_exact_solution(decay, 1e-7);
    const Computed foxes = computed("orbit decay --set d=0.1 --solver euler --dt 1 --time 10");
    for (size_t year = 1; year <= 10; year++)
        EXPECT_NEAR(state(foxes, 0, year, 0), 0.9 * state(foxes, 0, year - 1, 0), 1e-14);
}

Test(populations, logistic_flow) {
    const Computed run =
        computed("accuracy logistic-flow --solver euler --sweep dt=0.1,0.05,0.025");
    const double errors[] = {0.252387997, 0.124305982, 0.061720263};
    for (size_t i = 0; i < COUNT_OF(errors); i++)
        EXPECT_NEAR(value_of(run, "error", i), errors[i], 1e-9);
}

Test(populations, verhulst_steps_are_a_logistic_map) {
    const double steps[] = {0.1, 0.05, 0.025, 0.02, 0.015, 0.01, 0.005}, rate = 3.52 * 8;
    const Computed run = computed("orbit verhulst --solver euler --time 0.6 "
                                  "--sweep dt=0.1,0.05,0.025,0.02,0.015,0.01,0.005");
    const size_t stored = count_of(run, "t");
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        const double growth = 1 + rate * steps[i], unit = growth / (3.52 * steps[i]);
        double x = 0.01 / unit;
        for (size_t step = 1; step <= (size_t)(0.6 / steps[i] + 0.5); step++) {
            x = growth * x * (1 - x);
            EXPECT_NEAR(state(run, i, step, 0), unit * x, 1e-11);
            EXPECT_NEAR(value_of(run, "exact", i * stored + step),
                        8 / (1 + 799 * exp(-rate * steps[i] * (double)step)), 1e-12);
        }
    }
}

Test(populations, verhulst_has_the_solvers_own_tree) {
    /* 2 / (r k) = 0.0710227 */
    const Computed tree =
        computed("bifurcation verhulst --solver euler --sweep dt=0.0705,0.0715,0.1");
    cr_expect_eq(occupied_bins(tree, 0), 1);
    cr_expect_eq(occupied_bins(tree, 1), 2);
    cr_expect_gt(occupied_bins(tree, 2), 500);
    const Computed chaos = computed("lyapunov verhulst --solver euler --dt 0.1");
    cr_expect_gt(value_of(chaos, "exponents", 0), 10 * value_of(chaos, "exponent_error", 0));
}

Test(populations, two_sex_flow) {
    const Computed run = computed("orbit two-sex-flow --time 500");
    EXPECT_NEAR(last(run, 0, 0), 100, 1e-6);
    EXPECT_NEAR(last(run, 0, 1), 0, 1e-6);
}

Test(populations, lotka_volterra_by_euler) {
    const Computed run = computed("orbit lotka-volterra --solver euler --dt 0.01 --time 10");
    EXPECT_NEAR(state(run, 0, 1000, 0), 0.486335916205, 1e-12);
    EXPECT_NEAR(state(run, 0, 1000, 1), 0.034234608528, 1e-12);
    EXPECT_NEAR(value_of(run, "conserved", 0), 5.005170, 1e-6);
    EXPECT_NEAR(value_of(run, "conserved", 1000), 5.136515, 1e-6);
    const Computed slow =
        computed("orbit lotka-volterra --solver euler --dt 0.01 --time 250 --set "
                 "a=0.1 --set d=0.1 --set b=0.2 --set c=0.15 --set r=1 --set f=1.5");
    EXPECT_NEAR(last(slow, 0, 0), 0.139568167302, 1e-12);
    EXPECT_NEAR(last(slow, 0, 1), 0.225982432164, 1e-12);
}

Test(populations, rk4_closes_the_lotka_volterra_loop) {
    const Computed run = computed("orbit lotka-volterra --solver rk4 --dt 0.01 --time 10");
    EXPECT_NEAR(value_of(run, "conserved", 1000), value_of(run, "conserved", 0), 1e-8);
    double nearest = INFINITY;
    for (size_t step = 500; step <= 1000; step++)
        nearest = fmin(nearest, hypot(state(run, 0, step, 0) - 0.1, state(run, 0, step, 1) - 0.1));
    /* At the start the speed is 0.08 sqrt 2, so that is half a step. */
    cr_expect_lt(nearest, 0.04 * M_SQRT2 * 0.01);
}

Test(populations, stiff) {
    /* The distance from cos t changes by 1 - k dt in Euler's step, and 1 / (1 + k dt) backward. */
    const double steps[] = {0.016, 0.025, 0.05};
    const Computed euler = computed("orbit stiff --solver euler --sweep dt=0.016,0.025,0.05");
    const Computed backward =
        computed("orbit stiff --solver backward-euler --sweep dt=0.016,0.025,0.05");
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        const size_t end = (size_t)(2 / steps[i] + 0.5);
        cr_expect_eq(state(euler, i, 1, 0) > cos(steps[i]), steps[i] > 0.02, "overshoots");
        cr_expect_lt(state(euler, i, 2, 0), cos(2 * steps[i]));
        cr_expect_eq(fabs(state(euler, i, end, 0)) > 1e6, steps[i] > 0.04, "blows up");
        for (size_t step = 0; step <= 4; step++)
            cr_expect_lt(state(backward, i, step, 0), cos(steps[i] * (double)step));
        EXPECT_NEAR(state(backward, i, end, 0), cos(2), 1e-3);
    }
}
