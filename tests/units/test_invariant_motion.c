/* Regimes, periods, exponents, trees, orbits and orders must follow a change of units, origins,
 * order, names and spelling as the change says. Each is compared with the model as first written.
 */
#include "dynamics/outcome.h"
#include "support/run.h"
#include "units/transform.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(invariant_motion, .init = scratch_open, .fini = scratch_close);

typedef struct {
    const char *model, *options;
    Regime regime;
    size_t drawn;          /* the variable of its tree */
    const char *respelled; /* what is changed in its place, or NULL */
} Case;

static const Case cases[] = {
    {"rossler", "--sweep c=3.5", REGIME_PERIODIC, 0, NULL},
    {"van-der-pol", "--sweep mu=1", REGIME_PERIODIC, 0, NULL},
    {"lorenz", "--sweep rho=28", REGIME_CHAOTIC, 2, NULL},
    {"lorenz", "--sweep rho=10", REGIME_EQUILIBRIUM, 2, NULL},
    {"lorenz", "--sweep rho=0.5", REGIME_EQUILIBRIUM, 2, NULL},
    {"duffing", "--sweep gamma=0.2", REGIME_PERIODIC, 0, NULL},
    {"pendulum", "--sweep g=1.078", REGIME_PERIODIC, 1, NULL},
    {"chua", "--sweep alpha=8.3", REGIME_PERIODIC, 0, NULL},
    {"relay", "--sweep a=0.5", REGIME_CHAOTIC, 0, NULL},
    {"izhikevich", "--sweep d=-11", REGIME_PERIODIC, SIZE_MAX, NULL},
    {"henon", "--sweep a=1", REGIME_PERIODIC, 0, NULL},
    {"henon", "--sweep a=1.4", REGIME_CHAOTIC, 0, NULL},
    {"ikeda", "--sweep u=0.5", REGIME_PERIODIC, 0, NULL},
    {"delayed-logistic", "--sweep r=2.1", REGIME_QUASIPERIODIC, 0, NULL},
    {"duffing", "--sweep gamma=0.2", REGIME_PERIODIC, 0,
     "par gamma=0.3;init x=1;x'=v;v'=-0.2*v+x-x^3+gamma*cos(s);s'=1"},
    {"pendulum", "--sweep g=1.078", REGIME_PERIODIC, 1,
     "#: variable v;par g=1, w0=3*pi;init "
     "u=-pi/2;u'=v;v'=-w0/2*v-w0^2*sin(u)+g*w0^2*cos(2*pi*s);s'=1"},
    {"circle", "--sweep omega=0.51", REGIME_PERIODIC, 0,
     "par omega=0.3;init x=0.3;x(t+1)=mod(x+omega-sin(2*pi*x)/(2*pi),1)"},
    {"circle", "--sweep k=0.5 --set omega=0.618", REGIME_QUASIPERIODIC, 0,
     "par omega=0.3, k=1;init x=0.3;x(t+1)=x+omega-k*sin(2*pi*x)/(2*pi)"},
};

enum { DECADES = 30, TIME_DECADES = 12 };

/* Every other trial shifts the variables too. */
static Transformed changed(const char *model, size_t index, size_t trial) {
    const TransformLimits limits = {DECADES, TIME_DECADES, .shift = (index + trial) % 2 ? 100 : 0};
    return transform_model(model, limits, 1000 * trial + index);
}

static void expect_close(double actual, double expected, double tolerance, const char *what,
                         Computed run) {
    cr_expect(actual == expected || fabs(actual - expected) <= tolerance ||
                  (isnan(actual) && isnan(expected)),
              "%s is %.12g, not %.12g within %g, in %s", what, actual, expected, tolerance,
              run.command);
}

typedef void Comparison(Computed old, Computed new, const Transformed *change, const Case *one);

static void compare_all(const char *analysis, Comparison *compare) {
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Computed old = computed("%s %s %s", analysis, cases[i].model, cases[i].options);
        for (size_t trial = 0; trial < transform_trials(1); trial++) {
            const char *model = cases[i].respelled ? cases[i].respelled : cases[i].model;
            const Transformed change = changed(model, i, trial);
            const Computed new = computed("%s -e '%s' %s", analysis, change.text, cases[i].options);
            expect_close(value_of(new, "status", 0), POINT_OK, 0, "status", new);
            compare(old, new, &change, &cases[i]);
        }
    }
}

