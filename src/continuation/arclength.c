#include "continuation/arclength.h"

#include "continuation/bifurcation_point.h"
#include "continuation/border.h"
#include "continuation/distinct_roots.h"

#include <math.h>

/* Step control. Lengths are in the problem's units. */
#define MAX_STEP 0.03
#define MIN_STEP 1e-10     /* a branch that needs a shorter step has met a border, or stalled */
#define MIN_EXIT_STEP 1e-4 /* how closely a branch is followed to the edge of the region */
#define STEP_GROWTH 1.5    /* after a step that is accepted */
#define STEP_CUT 0.4       /* after one that is not */
#define MAX_CORRECTION 0.1 /* of the step: a corrector that moves further may change branches */
#define MIN_COSINE 0.995   /* between successive tangents, for the same reason */

/* Recognising what is known. */
#define SAME_POINT 1e-7       /* above the error of a double root */
#define MAX_THICKNESS 1e-4    /* of a branch whose equations have lost most of their digits */
#define SAME_BIFURCATION 1e-4 /* in the state, which is ill-conditioned there */
#define SAME_END 1e-6         /* a branch that stops this near 0 or 1 has reached the sweep's end */
#define MAX_ARC 1.1           /* times the chord: no arc within one step is longer */
#define CHORD_SLACK 0.01      /* of the chord, so that no point falls between two steps */

#define MIN_REJOINING_STEP (100 * SAME_POINT) /* a shorter one cannot be told from its start */

/* Singular values that count as zero. A branch point is known less well than a seed. */
#define NULL_AT_SEED 1e-12
#define NULL_AT_BRANCH_POINT 1e-4

enum { MAX_POINTS = 200000, MAX_POINTS_EACH_WAY = 40000, RECENT_POINTS = 4, MAX_SWITCHES = 8 };
enum { MIN_EXCESS = -5, MAX_EXCESS = 4 }; /* powers of 2: what a step may gain to pass a margin */

/* Whether u lies on the arc from a to b: its projection on the chord must correct back to it. */
static bool lies_between(const Continuation *run, const double *u, const double *a,
                         const double *b) {
    const Workspace *work = run->work;
    const Problem *problem = work->problem;
    const size_t n = problem->n;
    if (fabs(u[n] - a[n]) > 2 * fmax(run->max_parameter_step, fabs(b[n] - a[n])))
        return false;
    const double length = problem_distance(problem, a, b);
    if (!(length > 0) || problem_distance(problem, a, u) > MAX_ARC * length)
        return false;
    double *chord = work->chord, *probe = work->probe;
    problem_chord(chord, problem, a, b);
    problem_chord(probe, problem, a, u);
    const double share =
        problem_dot(problem, u, probe, chord) / problem_dot(problem, u, chord, chord);
    if (share < -CHORD_SLACK || share > 1 + CHORD_SLACK)
        return false;
    problem_interpolate(probe, problem, a, b, share);
    if (!workspace_correct(work, probe, (Constraint){.normal = chord}))
        return false;
    /* Terms that cancel make a branch thick with round-off. Then only roots lie between the two. */
    const double gap = problem_distance(problem, u, probe);
    problem_interpolate(probe, problem, u, probe, 0.5);
    return gap < SAME_POINT || (gap < MAX_THICKNESS && problem_is_root(work->problem, probe));
}

static bool lies_on(const Continuation *run, const double *u, const SolutionList *points,
                    size_t ignored) {
    Problem *problem = run->work->problem;
    double *image = problem_copy(run->work->image, problem, u);
    for (size_t phase = 0; phase < problem->period; phase++) {
        if (phase > 0)
            problem->advance(problem, image);
        for (size_t i = 1; i + ignored < points->count; i++)
            if (lies_between(run, image, points->items[i - 1].u, points->items[i].u))
                return true;
    }
    return false;
}

static bool is_known(const Continuation *run, const double *u) {
    for (size_t i = 0; i < run->branches.count; i++)
        if (lies_on(run, u, &run->branches.items[i].points, 0))
            return true;
    return false;
}

/* Whether b is close to the cycle through a, after `first` of its steps or more. */
static bool meets_cycle(const Continuation *run, const double *a, const double *b, size_t first,
                        double tolerance) {
    Problem *problem = run->work->problem;
    double *image = problem_copy(run->work->image, problem, a);
    for (size_t phase = 0; phase < problem->period; phase++) {
        if (phase > 0)
            problem->advance(problem, image);
        if (phase >= first && problem_distance(problem, b, image) < tolerance)
            return true;
    }
    return false;
}

bool continuation_has_met(const Continuation *run, const Solution *point) {
    const size_t n = run->work->problem->n;
    for (size_t i = 0; i < run->bifurcations.count && point->kind != BIFURCATION_NONE; i++) {
        const Solution *other = &run->bifurcations.items[i];
        const double slack = other->uncertainty + point->uncertainty;
        if (other->kind == point->kind && fabs(other->u[n] - point->u[n]) < SAME_POINT + slack &&
            meets_cycle(run, other->u, point->u, 0, SAME_BIFURCATION + slack))
            return true;
    }
    return false;
}

