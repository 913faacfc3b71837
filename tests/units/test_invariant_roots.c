/* Equilibria, their special points and cascades must follow a change of units and origins. */
#include "continuation/solution.h"
#include "feigenbaum/cascade/seeds.h"
#include "support/run.h"
#include "units/transform.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(invariant_roots, .init = scratch_open, .fini = scratch_close);

enum { DECADES = 30, SHIFT = 1000, VARIANTS = 4 };

/* Shifted or not, with initial values or without. */
static Transformed variant(const char *model, const char *parameter, size_t trial) {
    const TransformLimits limits = {DECADES, DECADES, trial % 2 ? SHIFT : 0, parameter,
                                    trial / 2 % 2};
    return transform_model(model, limits, trial + (uint64_t)1000 * (unsigned char)model[1]);
}

static Computed swept(const char *analysis, const Transformed *change, double from, double to) {
    return computed("%s -e '%s' --sweep %s=%.17g:%.17g:256", analysis, change->text,
                    change->parameter, from * change->parameter_scale,
                    to * change->parameter_scale);
}

/* An equilibrium with its stability, or a special point with its kind. */
typedef struct {
    int label;
    double first_variable, parameter;
} Expected;

static void expect_row(Computed run, const Transformed *change, Expected row) {
    const char *labels = change->parameter ? "special_kind" : "stability";
    const double *states = values_of(run, change->parameter ? "special_state" : "state");
    size_t found = 0;
    for (size_t i = 0; i < count_of(run, labels); i++) {
        const double value = transform_back(change, states + i * change->count, 0);
        const double parameter =
            change->parameter ? value_of(run, "special_parameter", i) / change->parameter_scale : 0;
        found += value_of(run, labels, i) == row.label &&
                 fabs(value - row.first_variable) <= 1e-6 * fmax(fabs(row.first_variable), 1) &&
                 fabs(parameter - row.parameter) <= 1e-8 * fmax(fabs(row.parameter), 1);
    }
    cr_expect_eq(found, 1, "%g in %s\n%s", row.first_variable, run.command, run.out);
}

static void expect_equilibria(const char *model, const Expected *rows, size_t count) {
    for (size_t trial = 0; trial < transform_trials(VARIANTS); trial++) {
        const Transformed change = variant(model, NULL, trial);
        const Computed run = computed("equilibria -e '%s'", change.text);
        cr_expect_eq(count_of(run, "stability"), count, "%s\n%s", run.command, run.out);
        for (size_t i = 0; i < count; i++)
            expect_row(run, &change, rows[i]);
    }
}

static void expect_special_points(const char *model, const char *parameter, double from, double to,
                                  const Expected *rows, size_t count) {
    for (size_t trial = 0; trial < transform_trials(VARIANTS); trial++) {
        const Transformed change = variant(model, parameter, trial);
        const Computed run = swept("equilibria", &change, from, to);
        cr_expect_eq(count_of(run, "special_kind"), count, "%s\n%s", run.command, run.out);
        for (size_t i = 0; i < count; i++)
            expect_row(run, &change, rows[i]);
    }
}

#define ROWS(...) (const Expected[]){__VA_ARGS__}, COUNT_OF(((const Expected[]){__VA_ARGS__}))

Test(invariant_roots, the_pitchfork_and_hopf_points_of_lorenz) {
    const double hopf = 470.0 / 19, x = sqrt(8.0 / 3 * (hopf - 1));
    expect_special_points("lorenz", "rho", 0, 30,
                          ROWS({BIFURCATION_BRANCH, 0, 1}, {BIFURCATION_HOPF, x, hopf},
                               {BIFURCATION_HOPF, -x, hopf}));
}

/* At a = 3 (1 - b)^2 / 4, where x = (1 - b) / 2a. */
Test(invariant_roots, the_flip_of_henon) {
    expect_special_points("henon", "a", 0.1, 1.4, ROWS({BIFURCATION_FLIP, 0.35 / 0.3675, 0.3675}));
}

/* The slope 10 x (1 - x) is 1 at the folds. Newton's method finds no root of a sigmoid from afar.
 */
