#include "continuation/bifurcation_point.h"

#include "continuation/border.h"
#include "numerics/root.h"

#include <math.h>

/* Widths of a bracket. Close to a branch point, round-off spoils first the tangents and then the
 * points themselves, so each is taken from a bracket that is still clear of it. */
#define FOR_TANGENTS 1e-4
#define FOR_INTERPOLATION 1e-6
#define FINEST 1e-14
#define MAX_BORDER_GAP 1e-7 /* a bracket that stays wider has a jump in it */

#define OFF_CENTRE 0.47    /* symmetry may put a branch point at the very centre */
#define MIN_TURN 1e-9      /* a smaller change of the parameter's slope is round-off, */
#define CORNER_TURN 0.01   /* and a larger one within FOR_TANGENTS is a corner */
#define JUMP_GROWTH 0.25   /* a growth has jumped if this share of its change */
#define JUMP_WIDTH 0.01    /* lies within this share of the step */
#define CLEAR_GROWTH 1e3   /* times its margin: a mode that was neutral has crossed */
#define SAME_CROSSING 1e-6 /* of the change in growth: modes this close cross together */

typedef struct {
    Solution ends[2];
} BranchSegment;

/* A predicate that differs between the ends of a bracket. */
typedef struct {
    enum { BY_GROWTH, BY_COUNT, BY_HEADING, BY_BORDER } by;
    size_t index; /* of the mode or the border */
} TestFunction;

double *branch_tangent(const Workspace *work, const double *u, const double *heading) {
    Problem *problem = work->problem;
    Bordered *bordered = work->newton.bordered;
    if (!problem_evaluate(problem, u, PROBLEM_SLOPES) ||
        !bordered_factor(bordered, u, (Constraint){.normal = heading}))
        return NULL;
    double *tangent = NEW(work->arena, double, problem->n + 1);
    const double length = bordered_solve(tangent, bordered, NULL, 1);
    for (size_t j = 0; j <= problem->n; j++)
        tangent[j] /= length;
    return length > 0 && isfinite(length) ? tangent : NULL;
}

static double side_of(const Solution *point, TestFunction test, const Workspace *work) {
    if (test.by == BY_BORDER)
        return border_side(work, point->u, test.index);
    if (test.by == BY_HEADING)
        return point->tangent[work->problem->n] > 0;
    return test.by == BY_COUNT ? point->unstable > test.index : point->modes[test.index].growth > 0;
}

static double width_of(const BranchSegment *bracket, const Problem *problem) {
    return problem_distance(problem, bracket->ends[0].u, bracket->ends[1].u);
}

typedef struct {
    const Workspace *work;
    TestFunction test;
    BranchSegment *bracket, half;
    double *u, *heading;
} BranchBisection;

/* Each middle is corrected back onto the branch. */
static double split(void *context, double share) {
    BranchBisection *search = context;
    const Workspace *work = search->work;
    const Problem *problem = work->problem;
    Solution *ends = search->half.ends;
    problem_interpolate(search->u, problem, ends[0].u, ends[1].u, share);
    if (!workspace_correct(work, search->u, (Constraint){.normal = search->heading}))
        return NAN;
    Solution middle = solution_classify(work, search->u);
    middle.tangent = width_of(&search->half, problem) > FOR_TANGENTS / 10
                         ? branch_tangent(work, search->u, search->heading)
                         : search->heading;
    if (!middle.tangent)
        return NAN;
    ends[side_of(&middle, search->test, work) != side_of(ends, search->test, work)] = middle;
    return width_of(&search->half, problem);
}

static void keep(void *context) {
    BranchBisection *search = context;
    *search->bracket = search->half;
}

static bool bisect(BranchSegment *bracket, const Workspace *work, TestFunction test,
                   double wanted) {
    BranchBisection search = {work,
                              test,
                              bracket,
                              *bracket,
                              NEW(work->arena, double, work->problem->n + 1),
                              bracket->ends[0].tangent};
    return root_bisect((Bisection){split, keep, &search, OFF_CENTRE},
                       width_of(bracket, work->problem), wanted);
}

