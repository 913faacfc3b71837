/* Branches and their special points, against closed forms unless a source is named. */
#include "continuation/solution.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(branches, .init = scratch_open, .fini = scratch_close, .timeout = 300);

typedef struct {
    BifurcationKind kind;
    double parameter;
} Special;

#define SPECIALS(...)           \
    (const Special[]) {         \
        __VA_ARGS__, {          \
            BIFURCATION_NONE, 0 \
        }                       \
    }
#define NO_SPECIALS ((const Special[]){{BIFURCATION_NONE, 0}})

/* There must be just these, and just so many branches. */
static void expect_diagram(Computed run, size_t branches, const Special *specials) {
    size_t count = 0;
    while (specials[count].kind != BIFURCATION_NONE)
        count++;
    cr_expect_eq(value_of(run, "branch", count_of(run, "branch") - 1) + 1, branches, "%s", run.out);
    cr_assert_eq(count_of(run, "special_kind"), count, "%s", run.out);
    for (size_t i = 0; i < count; i++) {
        cr_expect_eq(value_of(run, "special_kind", i), specials[i].kind, "%s", run.out);
        EXPECT_NEAR(value_of(run, "special_parameter", i), specials[i].parameter, 1e-9);
    }
}

static Computed swept(const char *rules) {
    return computed("equilibria -e '%s; par r=0' --sweep r=-1:1", rules);
}

Test(branches, logistic) {
    const Computed run = computed("equilibria logistic --sweep r=0.5:4");
    expect_diagram(run, 2, SPECIALS({BIFURCATION_BRANCH, 1}, {BIFURCATION_FLIP, 3}));
    const double *r = values_of(run, "parameter"), *x = values_of(run, "state");
    const double *stable = values_of(run, "stable");
    for (size_t i = 0; i < count_of(run, "state"); i++) {
        if (fabs(r[i] - 1) < 1e-6 || fabs(r[i] - 3) < 1e-6)
            continue;
        const bool trivial = fabs(x[i]) < 1e-12;
        EXPECT_NEAR(x[i], trivial ? 0 : 1 - 1 / r[i], 1e-12);
        cr_expect_eq(stable[i], trivial ? r[i] < 1 : r[i] > 1 && r[i] < 3, "r = %g", r[i]);
    }
}

Test(branches, lorenz) {
    expect_diagram(computed("equilibria lorenz --sweep rho=0:30"), 2,
                   SPECIALS({BIFURCATION_BRANCH, 1}, {BIFURCATION_HOPF, 470. / 19},
                            {BIFURCATION_HOPF, 470. / 19}));
    expect_diagram(computed("equilibria lorenz --sweep rho=1e4:1e-2:50:log"), 2,
                   SPECIALS({BIFURCATION_BRANCH, 1}, {BIFURCATION_HOPF, 470. / 19},
                            {BIFURCATION_HOPF, 470. / 19}));
}

Test(branches, delayed_logistic) {
    expect_diagram(computed("equilibria delayed-logistic --sweep r=1.5:2.5"), 2,
                   SPECIALS({BIFURCATION_NEIMARK_SACKER, 2}));
}

Test(branches, go_round_folds) {
    const double fold = 2 / (3 * sqrt(3));
    expect_diagram(swept("dx/dt=r+x-x^3"), 1,
                   SPECIALS({BIFURCATION_FOLD, -fold}, {BIFURCATION_FOLD, fold}));
    /* -(1 - b)^2 / 4 and 3 (1 - b)^2 / 4; one end runs off to infinity on each side of a = 0. */
    expect_diagram(computed("equilibria henon --sweep a=-0.5:1.4"), 2,
                   SPECIALS({BIFURCATION_FOLD, -0.1225}, {BIFURCATION_FLIP, 0.3675}));
}

