#include "continuation/branch_set.h"

#include "base/order.h"
#include "continuation/distinct_roots.h"

#include <math.h>
#include <stdlib.h>

#define MAX_OPERATIONS 4e9 /* for all the searches of one problem */
#define INFINITY_FROM 1e6  /* times the largest value that any search has found */
#define SAME_VALUE 1e-12   /* round-off must not decide the order of the roots */
#define NEGLIGIBLE 1e-15   /* of a scale: such a value is zero, and says nothing of sizes */
#define NARROW_SPREAD 0.02 /* of their value: seeds this close together give an origin */
#define MIN_SCALE 1e-4     /* of that origin, which leaves 12 digits for the steps */
#define EDGE_WIDTH 1e-6    /* of the way from the edge of a continuum to a point inside it */

#define FIXED_SHARE 0.9 /* of the search for seeds, which holds the parameter fixed */

enum {
    STARTS = 3000,
    SEED_SEARCHES = 32, /* along the sweep */
    MAX_BRANCHES = 256,
    MIN_STEPS = 200,
    MAX_STEPS = 20000
};

static void add_caveat(BranchSet *set, Incompleteness caveat) {
    for (size_t i = 0; i < set->caveats.count; i++)
        if (set->caveats.items[i] == caveat)
            return;
    PUSH(set->arena, set->caveats, caveat);
}

static void add_lone_point(BranchSet *set, const FoundRoot *root) {
    Branch branch = {.work = set->work};
    Solution point = solution_classify(set->work, root->u);
    point.dimension = root->dimension;
    PUSH(set->arena, branch.points, point);
    PUSH(set->arena, set->branches, branch);
}

static int by_state(const void *first, const void *second, void *count) {
    const double *a = ((const FoundRoot *)first)->u, *b = ((const FoundRoot *)second)->u;
    for (size_t j = 0; j < *(const size_t *)count; j++)
        if (fabs(a[j] - b[j]) > SAME_VALUE * fabs(a[j]))
            return a[j] < b[j] ? -1 : 1;
    return 0;
}

/* The edge of a continuum, as of a sticking zone, may be a root of the next problem alone. */
static bool belongs_to(const Branch *branch, const double *u) {
    const Workspace *work = branch->work;
    Problem *problem = work->problem;
    const Solution *inner = &branch->points.items[0];
    if (problem_is_root(problem, u))
        return true;
    if (inner->stability != STABILITY_MARGINAL && inner->dimension == 0)
        return false;
    problem_interpolate(work->probe, problem, u, inner->u, EDGE_WIDTH);
    work->probe[problem->n] = u[problem->n];
    return workspace_correct(work, work->probe, FIXED_PARAMETER) &&
           problem_distance(problem, u, work->probe) <
               2 * EDGE_WIDTH * problem_distance(problem, u, inner->u);
}

static void drop_prior_roots(FoundRoots *roots, const BranchSet *set) {
    for (size_t k = 0; k < set->prior; k++) {
        size_t kept = 0;
        for (size_t i = 0; i < roots->count; i++)
            if (!belongs_to(&set->branches.items[k], roots->items[i].u))
                roots->items[kept++] = roots->items[i];
        roots->count = kept;
    }
}

/* A border at which branches of two problems meet is listed once. */
static void drop_prior_borders(const BranchSet *set, const Continuation *run) {
    for (size_t k = 0; k < set->prior; k++) {
        const SolutionList *points = &set->branches.items[k].points;
        for (size_t i = 0; i < points->count; i++)
            if (continuation_has_met(run, &points->items[i]))
                points->items[i].kind = BIFURCATION_NONE;
    }
}

static fg_status find_roots(FoundRoots *roots, const BranchSet *set, Multistart *search,
                            double place, SearchBudget budget, Diagnostic *diagnostic) {
    TRY(multistart_at(roots, search, place, budget, diagnostic));
    drop_prior_roots(roots, set);
    if (roots->count > 1)
        qsort_r(roots->items, roots->count, sizeof *roots->items, by_state,
                &search->work->problem->n);
    return FG_OK;
}

static size_t starts_for(const Problem *problem) {
    return STARTS * (problem->period < 8 ? problem->period : 8);
}

static fg_status add_points(BranchSet *set, Multistart *search, Diagnostic *diagnostic) {
    const SearchBudget budget = {starts_for(set->work->problem), MAX_OPERATIONS, .share = 1};
    FoundRoots roots;
    TRY(find_roots(&roots, set, search, 0, budget, diagnostic));
    reporter_begin(set->reporter, "finding eigenvalues");
    for (size_t i = 0; i < roots.count; i++) {
        if (!reporter_progress(set->reporter, (double)i, (double)roots.count))
            return CANCEL(diagnostic, "stopped");
        add_lone_point(set, &roots.items[i]);
        if (roots.items[i].hits == 1)
            add_caveat(set, INCOMPLETE_RARE_ROOTS);
    }
    return FG_OK;
}

/* The equations may hide that a variable stays near a far value, which the seeds then show. */
static void adopt_origin(Problem *problem, size_t j, const FoundRoots *seeds, double *values) {
    for (size_t i = 0; i < seeds->count; i++)
        values[i] = seeds->items[i].u[j];
    const double middle = numbers_quantile(values, seeds->count, 0.5);
    const double spread =
        numbers_quantile(values, seeds->count, 0.9) - numbers_quantile(values, seeds->count, 0.1);
    if (problem->turns[j] > 0 || problem->origins[j] != 0 ||
        !(spread < NARROW_SPREAD * fabs(middle) && spread > SAME_VALUE * fabs(middle)))
        return;
    problem->origins[j] = middle;
    problem->scales[j] = fmax(spread / 2, MIN_SCALE * fabs(middle));
}

