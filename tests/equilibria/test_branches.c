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