Test(branches, closed_ones_are_found_and_followed_once) {
    const Computed ring = swept("dx/dt=0.09-r^2-x^2");
    cr_expect_eq(value_of(ring, "state", 0), value_of(ring, "state", count_of(ring, "state") - 1));
    expect_diagram(swept("dx/dt=0.25-r^2-x^2"), 1,
                   SPECIALS({BIFURCATION_FOLD, -0.5}, {BIFURCATION_FOLD, 0.5}));
    expect_diagram(swept("dx/dt=1e-6-r^2-x^2"), 1,
                   SPECIALS({BIFURCATION_FOLD, -1e-3}, {BIFURCATION_FOLD, 1e-3}));
}

Test(branches, a_short_side_branch_is_reached_by_switching) {
    expect_diagram(swept("dx/dt=x*(1e-4-r^2-x^2)"), 2,
                   SPECIALS({BIFURCATION_BRANCH, -0.01}, {BIFURCATION_BRANCH, 0.01}));
}

Test(branches, a_narrow_gap_is_not_a_branch_point) {
    expect_diagram(swept("dx/dt=1e-9+r*x-x^3"), 2,
                   SPECIALS({BIFURCATION_FOLD, 3 * cbrt(0.25e-18)}));
}

Test(branches, two_eigenvalues_that_cross_together_are_seen) {
    expect_diagram(swept("dx/dt=r*x-x^3; dy/dt=r*y-y^3"), 5, SPECIALS({BIFURCATION_BRANCH, 0}));
}

Test(branches, nothing_is_reported_where_nothing_happens) {
    expect_diagram(swept("dx/dt=y; dy/dt=x+r*y"), 1, NO_SPECIALS); /* a neutral saddle at r = 0 */
    expect_diagram(swept("x(t+1)=2*x; y(t+1)=(0.5+r/4)*y"), 1, NO_SPECIALS);
    expect_diagram(swept("dx/dt=r-x^3"), 1, NO_SPECIALS);
    expect_diagram(computed("equilibria lotka-volterra --sweep a=0.5:2"), 2, NO_SPECIALS);
    expect_diagram(computed("equilibria migration --sweep alpha=0:2"), 2, NO_SPECIALS);
}

Test(branches, corners_are_borders) {
    expect_diagram(swept("dx/dt=r+abs(x)"), 2, SPECIALS({BIFURCATION_BORDER, 0}));
    /* The multiplier jumps from -0.95 to -1.05, on a branch that hardly bends. */
    expect_diagram(swept("x(t+1)=r-x-0.05*abs(x)"), 1, SPECIALS({BIFURCATION_BORDER, 0}));
}

Test(branches, pass_through_gentle_corners_and_mark_them) {
    expect_diagram(swept("dx/dt=r-x-0.01*abs(x-0.3)"), 1, SPECIALS({BIFURCATION_BORDER, 0.3}));
    /* The first joins smoothly, and the second branch lies along its switch. */
    expect_diagram(swept("dx/dt=r-x-max(x,0)^2"), 1, NO_SPECIALS);
    expect_diagram(swept("dx/dt=v; dv/dt=r-x-v*abs(v)-v"), 1, NO_SPECIALS);
}

Test(branches, persist_or_fold_at_a_corner) {
    expect_diagram(swept("dx/dt=r-max(x,3*x-1)"), 2, SPECIALS({BIFURCATION_BORDER, 0.5}));
    expect_diagram(swept("dx/dt=r-max(x,1.5-2*x)"), 2, SPECIALS({BIFURCATION_BORDER, 0.5}));
}

/* x = 0.25 holds for |r - 0.25| < 0.5, and attracts or repels. */
Test(branches, slide_between_two_borders) {
    for (int sign = -1; sign <= 1; sign += 2) {
        const Computed run = computed(
            "equilibria -e 'dx/dt=r-x+(%d)*0.5*sign(x-0.25); par r=0' --sweep r=-1:1", sign);
        expect_diagram(run, 3, SPECIALS({BIFURCATION_BORDER, -0.25}, {BIFURCATION_BORDER, 0.75}));
        EXPECT_NEAR(value_of(run, "state", 10), 0.25, 1e-15);
        cr_expect_eq(value_of(run, "stable", 10), sign < 0);
        cr_expect_str_empty(run.err);
    }
}