/* Steps are measured against the sizes that the roots have, whatever the guess. */
static void adopt_scales(const Continuation *run, const FoundRoots *seeds) {
    Problem *problem = run->work->problem;
    double *sizes = NEW(run->work->arena, double, seeds->count);
    for (size_t j = 0; j < problem->n; j++) {
        size_t count = 0;
        for (size_t i = 0; i < seeds->count; i++) {
            sizes[count] = fabs(root_offset(problem, seeds->items[i].u, j));
            count += sizes[count] > NEGLIGIBLE * problem->scales[j];
        }
        numbers_sort(sizes, count);
        if (count > 0 && problem->turns[j] == 0)
            problem->scales[j] = sizes[count / 3];
        run->reach[j] = INFINITY_FROM * (count > 0 ? sizes[count - 1] : problem->scales[j]);
        adopt_origin(problem, j, seeds, sizes);
    }
}

/* The places avoid round values, at which models tend to be degenerate. */
static fg_status gather_seeds(FoundRoots *seeds, BranchSet *set, Multistart *search,
                              Diagnostic *diagnostic) {
    const size_t starts = 2 * starts_for(set->work->problem) / SEED_SEARCHES;
    for (size_t k = 0; k < SEED_SEARCHES; k++) {
        const double place = 1.3e-4 + 0.99971 * (double)k / (SEED_SEARCHES - 1);
        const SearchBudget budget = {starts, MAX_OPERATIONS / SEED_SEARCHES,
                                     FIXED_SHARE * (double)k / SEED_SEARCHES,
                                     FIXED_SHARE / SEED_SEARCHES};
        FoundRoots roots;
        TRY(find_roots(&roots, set, search, place, budget, diagnostic));
        for (size_t i = 0; i < roots.count; i++)
            if (roots.items[i].dimension == 0) {
                PUSH(set->arena, *seeds, roots.items[i]);
            } else {
                add_lone_point(set, &roots.items[i]);
                add_caveat(set, INCOMPLETE_CONTINUUM);
            }
    }
    return FG_OK;
}

static fg_status add_branches(BranchSet *set, Multistart *search, Diagnostic *diagnostic) {
    FoundRoots seeds = {0};
    TRY(gather_seeds(&seeds, set, search, diagnostic));
    const double steps = fmin(fmax((double)set->sweep_points - 1, MIN_STEPS), MAX_STEPS);
    Continuation run = {set->work, search, 1 / steps,
                        .reach = NEW(set->arena, double, set->work->problem->n)};
    adopt_scales(&run, &seeds);
    TRY(multistart_free(
        &seeds, search,
        (SearchBudget){STARTS / 10, MAX_OPERATIONS / 10, FIXED_SHARE, 1 - FIXED_SHARE},
        diagnostic));
    drop_prior_roots(&seeds, set);
    reporter_begin(set->reporter, "following branches");
    /* A branch across the whole sweep has a seed from each search. */
    run.expected_points = steps * fmax((double)seeds.count / SEED_SEARCHES, 1);
    size_t switched = 0, followed = 0;
    for (; followed < seeds.count && run.branches.count < MAX_BRANCHES; followed++) {
        if (multistart_contains(search, seeds.items[followed].u))
            TRY(continuation_follow(&run, seeds.items[followed].u, diagnostic));
        for (; switched < run.bifurcations.count; switched++)
            if (run.bifurcations.items[switched].kind == BIFURCATION_BRANCH)
                continuation_switch(&seeds, &run, &run.bifurcations.items[switched]);
    }
    drop_prior_borders(set, &run);
    for (size_t i = 0; i < run.branches.count; i++)
        PUSH(set->arena, set->branches, run.branches.items[i]);
    if (run.cut_short || followed < seeds.count)
        add_caveat(set, INCOMPLETE_TOO_MANY_BRANCHES);
    if (run.stalled)
        add_caveat(set, INCOMPLETE_STALLED);
    if (continuation_misses_seed(&run))
        add_caveat(set, INCOMPLETE_SINGULAR);
    return FG_OK;
}

fg_status branch_set_add(BranchSet *set, Problem *problem, Diagnostic *diagnostic) {
    for (size_t j = 0; j < problem->n; j++) {
        VariableRange *range = &set->region[j];
        if (!range->given)
            *range = multistart_default_range(problem, j);
        else if (problem->turns[j] == 0)
            problem->scales[j] = fmin(problem->scales[j], fmax(-range->low, range->high));
    }
    reporter_begin(set->reporter, "searching for roots");
    set->work = workspace_new(set->arena, problem);
    Multistart search = {set->work, set->region, .reporter = set->reporter};
    TRY((set->sweep_points ? add_branches : add_points)(set, &search, diagnostic));
    set->starts += search.starts;
    if (search.endless)
        add_caveat(set, INCOMPLETE_ENDLESS);
    if (search.overflowed)
        add_caveat(set, INCOMPLETE_TOO_MANY_ROOTS);
    if (search.plateaus && set->branches.count == 0)
        add_caveat(set, INCOMPLETE_PLATEAUS);
    return FG_OK;
}