static void add_point(Continuation *run, SolutionList *points, Solution point) {
    Arena *arena = run->work->arena;
    if (continuation_has_met(run, &point))
        point.kind = BIFURCATION_NONE;
    if (point.kind != BIFURCATION_NONE)
        PUSH(arena, run->bifurcations, point);
    PUSH(arena, *points, point);
    run->points++;
}

/* A tangent predictor and a corrector at right angles to it. Stops short at an end of the sweep. */
static bool try_step(Solution *next, const Continuation *run, const Solution *last, double length) {
    const Workspace *work = run->work;
    const Problem *problem = work->problem;
    const size_t n = problem->n;
    const double place = last->u[n] + length * last->tangent[n];
    const bool at_end = place <= 0 || place >= 1;
    if (at_end && last->tangent[n] != 0)
        length = ((place > 0) - last->u[n]) / last->tangent[n];
    double *predicted = work->probe;
    problem_move(predicted, problem, last->u, length, last->tangent);
    if (at_end)
        predicted[n] = place > 0;
    double *u = problem_copy(work->image, problem, predicted);
    const Constraint constraint = at_end ? FIXED_PARAMETER : (Constraint){.normal = last->tangent};
    if (!workspace_correct(work, u, constraint) ||
        problem_distance(problem, predicted, u) > MAX_CORRECTION * length || u[n] < 0 || u[n] > 1)
        return false;
    double *tangent = branch_tangent(work, u, last->tangent);
    const bool smooth =
        tangent && problem_dot(problem, u, tangent, last->tangent) >
                       MIN_COSINE * sqrt(problem_dot(problem, u, last->tangent, last->tangent));
    if (!smooth && !at_end)
        return false;
    *next = solution_classify(work, u);
    next->tangent = smooth ? tangent : last->tangent;
    return true;
}

static bool has_neutral_mode(const Solution *point, size_t n) {
    for (size_t i = 0; i < n; i++)
        if (mode_is_neutral(&point->modes[i]))
            return true;
    return false;
}

/* A step that ends within a mode's margin cannot show whether the mode crosses. So it is replaced
 * by a longer one, if that clears the margin on the other side. */
static void pass_margin(Solution *next, const Continuation *run, const Solution *last,
                        double length) {
    const size_t n = run->work->problem->n;
    if (has_neutral_mode(last, n) || !has_neutral_mode(next, n))
        return;
    for (int power = MIN_EXCESS; power <= MAX_EXCESS; power++) {
        Solution further;
        if (!try_step(&further, run, last, length + ldexp(length, power)))
            return;
        if (has_neutral_mode(&further, n))
            continue;
        if (further.unstable != last->unstable)
            *next = further;
        return;
    }
}

static bool is_in_reach(const Continuation *run, const double *u) {
    const Problem *problem = run->work->problem;
    for (size_t j = 0; j < problem->n; j++)
        if (problem->turns[j] == 0 && fabs(u[j] - problem->origins[j]) > run->reach[j])
            return false;
    /* One point of a cycle may leave the region while another stays. */
    return problem->period > 1 || multistart_contains(run->search, u);
}

/* Returns false if the branch ends on the way: a cycle ends where it shrinks to a shorter one. */
static bool add_bifurcations(Continuation *run, SolutionList *points, const SolutionList *found) {
    for (size_t i = 0; i < found->count; i++) {
        Solution point = found->items[i];
        const bool shrunk = point.kind == BIFURCATION_BRANCH &&
                            meets_cycle(run, point.u, point.u, 1, SAME_BIFURCATION);
        if (shrunk && run->work->problem->period % 2 == 0)
            point.kind = BIFURCATION_FLIP;
        add_point(run, points, point);
        if (shrunk)
            return false;
    }
    return true;
}

static void mark_border(Continuation *run, SolutionList *points) {
    Solution last = points->items[points->count - 1];
    const double place = last.u[run->work->problem->n];
    if (points->count == 1 || place < SAME_END || place > 1 - SAME_END)
        return;
    run->stalled |= !border_reach(&last, run->work);
    points->count--;
    last.kind = BIFURCATION_BORDER;
    add_point(run, points, last);
}

/* If a step has passed the branch's first point, in any phase, ends the loop exactly there. */
static bool closes(Continuation *run, Branch *branch, const Solution *last, const Solution *next) {
    Problem *problem = run->work->problem;
    if (branch->points.count <= RECENT_POINTS)
        return false;
    Solution first = branch->points.items[0];
    first.u = problem_clone(run->work->arena, problem, first.u);
    first.kind = BIFURCATION_NONE;
    for (size_t phase = 0; phase < problem->period && !branch->closed; phase++) {
        if (phase > 0)
            problem->advance(problem, first.u);
        branch->closed = lies_between(run, first.u, last->u, next->u);
    }
    if (branch->closed)
        add_point(run, &branch->points, first);
    return branch->closed;
}

/* Folds and switches add points that nobody can foresee. So beyond half of those expected, the
 * share only tends to 1, with the same slope at first. */
static double share_done(const Continuation *run) {
    const double share = (double)run->points / run->expected_points;
    return share < 0.5 ? share : 1 - 0.25 / share;
}