Test(branches, a_stall_is_not_passed_off_as_a_border) {
    expect_text(swept("dx/dt=r^3-x^2").err, "could not be followed further");
    cr_expect_str_empty(swept("dx/dt=r-sqrt(x)").err);
}

/* v = r + g meets the threshold at 1. */
Test(branches, meet_the_threshold_of_a_reset) {
    const char *const neuron =
        "-e 'dn/dt=0; dv/dt=r+g-v; global 1 v-1 {v=0; g=g/2; n=n+1}; par r=0.5,g=0.25'";
    const Computed run = computed("equilibria %s --sweep r=0:2", neuron);
    expect_diagram(run, 1, SPECIALS({BIFURCATION_BORDER, 0.75}));
    expect_text(run.err, "held at its starting value: n, g");
    expect_text(run.err, "beyond the threshold");
    const Computed tree = computed("bifurcation %s --sweep g=0:1:8 --strobe 1 --transient 1 --time "
                                   "5 --branches --variable v+g",
                                   neuron);
    expect_diagram(tree, 1, SPECIALS({BIFURCATION_BORDER, 0.5}));
    EXPECT_NEAR(value_of(tree, "observed", count_of(tree, "observed") - 1), 2.5, 1e-14);
}

Test(branches, of_angles_wrap) {
    const double edge = 1 / (2 * M_PI);
    expect_diagram(computed("equilibria circle --sweep omega=0.5:1.5"), 1,
                   SPECIALS({BIFURCATION_FOLD, 1 - edge}, {BIFURCATION_FOLD, 1 + edge}));
}

Test(branches, of_cycles) {
    expect_diagram(computed("equilibria logistic --sweep r=2.5:4 --period 2"), 1,
                   SPECIALS({BIFURCATION_FLIP, 3}, {BIFURCATION_FLIP, 1 + sqrt(6)}));
    /* The doubling is OEIS A086179. */
    expect_diagram(
        computed("equilibria logistic --sweep r=2.5:4 --period 3"), 1,
        SPECIALS({BIFURCATION_FOLD, 1 + sqrt(8)}, {BIFURCATION_FLIP, 3.841499007543508}));
}

Test(branches, do_not_depend_on_threads_and_repeat_from_the_file) {
    const Computed run = computed("equilibria rossler --sweep c=0:6 --threads 1");
    expect_same_datasets(run, computed("run %s --threads 3", run.path));
}

Test(branches, lie_over_the_tree) {
    const char *const sweep = "bifurcation logistic --sweep r=2.5:3.5:40 --time 200";
    const Computed run = computed("%s --branches --period 2 --follow both --variable 2*x+r", sweep);
    expect_diagram(run, 3, SPECIALS({BIFURCATION_FLIP, 3}, {BIFURCATION_FLIP, 1 + sqrt(6)}));
    const double *r = values_of(run, "parameter"), *x = values_of(run, "state");
    const double *observed = values_of(run, "observed");
    for (size_t i = 0; i < count_of(run, "observed"); i++)
        cr_expect_eq(observed[i], 2 * x[i] + r[i]);
    cr_assert_eq(feigen("plot %s -o tree.h5", run.path).status, 0);
    expect_text(scratch_read(scratch_path("tree.gp"), NULL), "unstable");
    expect_same_datasets(run, computed("run %s", run.path));
    expect_diagram(
        computed("bifurcation lorenz --sweep rho=10:30:8 --transient 1 --time 5 --branches"), 3,
        SPECIALS({BIFURCATION_HOPF, 470. / 19}, {BIFURCATION_HOPF, 470. / 19}));
}