Test(invariant_roots, the_folds_of_a_sigmoid) {
    const double x = 0.5 + sqrt(0.15), h = x - log(x / (1 - x)) / 10;
    expect_special_points("dx/dt = 1/(1 + exp(-10*(x - h))) - x; par h=0.5", "h", 0, 1,
                          ROWS({BIFURCATION_FOLD, x, h}, {BIFURCATION_FOLD, 1 - x, 1 - h}));
}

Test(invariant_roots, corners_and_sliding) {
    expect_equilibria("chua", ROWS({STABILITY_UNSTABLE, -1.5}, {STABILITY_UNSTABLE, 0},
                                   {STABILITY_UNSTABLE, 1.5}));
    expect_equilibria("dx/dt = y; dy/dt = 0.3 - x - y - sign(2*x + y)",
                      ROWS({STABILITY_STABLE, 0}));
}

Test(invariant_roots, a_centre_stays_marginal) {
    expect_equilibria("lotka-volterra", ROWS({STABILITY_UNSTABLE, 0}, {STABILITY_MARGINAL, 0.5}));
}

Test(invariant_roots, what_underflows_is_no_root) {
    expect_equilibria("dx/dt = exp(-x)", NULL, 0);
}

/* The threshold is n = 1.5e8, which the pump j = n / 1e-9 reaches. */
Test(invariant_roots, a_laser_in_its_own_units) {
    const Computed run = computed("equilibria -e 'ds/dt = (1e4*(n - 1e8) - 5e11)*s; par j=0; "
                                  "dn/dt = j - n/1e-9 - 1e4*(n - 1e8)*s' --sweep j=0:4e17");
    cr_assert_eq(count_of(run, "special_kind"), 1);
    EXPECT_NEAR(value_of(run, "special_parameter", 0) / 1.5e17, 1, 1e-9);
}

Test(invariant_roots, one_variable_has_roots_of_very_different_sizes) {
    const Computed run = computed("equilibria -e 'dx/dt = x*(1 - x/1e30)*(x/1e-5 - 1)'");
    cr_assert_eq(count_of(run, "state"), 3);
    EXPECT_NEAR(value_of(run, "state", 1), 1e-5, 1e-19);
    EXPECT_NEAR(value_of(run, "state", 2), 1e30, 1e16);
    for (size_t i = 0; i < 3; i++)
        cr_expect_eq(value_of(run, "stability", i), i == 1 ? STABILITY_UNSTABLE : STABILITY_STABLE);
}

/* r + y - y^3 for y = x - 1000, multiplied out, so that round-off is 1e-7. */
Test(invariant_roots, an_offset_that_the_equations_hide) {
    const Computed run = computed("equilibria -e 'dx/dt = r + x - 1000 - x^3 + 3000*x^2 - 3e6*x "
                                  "+ 1e9; par r=0' --sweep r=-1:1");
    cr_assert_eq(count_of(run, "special_kind"), 2);
    cr_expect_eq(value_of(run, "branch", count_of(run, "branch") - 1), 0);
    for (size_t i = 0; i < 2; i++) {
        cr_expect_eq(value_of(run, "special_kind", i), BIFURCATION_FOLD);
        EXPECT_NEAR(value_of(run, "special_parameter", i), (i ? 2 : -2) / sqrt(27), 1e-5);
    }
}

/* Its equilibria are the line a = b = 0, along which they are double roots. */
Test(invariant_roots, a_stiff_line_of_equilibria_is_one_line) {
    const Computed run = computed("equilibria robertson --region c=-1e9:1e9");
    cr_assert_eq(count_of(run, "stability"), 1);
    cr_expect_eq(value_of(run, "free_directions", 0), 1);
}

