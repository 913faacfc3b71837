/* The Taylor method, against closed forms and quadrature. */
#include "kernel/kernel.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(taylor, .init = scratch_open, .fini = scratch_close);

/* Each is the same in C and in a model. */
/* clang-format off */
#define INTEGRANDS(X)                                                                            \
    X(a, sin(3 * x)) X(b, cos(2 * t) * x) X(c, tan(x)) X(d, asin(x)) X(e, acos(x)) X(f, atan(x)) \
    X(g, sinh(x)) X(h, cosh(x)) X(i, tanh(2 * x)) X(j, asinh(x)) X(k, acosh(1 + x))              \
    X(l, atanh(x)) X(m, exp(x * t)) X(n, log(x)) X(o, log10(x)) X(p, erf(x)) X(q, erfc(x))       \
    X(r, pow(x, 2.5)) X(s, pow(1 + x, x)) X(u, atan2(x, 1 - t)) X(v, sqrt(x))                    \
    X(w, t / (1 + x * x))
/* clang-format on */
#define RULE(name, integrand) "; dy" #name "/dt=" #integrand
#define VALUE(name, integrand) integrand,
#define EVERY_FUNCTION "-e 'dx/dt=x*(1-x); init x=0.2" INTEGRANDS(RULE) "' --time 2 --solver taylor"

static double last(Computed run, size_t from_end) {
    return value_of(run, "state", count_of(run, "state") - from_end);
}

/* By Simpson's rule, along the logistic curve. */
static double integral(size_t index) {
    enum { PIECES = 8000 };
    double sum = 0;
    for (int piece = 0; piece <= PIECES; piece++) {
        const double t = 2.0 * piece / PIECES, x = 1 / (1 + 4 * exp(-t));
        const double values[] = {INTEGRANDS(VALUE)};
        sum += values[index] * (piece % PIECES == 0 ? 1 : piece % 2 ? 4 : 2);
    }
    return sum * 2 / (3 * PIECES);
}

Test(taylor, every_function_has_its_series) {
    enum { COUNT = 22 };
    const Computed run = computed("orbit " EVERY_FUNCTION " --rtol 1e-13");
    for (size_t i = 0; i < COUNT; i++)
        EXPECT_NEAR(last(run, COUNT - i), integral(i), 1e-12);
    /* A wrong series would be rejected, and the pair would take many steps in its place. */
    const Computed work = computed("accuracy " EVERY_FUNCTION ",dop853 --tolerances 1e-13");
    const double *evaluations = values_of(work, "adaptive_evaluations");
    cr_expect_eq(fmod(evaluations[0], TAYLOR_ORDER), 1);
    cr_expect_lt(evaluations[0], evaluations[1]);
}

/* The first is unrolled and the second has loops. The third has lanes that step by the pair. */
Test(taylor, engines_and_neighbours_give_the_same_bits) {
    const char *const models[] = {
        "dx/dt=-y-z; dy/dt=x+0.2*y; dz/dt=0.2+z*(x-4-c); par c=1; init x=1",
        "dx/dt=y; dy/dt=-sin(x)-y*z/(1+z^2)+c*cos(t); dz/dt=sqrt(1+x^2)-z; par c=1; init x=1",
        "dx/dt=y; dy/dt=-x-0.1*y*(exp(z)-1)/z; dz/dt=-c*z; par c=1; init x=1, z=1"};
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        const char *const format = "%s lyapunov -e '%s' --solver taylor --exponents 1 "
                                   "--transient 5 --time 30 %s --engine %s";
        const char *const sweep = "--sweep c=0:2:17";
        const Computed run = computed(format, "", models[i], sweep, "interpreted");
        expect_same_datasets(run, computed(format, "", models[i], sweep, "compiled"));
        expect_same_datasets(
            run, computed(format, "FEIGEN_VECTOR_WIDTH=4", models[i], sweep, "compiled"));
        expect_same_point(run, 8, computed(format, "", models[i], "", "interpreted"));
    }
}

#define CIRCLE "dx/dt=-y; dy/dt=x; init x=1"

/* A step spans about a third of a turn. */
Test(taylor, returns_are_as_accurate_as_the_steps) {
    const char *const samplings[] = {"--maxima y", "--section x=0.6", "--section x^3+y^3=1.0e-3"};
    const double firsts[] = {M_PI / 2, 2 * M_PI - acos(0.6), NAN};
    for (size_t i = 0; i < COUNT_OF(samplings); i++) {
        const Computed run = computed(
            "orbit -e '" CIRCLE "' --time 100 --solver taylor --rtol 1e-13 %s", samplings[i]);
        cr_assert_geq(count_of(run, "time"), 15);
        for (size_t k = 0; k < 15; k++) {
            const double t = value_of(run, "time", k);
            if (isnan(firsts[i]))
                EXPECT_NEAR(pow(cos(t), 3) + pow(sin(t), 3), 1e-3, 2e-11);
            else
                EXPECT_NEAR(t, firsts[i] + 2 * M_PI * (double)k, 1e-11);
        }
    }
}

/* cos t - 0.26 cos 2t has two maxima in each turn, 0.56 apart, where cos t = 1 / 1.04. */
Test(taylor, two_maxima_in_one_step_are_both_found) {
    const Computed run =
        computed("orbit -e 'dx/dt=-sin(t)+0.52*sin(2*t); init x=0.74' --transient 1 "
                 "--time 62.83 --maxima x --solver taylor");
    cr_assert_eq(count_of(run, "time"), 20);
    for (size_t k = 0; k < 20; k++)
        EXPECT_NEAR(cos(value_of(run, "time", k)), 1 / 1.04, 1e-9);
}