static double growth_across(const BranchSegment *bracket, size_t mode) {
    return bracket->ends[1].modes[mode].growth - bracket->ends[0].modes[mode].growth;
}

static bool turns_back(const BranchSegment *bracket, size_t n) {
    const double before = bracket->ends[0].tangent[n], after = bracket->ends[1].tangent[n];
    return before * after < 0 && fabs(before - after) > MIN_TURN;
}

static Solution interpolate(const BranchSegment *bracket, const Workspace *work, double share) {
    double *u = problem_clone(work->arena, work->problem, bracket->ends[0].u);
    problem_interpolate(u, work->problem, u, bracket->ends[1].u, fmin(fmax(share, 0), 1));
    return solution_classify(work, u);
}

static BifurcationKind kind_of(const Mode *mode, const Problem *problem, bool turns) {
    if (mode->imaginary != 0)
        return problem->is_map ? BIFURCATION_NEIMARK_SACKER : BIFURCATION_HOPF;
    if (problem->is_map && mode->real < 0)
        return BIFURCATION_FLIP;
    return turns ? BIFURCATION_FOLD : BIFURCATION_BRANCH;
}

static bool locate_crossing(Solution *point, const Workspace *work, const BranchSegment *whole,
                            size_t mode) {
    const Problem *problem = work->problem;
    const size_t growing = whole->ends[1].unstable > mode;
    const TestFunction test = {
        mode_is_neutral(&whole->ends[!growing].modes[mode]) ? BY_COUNT : BY_GROWTH, mode};
    BranchSegment bracket = *whole;
    if (!bisect(&bracket, work, test, FOR_TANGENTS))
        return false;
    const bool turns =
        bracket.ends[0].tangent[problem->n] * bracket.ends[1].tangent[problem->n] < 0;
    if (!bisect(&bracket, work, test, FOR_INTERPOLATION))
        return false;
    const BranchSegment clear = bracket;
    bisect(&bracket, work, test, FINEST);
    const bool jumps =
        fabs(growth_across(&bracket, mode)) > JUMP_GROWTH * fabs(growth_across(whole, mode)) &&
        width_of(&bracket, problem) < JUMP_WIDTH * width_of(whole, problem);
    /* Round-off e splits a double real eigenvalue into a complex pair, sqrt(e) apart. */
    Mode crossing = clear.ends[growing].modes[mode];
    if (fabs(crossing.imaginary) <= crossing.margin)
        crossing.imaginary = 0;
    const BifurcationKind kind = jumps ? BIFURCATION_BORDER : kind_of(&crossing, problem, turns);
    if (kind == BIFURCATION_BRANCH && test.by == BY_GROWTH)
        *point = interpolate(&clear, work,
                             -clear.ends[0].modes[mode].growth / growth_across(&clear, mode));
    else
        *point = bracket.ends[!growing];
    point->kind = kind;
    point->tangent = whole->ends[0].tangent;
    if (!jumps) {
        const double margin =
            fmin(whole->ends[0].modes[mode].margin, whole->ends[1].modes[mode].margin);
        point->uncertainty =
            width_of(whole, problem) * fmin(margin / fabs(growth_across(whole, mode)), 1);
        point->unstable = size_min(point->unstable, mode);
        point->stability = point->unstable ? STABILITY_UNSTABLE : STABILITY_MARGINAL;
    }
    return true;
}

