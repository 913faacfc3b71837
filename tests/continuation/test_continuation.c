/* Normal forms, with the parameter u[n] from 0 to 1. */
#include "continuation/branch_set.h"
#include "support/problems.h"

#include <criterion/criterion.h>
#include <math.h>

static Arena *arena;

static void open_arena(void) {
    arena = arena_new();
}

static void close_arena(void) {
    arena_free(arena);
}

TestSuite(continuation, .init = open_arena, .fini = close_arena);

static const Reporter silent;

static BranchSet roots_of(size_t n, Equations *equations, size_t sweep_points) {
    BranchSet set = {arena, &silent, NEW(arena, VariableRange, n), .sweep_points = sweep_points};
    for (size_t j = 0; j < n; j++)
        set.region[j] = (VariableRange){-2, 2, true};
    Diagnostic diagnostic;
    cr_assert_eq(branch_set_add(&set, problem_of(arena, n, equations), &diagnostic), FG_OK);
    return set;
}

/* There must be `count` bifurcations, all of one kind and `offset` to either side of 1/2. */
static void expect_bifurcations(const BranchSet *set, size_t count, BifurcationKind kind,
                                double offset) {
    size_t found = 0;
    for (size_t b = 0; b < set->branches.count; b++)
        for (size_t i = 0; i < set->branches.items[b].points.count; i++) {
            const Solution *point = &set->branches.items[b].points.items[i];
            if (point->kind == BIFURCATION_NONE)
                continue;
            found++;
            cr_expect_eq(point->kind, kind);
            cr_expect_float_eq(fabs(point->u[set->work->problem->n] - 0.5), offset, 1e-9);
        }
    cr_expect_eq(found, count);
}

static void circle(double *f, double *slopes, const double *u) {
    const double p = u[1] - 0.5;
    f[0] = 0.09 - u[0] * u[0] - p * p;
    slopes[0] = -2 * u[0], slopes[1] = -2 * p;
}

Test(continuation, goes_once_round_a_circle) {
    const BranchSet set = roots_of(1, circle, 200);
    cr_assert_eq(set.branches.count, 1);
    cr_expect(set.branches.items[0].closed);
    expect_bifurcations(&set, 2, BIFURCATION_FOLD, 0.3);
    const SolutionList *points = &set.branches.items[0].points;
    double length = 0;
    for (size_t i = 1; i < points->count; i++) {
        const double *u = points->items[i].u;
        cr_expect_float_eq(hypot(u[0], u[1] - 0.5), 0.3, 1e-14);
        length += hypot(u[0] - points->items[i - 1].u[0], u[1] - points->items[i - 1].u[1]);
    }
    cr_expect_float_eq(length, 0.6 * M_PI, 1e-3);
}

static void fold(double *f, double *slopes, const double *u) {
    f[0] = u[1] - 0.5 - u[0] * u[0];
    slopes[0] = -2 * u[0], slopes[1] = 1;
}

Test(continuation, stability_changes_at_a_fold) {
    const BranchSet set = roots_of(1, fold, 200);
    cr_assert_eq(set.branches.count, 1);
    expect_bifurcations(&set, 1, BIFURCATION_FOLD, 0);
    const SolutionList *points = &set.branches.items[0].points;
    cr_expect(points->items[0].u[1] == 1 && points->items[points->count - 1].u[1] == 1);
    for (size_t i = 0; i < points->count; i++) {
        const Solution *point = &points->items[i];
        cr_expect_eq(point->stability, point->kind == BIFURCATION_FOLD ? STABILITY_MARGINAL
                                       : point->u[0] > 0               ? STABILITY_STABLE
                                                                       : STABILITY_UNSTABLE);
    }
}

static void pitchfork(double *f, double *slopes, const double *u) {
    const double x = u[0], p = u[1] - 0.5;
    f[0] = x * (p - x * x);
    slopes[0] = p - 3 * x * x, slopes[1] = x;
}

Test(continuation, a_pitchfork_has_two_branches_and_one_branch_point) {
    const BranchSet set = roots_of(1, pitchfork, 200);
    cr_expect_eq(set.branches.count, 2);
    expect_bifurcations(&set, 1, BIFURCATION_BRANCH, 0);
}

Test(continuation, switching_finds_the_side_branch) {
    const Workspace *work = workspace_new(arena, problem_of(arena, 1, pitchfork));
    const Multistart search = {work, &(VariableRange){-2, 2, true}, .reporter = &silent};
    Continuation run = {work, &search, 0.01, .reach = (double[]){2}};
    Diagnostic diagnostic;
    cr_assert_eq(continuation_follow(&run, (double[]){0, 0.123}, &diagnostic), FG_OK);
    cr_assert_eq(run.bifurcations.count, 1);
    FoundRoots seeds = {0};
    continuation_switch(&seeds, &run, &run.bifurcations.items[0]);
    cr_assert_geq(seeds.count, 2);
    for (size_t i = 0; i < seeds.count; i++) {
        const double *u = seeds.items[i].u;
        cr_expect_gt(fabs(u[0]), 1e-4);
        cr_expect_float_eq(u[0] * u[0], u[1] - 0.5, 1e-14);
    }
}

/* The eigenvalues are p - 1/2 +- i. */
static void focus(double *f, double *slopes, const double *u) {
    const double p = u[2] - 0.5;
    f[0] = p * u[0] - u[1];
    f[1] = u[0] + p * u[1];
    slopes[0] = p, slopes[1] = -1, slopes[2] = u[0];
    slopes[3] = 1, slopes[4] = p, slopes[5] = u[1];
}

Test(continuation, a_complex_pair_crosses_at_a_hopf_point) {
    const BranchSet set = roots_of(2, focus, 200);
    cr_expect_eq(set.branches.count, 1);
    expect_bifurcations(&set, 1, BIFURCATION_HOPF, 0);
}

static void cubic(double *f, double *slopes, const double *u) {
    f[0] = u[0] * (1 - u[0] * u[0]);
    slopes[0] = 1 - 3 * u[0] * u[0];
}

Test(continuation, multistart_finds_each_root_once) {
    const BranchSet set = roots_of(1, cubic, 0);
    cr_assert_eq(set.branches.count, 3);
    for (size_t i = 0; i < 3; i++) {
        const Solution *root = &set.branches.items[i].points.items[0];
        cr_expect_float_eq(root->u[0], (double)i - 1, 1e-15);
        cr_expect_float_eq(root->modes[0].real, i == 1 ? 1 : -2, 1e-14);
    }
}

static void line(double *f, double *slopes, const double *u) {
    f[0] = u[1] - u[0];
    f[1] = -f[0];
    slopes[0] = slopes[4] = -1;
    slopes[1] = slopes[3] = 1;
}

Test(continuation, one_root_stands_for_a_line_of_them) {
    const BranchSet set = roots_of(2, line, 0);
    cr_assert_eq(set.branches.count, 1);
    const Solution *root = &set.branches.items[0].points.items[0];
    cr_expect(root->dimension == 1 && root->stability == STABILITY_MARGINAL);
}