/* The profile of a rod with drift is flat, although its terms balance at 30 to 1 in each link. */
Test(invariant_roots, sizes_do_not_drift_along_a_chain) {
    const Computed run = computed("equilibria -e 'dx1/dt = 30e-9 - 31*x1 + x2; "
                                  "dx[2..119]/dt = 30*x[j-1] - 31*x[j] + x[j+1]; "
                                  "dx120/dt = x119 - x120'");
    cr_assert_eq(count_of(run, "state"), 120);
    EXPECT_NEAR(value_of(run, "state", 119), 1e-9, 1e-21);
    EXPECT_NEAR(log10(value_of(run, "region_high", 119)), 3, 1);
}

static void expect_cascade(const char *model, const char *parameter, double from, double to,
                           double first, double second) {
    for (size_t trial = 0; trial < transform_trials(VARIANTS); trial++) {
        const Transformed change = variant(model, parameter, trial);
        const Computed run = swept("feigenbaum --levels 9", &change, from, to);
        cr_assert_eq(count_of(run, "doubling"), 9, "%s\n%s", run.command, run.out);
        EXPECT_NEAR(value_of(run, "doubling", 0) / change.parameter_scale, first, 1e-11);
        EXPECT_NEAR(value_of(run, "doubling", 1) / change.parameter_scale, second, 1e-11);
        EXPECT_NEAR(result_number_attribute(run.result, "delta_extrapolated"), 4.6692016, 1e-3);
        EXPECT_NEAR(value_of(run, "spacing_ratio", 8), 2.5029079, 0.02); /* not yet the limit */
        ;
    }
}

Test(invariant_roots, the_cascade_of_the_logistic_map) {
    expect_cascade("logistic", "r", 2.5, 4, 3, 1 + sqrt(6));
}

/* At 3 (1 - b)^2 / 4, and (1 - b)^2 + (1 + b)^2 / 4. */
Test(invariant_roots, the_cascade_of_henon) {
    expect_cascade("henon", "a", 0, 1.4, 0.3675, 0.9125);
}

Test(invariant_roots, a_cascade_leaves_an_invariant_zero_and_says_so) {
    const Computed run =
        computed("feigenbaum -e 'x(t+1) = r*x*(1 - x); par r=3' --sweep r=0:4:256 --levels 2");
    EXPECT_NEAR(value_of(run, "doubling", 1), 1 + sqrt(6), 1e-14);
    expect_text(run.err, "started at x=0.37");
}

/* An orbit that spirals into the angle 0 lands on either side of the cut in turn. */
Test(invariant_roots, the_scan_compares_angles_the_short_way) {
    double states[] = {1e-9, 1 - 2e-9, 4e-9, 1 - 8e-9, 16e-9}, turn = 1;
    ScanPoint point = {.state_count = 5, .states = states, .scales = &turn, .angle_periods = &turn};
    seeds_find_periods(&(Scan){1, 1, 2, false, &point}, scratch_arena);
    cr_expect_eq(point.period, 1);
}

/* The first doubling was solved with SciPy. */
Test(invariant_roots, the_first_doubling_of_rossler) {
    for (size_t trial = 0; trial < transform_trials(1); trial++) {
        const Transformed change = variant("rossler", "c", trial + 1);
        const Computed run = swept("feigenbaum --levels 1", &change, 2.5, 3.2);
        cr_assert_eq(count_of(run, "doubling"), 1, "%s\n%s", run.command, run.out);
        EXPECT_NEAR(value_of(run, "doubling", 0) / change.parameter_scale, 2.832445, 5e-7);
    }
}

/* The fixed point 1 - 1/r flips at 3, and the cycle of period 2 at 1 + sqrt(6). */
Test(invariant_roots, branches_lie_over_a_tree_in_any_units) {
    for (size_t trial = 0; trial < transform_trials(2); trial++) {
        const Transformed change = variant("logistic", "r", trial);
        const Computed run = swept("bifurcation --branches --period 2", &change, 2.5, 3.5);
        cr_assert_eq(count_of(run, "special_kind"), 2, "%s\n%s", run.command, run.out);
        expect_row(run, &change, (Expected){BIFURCATION_FLIP, 2.0 / 3, 3});
        EXPECT_NEAR(value_of(run, "special_parameter", 1) / change.parameter_scale, 1 + sqrt(6),
                    1e-9);
    }
}