/* Extends a branch from its last point, until the branch ends or runs into what is known. */
static fg_status extend(Continuation *run, Branch *branch, Diagnostic *diagnostic) {
    SolutionList *points = &branch->points;
    const size_t n = run->work->problem->n, first = points->count;
    for (double length = run->max_parameter_step / 4;;) {
        const Solution last = points->items[points->count - 1];
        if (!reporter_progress(run->search->reporter, share_done(run), 1))
            return CANCEL(diagnostic, "the continuation was interrupted");
        if (points->count - first >= MAX_POINTS_EACH_WAY || run->points >= MAX_POINTS) {
            run->cut_short = true;
            return FG_OK;
        }
        if ((last.u[n] == 0 && last.tangent[n] <= 0) || (last.u[n] == 1 && last.tangent[n] >= 0))
            return FG_OK;
        length = fmin(fmin(length, MAX_STEP), run->max_parameter_step / fabs(last.tangent[n]));
        Solution next;
        SolutionList found;
        const bool stepped = try_step(&next, run, &last, length);
        if (stepped)
            pass_margin(&next, run, &last, length);
        if (!stepped || !bifurcation_points_locate(&found, run->work, &last, &next)) {
            if ((length *= STEP_CUT) > MIN_STEP)
                continue;
            mark_border(run, points);
            return FG_OK;
        }
        if (!is_in_reach(run, next.u)) {
            if ((length *= STEP_CUT) > MIN_EXIT_STEP)
                continue;
            return FG_OK;
        }
        if (!add_bifurcations(run, points, &found) || closes(run, branch, &last, &next))
            return FG_OK;
        const bool rejoins = length > MIN_REJOINING_STEP &&
                             (lies_on(run, next.u, points, RECENT_POINTS) || is_known(run, next.u));
        add_point(run, points, next);
        if (rejoins)
            return FG_OK;
        length *= STEP_GROWTH;
    }
}

static void reverse(SolutionList *points) {
    for (size_t i = 0, j = points->count - 1; i < j; i++, j--) {
        const Solution first = points->items[i];
        points->items[i] = points->items[j];
        points->items[j] = first;
    }
}

fg_status continuation_follow(Continuation *run, const double *seed, Diagnostic *diagnostic) {
    const Workspace *work = run->work;
    const Problem *problem = work->problem;
    const size_t n = problem->n;
    if (run->points >= MAX_POINTS || is_known(run, seed))
        return FG_OK;
    const size_t nullity =
        bordered_nullity(work->newton.bordered, seed, (Constraint){0}, NULL_AT_SEED);
    if (nullity > 1)
        PUSH(work->arena, run->singular_seeds,
             (FoundRoot){.u = problem_clone(work->arena, problem, seed)});
    if (nullity != 1)
        return FG_OK;
    double *down = NEW(work->arena, double, n + 1), *up = NEW(work->arena, double, n + 1);
    bordered_null_vector(up, work->newton.bordered, 0);
    const double side = copysign(1, up[n]);
    for (size_t j = 0; j <= n; j++)
        up[j] *= side, down[j] = -up[j];
    Branch branch = {.work = work};
    Solution start = solution_classify(work, seed);
    start.tangent = down;
    add_point(run, &branch.points, start);
    TRY(extend(run, &branch, diagnostic));
    reverse(&branch.points);
    branch.points.items[branch.points.count - 1].tangent = up;
    if (!branch.closed)
        TRY(extend(run, &branch, diagnostic));
    PUSH(work->arena, run->branches, branch);
    return FG_OK;
}

bool continuation_misses_seed(const Continuation *run) {
    for (size_t i = 0; i < run->singular_seeds.count; i++)
        if (!is_known(run, run->singular_seeds.items[i].u))
            return true;
    return false;
}

void continuation_switch(FoundRoots *seeds, const Continuation *run, const Solution *point) {
    const Workspace *work = run->work;
    Bordered *bordered = work->newton.bordered;
    const Problem *problem = work->problem;
    const size_t n = problem->n;
    size_t count = bordered_nullity(bordered, point->u, (Constraint){.normal = point->tangent},
                                    NULL_AT_BRANCH_POINT);
    count = size_min(count, MAX_SWITCHES);
    double *directions = NEW(work->arena, double, count *(n + 1));
    for (size_t k = 0; k < count; k++)
        bordered_null_vector(directions + k * (n + 1), bordered, k);
    static const double lengths[] = {1e-2, -1e-2, 1e-3, -1e-3};
    for (size_t attempt = 0; attempt < count * COUNT_OF(lengths); attempt++) {
        const double *direction = directions + attempt / COUNT_OF(lengths) * (n + 1);
        double *u = NEW(work->arena, double, n + 1);
        problem_move(u, problem, point->u, lengths[attempt % COUNT_OF(lengths)], direction);
        if (workspace_correct(work, u, (Constraint){.normal = direction}) && u[n] > 0 && u[n] < 1 &&
            is_in_reach(run, u) && !root_has_shorter_period(work, u))
            PUSH(work->arena, *seeds, (FoundRoot){.u = u});
    }
}