/* On the side branch of a pitchfork, the parameter turns back while no mode crosses. */
static bool locate_turn(SolutionList *found, const Workspace *work, BranchSegment bracket) {
    const size_t n = work->problem->n;
    if (!bisect(&bracket, work, (TestFunction){.by = BY_HEADING}, FOR_TANGENTS))
        return false;
    const double before = bracket.ends[0].tangent[n], after = bracket.ends[1].tangent[n];
    const double share = before / (before - after);
    Solution point = interpolate(&bracket, work, share);
    /* The branch is a parabola here, and bulges beyond its chord. */
    point.u[n] = bracket.ends[0].u[n] + before * share * width_of(&bracket, work->problem) / 2;
    point = solution_classify(work, point.u);
    point.tangent = bracket.ends[0].tangent;
    point.kind = fabs(before - after) > CORNER_TURN && work->problem->is_piecewise
                     ? BIFURCATION_BORDER
                     : BIFURCATION_BRANCH;
    if (point.stability == STABILITY_STABLE || bracket.ends[0].stability == STABILITY_STABLE)
        point.stability = STABILITY_MARGINAL, point.unstable = 0;
    PUSH(work->arena, *found, point);
    return true;
}

/* Adds the borders that a step has passed. Returns false if the branch jumps at one. */
static bool locate_borders(SolutionList *found, const Workspace *work, const BranchSegment *whole) {
    const double *a = whole->ends[0].u, *b = whole->ends[1].u;
    for (size_t k = 0; (k = border_between(work, a, b, k)) < work->problem->borders; k++) {
        BranchSegment bracket = *whole;
        bisect(&bracket, work, (TestFunction){BY_BORDER, k}, FINEST);
        if (width_of(&bracket, work->problem) > MAX_BORDER_GAP)
            return false;
        bracket.ends[0].kind = BIFURCATION_BORDER;
        if (border_is_felt(work, bracket.ends[0].u, bracket.ends[1].u, k))
            PUSH(work->arena, *found, bracket.ends[0]);
    }
    return true;
}

/* A mode that merely fades into its margin, as on the way to infinity, has not crossed. */
static bool crosses(const BranchSegment *whole, size_t mode) {
    const size_t growing = whole->ends[1].unstable > mode;
    const Mode *grows = &whole->ends[growing].modes[mode];
    return !mode_is_neutral(&whole->ends[!growing].modes[mode]) ||
           grows->growth > CLEAR_GROWTH * grows->margin;
}

static void sort_from(SolutionList *list, const Problem *problem, const double *start) {
    for (size_t i = 1; i < list->count; i++)
        for (Solution *item = &list->items[i];
             item > list->items && problem_distance(problem, start, item->u) <
                                       problem_distance(problem, start, item[-1].u);
             item--) {
            const Solution later = item[-1];
            item[-1] = *item;
            *item = later;
        }
}

static bool locate_bifurcations(SolutionList *found, const Workspace *work, const Solution *a,
                                const Solution *b) {
    const Problem *problem = work->problem;
    const BranchSegment whole = {{*a, *b}};
    if (a->stability == STABILITY_UNDECIDED || b->stability == STABILITY_UNDECIDED)
        return true;
    if (a->unstable == b->unstable)
        return !turns_back(&whole, problem->n) || locate_turn(found, work, whole);
    const size_t fewer = size_min(a->unstable, b->unstable);
    for (size_t mode = fewer; mode < a->unstable + b->unstable - fewer; mode++) {
        const Solution *last = found->count ? &found->items[found->count - 1] : NULL;
        const bool with_last = last &&
                               fabs(last->modes[mode].growth - last->modes[mode - 1].growth) <=
                                   SAME_CROSSING * fabs(growth_across(&whole, mode)) &&
                               (last->modes[mode].real < 0) == (last->modes[mode - 1].real < 0);
        if (with_last || !crosses(&whole, mode))
            continue;
        Solution point;
        if (!locate_crossing(&point, work, &whole, mode))
            return false;
        PUSH(work->arena, *found, point);
    }
    return true;
}

bool bifurcation_points_locate(SolutionList *found, const Workspace *work, const Solution *a,
                               const Solution *b) {
    *found = (SolutionList){0};
    if (!locate_bifurcations(found, work, a, b) ||
        !locate_borders(found, work, &(BranchSegment){{*a, *b}}))
        return false;
    sort_from(found, work->problem, a->u);
    return true;
}