static void compare_periods(Computed old, Computed new, const Transformed *change,
                            const Case *one) {
    expect_close(value_of(old, "regime", 0), one->regime, 0, "regime", old);
    expect_close(value_of(new, "regime", 0), one->regime, 0, "regime", new);
    expect_close(value_of(new, "period", 0), value_of(old, "period", 0), 0, "period", new);
    expect_close(value_of(new, "multiplier", 0), value_of(old, "multiplier", 0), 1e-4, "multiplier",
                 new);
    if (!result_find(old.result, "period_time"))
        return;
    const double time = value_of(old, "period_time", 0);
    expect_close(value_of(new, "period_time", 0) / change->time_scale, time, 1e-6 * time,
                 "period_time", new);
}

Test(invariant_motion, regimes_and_periods) {
    compare_all("period --engine interpreted", compare_periods);
}

#define REWRITING 1e-11 /* the round-off of a rewritten rule, which makes it another model */

/* Twice the two 95% bars together, which chance would pass once in 1e7 times. */
static void compare_exponents(Computed old, Computed new, const Transformed *change,
                              const Case *one) {
    (void)one;
    const size_t count = count_of(old, "exponents");
    const double size =
        fmax(fabs(value_of(old, "exponents", 0)), fabs(value_of(old, "exponents", count - 1)));
    /* A clock has an exponent 0 of its own, which in these cases comes first. */
    const size_t clocks = count_of(new, "exponents") - count;
    for (size_t k = 0; k < count; k++) {
        const double error = value_of(new, "exponent_error", clocks + k) * change->time_scale;
        expect_close(error, 0, 0.1 * size + 1e-4, "an exponent's error", new);
        expect_close(value_of(new, "exponents", clocks + k) * change->time_scale,
                     value_of(old, "exponents", k),
                     2 * (error + value_of(old, "exponent_error", k)) + REWRITING * size,
                     "an exponent", new);
    }
}

Test(invariant_motion, exponents) {
    compare_all("lyapunov --engine interpreted", compare_exponents);
}

static void find_extent(double extent[2], Computed run, double scale, double shift) {
    extent[0] = INFINITY, extent[1] = -INFINITY;
    for (size_t i = 0; i < count_of(run, "samples"); i++) {
        const double value = (value_of(run, "samples", i) - shift) / scale;
        extent[0] = fmin(extent[0], value), extent[1] = fmax(extent[1], value);
    }
}

static void compare_trees(Computed old, Computed new, const Transformed *change, const Case *one) {
    expect_close(value_of(new, "outside", 0), 0, one->regime == REGIME_CHAOTIC ? 50 : 0, "outside",
                 new);
    if (one->regime != REGIME_PERIODIC && one->regime != REGIME_EQUILIBRIUM)
        return;
    const bool is_interval = one->drawn == SIZE_MAX;
    double before[2], after[2];
    find_extent(before, old, 1, 0);
    find_extent(after, new, is_interval ? change->time_scale : change->variables[one->drawn].scale,
                is_interval ? 0 : change->variables[one->drawn].shift);
    for (size_t end = 0; end < 2; end++)
        expect_close(after[end], before[end], 1e-4 * (1 + fabs(before[end])), "a sample", new);
}

Test(invariant_motion, trees) {
    compare_all("bifurcation --engine interpreted", compare_trees);
}

Test(invariant_motion, orbits_and_orders) {
    static const char *const models[] = {"lorenz", "van-der-pol", "duffing", "hastings-powell"};
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const Computed old = computed("orbit %s --transient 0 --time 2 --dt 2", models[i]);
        for (size_t trial = 0; trial < transform_trials(1); trial++) {
            const Transformed change = changed(models[i], i, trial);
            const double time = 2 * change.time_scale;
            const Computed new = computed("orbit -e '%s' --transient 0 --time %.17g --dt %.17g",
                                          change.text, time, time);
            for (size_t k = 0; k < change.count; k++)
                expect_close(transform_back(&change, values_of(new, "state") + change.count, k),
                             value_of(old, "state", change.count + k), 1e-4, "a variable", new);
            const Computed order =
                computed("accuracy -e '%s' --time %.17g --solver rk4", change.text, time);
            expect_close(value_of(order, "order", 0), 4, 0.35, "the order", order);
        }
    }
}