/* The integral of `integrand` over ten turns of x = cos t, for levels a near its top. */
static void expect_turns(const char *integrand, double (*exact)(double a), double tolerance) {
    enum { LEVELS = 16 };
    const Computed run =
        computed("orbit -e '" CIRCLE "; dz/dt=%s; par a=0.5' --sweep a=0.5:0.95:%d "
                 "--time %.17g --dt 10",
                 integrand, LEVELS, 20 * M_PI);
    const size_t stride = count_of(run, "state") / LEVELS;
    for (size_t i = 0; i < LEVELS; i++)
        EXPECT_NEAR(value_of(run, "state", (i + 1) * stride - 1),
                    10 * exact(0.5 + 0.03 * (double)i), tolerance);
}

static double mean_distance(double a) {
    return 4 * (sqrt(1 - a * a) + a * asin(a));
}

static double time_above(double a) {
    return 2 * acos(a);
}

/* By Laplace's method, to within 1e-8. */
static double pulse_area(double a) {
    return 2e-4 * sqrt(M_PI / (1 - a * a));
}

/* A series runs straight through a corner, and sees nothing of a feature that is far away. */
Test(taylor, what_a_series_cannot_see_is_not_stepped_over) {
    expect_turns("sqrt((x-a)^2+1e-24)", mean_distance, 1e-5);
    expect_turns("exp(-(1e4*(x-a))^2)", pulse_area, 1e-7);
    expect_turns("1/(1+exp(1e5*(a-x)))", time_above, 1e-5);
    expect_turns("exp(1e5*(x-a))/(1+exp(1e5*(x-a)))", time_above, 1e-5);
}

/* The integral is t plus the sum of 1 / (k (k + 1)!). */
Test(taylor, an_orbit_may_settle_on_a_removable_singularity) {
    double excess = 0;
    for (int k = 1; k < 20; k++)
        excess += 1 / (k * tgamma(k + 2));
    const Computed run = computed("orbit -e 'dx/dt=(exp(y)-1)/y; dy/dt=-y; init y=1' --time 60");
    EXPECT_NEAR(last(run, 2), 60 + excess, 1e-6);
}

Test(taylor, a_series_that_starts_with_zeros_takes_no_endless_step) {
    EXPECT_NEAR(last(computed("orbit -e 'dx/dt=t^3*x; init x=1' --time 2 --solver taylor"), 1),
                exp(4), 1e-7);
    EXPECT_NEAR(last(computed("orbit -e 'dx/dt=31*(1-x)*t^30' --time 1 --solver taylor"), 1),
                1 - exp(-1), 1e-8);
}

Test(taylor, the_default_takes_far_fewer_steps_than_the_pair) {
    const Computed run =
        computed("accuracy -e '" CIRCLE "; #: exact x = cos(t); #: exact y = sin(t)' "
                 "--time 200 --solver auto,dop853 --tolerances 1e-9");
    cr_expect_lt(3 * value_of(run, "adaptive_evaluations", 0),
                 value_of(run, "adaptive_evaluations", 1));
    cr_expect_lt(value_of(run, "adaptive_error", 0), 2e-8);
}

/* The mean of cos^32 is C(32, 16) / 2^32. */
Test(taylor, a_pulse_is_seen_from_the_flat_valley_before_it) {
    const char *const solvers[] = {"auto", "taylor"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const Computed run =
            computed("orbit -e 'dp/dt=1; dx/dt=((1+cos(p))/2)^16' --time %.17g --dt 10 --solver %s",
                     200 * M_PI, solvers[i]);
        EXPECT_NEAR(last(run, 1), 200 * M_PI * 601080390 * 0x1p-32, 1e-5);
    }
}

/* x' = -x + |sin(t / 10)|, whose root starts on its branch point. */
Test(taylor, the_default_keeps_off_a_root_that_touches_zero) {
    const Computed run = computed("orbit -e 'dx/dt=-x+sqrt(1-cos(0.1*t)^2)' --time 20");
    EXPECT_NEAR(last(run, 1), (sin(2) - 0.1 * cos(2) + 0.1 * exp(-20)) / 1.01, 1e-8);
}

static void expect_returns(const char *model, const char *sampling, size_t per_turn) {
    enum { TURNS = 50 };
    const Computed run =
        computed("orbit -e '%s' %s --transient 1 --time %.17g", model, sampling, 2 * M_PI * TURNS);
    cr_expect_eq(count_of(run, "time"), per_turn * TURNS, "%s: %zu", sampling,
                 count_of(run, "time"));
}

Test(taylor, returns_that_a_fit_would_hide_or_invent_are_counted_rightly) {
    expect_returns(CIRCLE, "--section x=0.9999999 --direction both", 2);
    expect_returns(CIRCLE "; dz/dt=y*(x-0.99999)", "--maxima z", 2);
    expect_returns(CIRCLE, "--section x^8*y=1e-6 --direction both", 4);
    expect_returns(CIRCLE, "--section x/(1.1+y)=2 --direction both", 2);
    expect_returns("dx/dt=300-y; dy/dt=x-300; init x=300.0032, y=300", "--maxima x", 1);
    expect_returns("dx/dt=300-y; dy/dt=x-300; init x=300.00003, y=300", "--maxima x", 1);
}
