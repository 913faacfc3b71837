#include "equilibria/branch.h"

#include "equilibria/special.h"

#include <math.h>
#include <string.h>

#define LONGEST_STEP 0.03
#define SHORTEST_STEP 1e-10
#define MIN_COSINE 0.995 /* between successive tangents */
#define SAME_POINT 1e-7
#define SAME_SPECIAL 1e-4

enum { MAX_POINTS = 200000, MAX_POINTS_EACH_WAY = 40000, RECENT_POINTS = 4, MAX_SWITCHES = 8 };

/* Whether u is the root that lies across from the chord between a and b. */
static bool lies_between(Tracer *tracer, const double *u, const double *a, const double *b) {
    Newton *newton = tracer->examiner->newton;
    const Field *field = newton->field;
    const size_t n = field->n;
    if (fabs(u[n] - a[n]) > 2 * tracer->longest_step)
        return false;
    const double length = field_distance(field, a, b);
    if (!(length > 0) || field_distance(field, a, u) > 1.1 * length)
        return false;
    for (size_t j = 0; j <= n; j++) {
        newton->chord[j] = field_difference(field, b, a, j);
        newton->probe[j] = field_difference(field, u, a, j);
    }
    const double share = field_dot(field, u, newton->probe, newton->chord) /
                         field_dot(field, u, newton->chord, newton->chord);
    if (share < -0.01 || share > 1.01)
        return false;
    field_between(newton->probe, field, a, b, share);
    return newton_solve(newton, newton->probe, (Constraint){.normal = newton->chord},
                        NEWTON_FROM_NEARBY) &&
           field_distance(field, u, newton->probe) < SAME_POINT;
}

static bool lies_on(Tracer *tracer, const double *u, const EquilibriumList *points,
                    size_t ignored) {
    Field *field = tracer->examiner->field;
    double *image = memcpy(tracer->examiner->newton->image, u, (field->n + 1) * sizeof *u);
    for (size_t phase = 0; phase < field->period; phase++) {
        if (phase > 0)
            field_advance(field, image);
        for (size_t i = 1; i + ignored < points->count; i++)
            if (lies_between(tracer, image, points->items[i - 1].u, points->items[i].u))
                return true;
    }
    return false;
}

static bool is_known(Tracer *tracer, const double *u) {
    for (size_t i = 0; i < tracer->branches.count; i++)
        if (lies_on(tracer, u, &tracer->branches.items[i].points, 0))
            return true;
    return false;
}

/* Whether b is close to the cycle through a, after `first` of its steps or more. */
static bool meets_cycle(Tracer *tracer, const double *a, const double *b, size_t first) {
    Field *field = tracer->examiner->field;
    double *image = memcpy(tracer->examiner->newton->image, a, (field->n + 1) * sizeof *a);
    for (size_t phase = 0; phase < field->period; phase++) {
        if (phase > 0)
            field_advance(field, image);
        if (phase >= first && field_distance(field, b, image) < SAME_SPECIAL)
            return true;
    }
    return false;
}

static void add_point(Tracer *tracer, EquilibriumList *points, Equilibrium point) {
    Arena *arena = tracer->examiner->arena;
    const size_t n = tracer->examiner->field->n;
    for (size_t i = 0; i < tracer->specials.count && point.special != SPECIAL_NONE; i++) {
        const Equilibrium *other = &tracer->specials.items[i];
        if (other->special == point.special && fabs(other->u[n] - point.u[n]) < SAME_POINT &&
            meets_cycle(tracer, other->u, point.u, 0))
            point.special = SPECIAL_NONE;
    }
    if (point.special != SPECIAL_NONE)
        PUSH(arena, tracer->specials, point);
    PUSH(arena, *points, point);
    tracer->points++;
}

/* One step of predictor and corrector, which stops short at an end of the sweep. */
static bool try_step(Equilibrium *next, Tracer *tracer, const Equilibrium *last, double length) {
    Examiner *examiner = tracer->examiner;
    const Field *field = examiner->field;
    const size_t n = field->n;
    const double place = last->u[n] + length * last->tangent[n];
    const bool at_end = place <= 0 || place >= 1;
    if (at_end && last->tangent[n] != 0)
        length = ((place > 0) - last->u[n]) / last->tangent[n];
    double *predicted = NEW(examiner->arena, double, n + 1);
    for (size_t j = 0; j <= n; j++)
        predicted[j] = last->u[j] + length * last->tangent[j];
    if (at_end)
        predicted[n] = place > 0;
    double *u = field_copy(examiner->arena, field, predicted);
    if (!newton_solve(examiner->newton, u,
                      at_end ? AT_ONE_PARAMETER : (Constraint){.normal = last->tangent},
                      NEWTON_FROM_NEARBY) ||
        field_distance(field, predicted, u) > 0.1 * length || u[n] < 0 || u[n] > 1)
        return false;
    double *tangent = branch_tangent(examiner, u, last->tangent);
    const bool smooth =
        tangent && field_dot(field, u, tangent, last->tangent) >
                       MIN_COSINE * sqrt(field_dot(field, u, last->tangent, last->tangent));
    if (!smooth && !at_end)
        return false;
    *next = equilibrium_examine(examiner, u);
    next->tangent = smooth ? tangent : last->tangent;
    return true;
}

static bool is_in_reach(const Tracer *tracer, const double *u) {
    const Field *field = tracer->examiner->field;
    for (size_t j = 0; j < field->n; j++)
        if (field->turns[j] == 0 && fabs(u[j]) > tracer->reach[j])
            return false;
    /* One point of a cycle may leave the region while another stays. */
    return field->period > 1 || search_contains(tracer->search, u);
}

/* Returns false if the branch ends on the way: a cycle ends where it shrinks to a shorter one. */
static bool add_specials(Tracer *tracer, EquilibriumList *points, const EquilibriumList *found) {
    for (size_t i = 0; i < found->count; i++) {
        Equilibrium point = found->items[i];
        const bool shrunk =
            point.special == SPECIAL_BRANCH && meets_cycle(tracer, point.u, point.u, 1);
        if (shrunk && tracer->examiner->field->period % 2 == 0)
            point.special = SPECIAL_FLIP;
        add_point(tracer, points, point);
        if (shrunk)
            return false;
    }
    return true;
}

static void mark_dead_end(Tracer *tracer, EquilibriumList *points) {
    Equilibrium last = points->items[points->count - 1];
    const double place = last.u[tracer->examiner->field->n];
    if (points->count == 1 || place < 1e-6 || place > 1 - 1e-6)
        return;
    points->count--;
    last.special = SPECIAL_BORDER;
    add_point(tracer, points, last);
}

/* If a step has passed the branch's first point, in any phase, ends the loop exactly there. */
static bool closes(Tracer *tracer, Branch *branch, const Equilibrium *last,
                   const Equilibrium *next) {
    Field *field = tracer->examiner->field;
    if (branch->points.count <= RECENT_POINTS)
        return false;
    Equilibrium first = branch->points.items[0];
    first.u = field_copy(tracer->examiner->arena, field, first.u);
    first.special = SPECIAL_NONE;
    for (size_t phase = 0; phase < field->period && !branch->closed; phase++) {
        if (phase > 0)
            field_advance(field, first.u);
        branch->closed = lies_between(tracer, first.u, last->u, next->u);
    }
    if (branch->closed)
        add_point(tracer, &branch->points, first);
    return branch->closed;
}

/* Extends a branch from its last point, until the branch ends or runs into what is known. */
static fg_status extend(Tracer *tracer, Branch *branch, Diagnostic *diagnostic) {
    EquilibriumList *points = &branch->points;
    const size_t n = tracer->examiner->field->n, first = points->count;
    for (double length = tracer->longest_step / 4;;) {
        const Equilibrium last = points->items[points->count - 1];
        if (!reporter_progress(tracer->search->reporter, tracer->done, 1))
            return CANCEL(diagnostic, "the continuation was interrupted");
        if (points->count - first >= MAX_POINTS_EACH_WAY || tracer->points >= MAX_POINTS) {
            tracer->cut_short = true;
            return FG_OK;
        }
        if ((last.u[n] == 0 && last.tangent[n] <= 0) || (last.u[n] == 1 && last.tangent[n] >= 0))
            return FG_OK;
        length = fmin(fmin(length, LONGEST_STEP), tracer->longest_step / fabs(last.tangent[n]));
        Equilibrium next;
        EquilibriumList found;
        if (!try_step(&next, tracer, &last, length) ||
            !special_locate(&found, tracer->examiner, &last, &next)) {
            if ((length *= 0.4) > SHORTEST_STEP)
                continue;
            mark_dead_end(tracer, points);
            return FG_OK;
        }
        if (!is_in_reach(tracer, next.u)) {
            if ((length *= 0.4) > 1e-4)
                continue;
            return FG_OK;
        }
        if (!add_specials(tracer, points, &found))
            return FG_OK;
        if (closes(tracer, branch, &last, &next))
            return FG_OK;
        const bool rejoins =
            length > 100 * SAME_POINT &&
            (lies_on(tracer, next.u, points, RECENT_POINTS) || is_known(tracer, next.u));
        add_point(tracer, points, next);
        if (rejoins)
            return FG_OK;
        length *= 1.5;
    }
}

static void reverse(EquilibriumList *points) {
    for (size_t i = 0, j = points->count - 1; i < j; i++, j--) {
        const Equilibrium first = points->items[i];
        points->items[i] = points->items[j];
        points->items[j] = first;
    }
}

fg_status branch_follow(Tracer *tracer, const double *seed, Diagnostic *diagnostic) {
    Examiner *examiner = tracer->examiner;
    const Field *field = examiner->field;
    const size_t n = field->n;
    if (tracer->points >= MAX_POINTS || is_known(tracer, seed) ||
        linear_kernel(examiner->newton->linear, seed, (Constraint){0}, 1e-12) != 1)
        return FG_OK;
    double *down = NEW(examiner->arena, double, n + 1), *up = NEW(examiner->arena, double, n + 1);
    linear_kernel_vector(up, examiner->newton->linear, 0);
    const double side = copysign(1, up[n]);
    for (size_t j = 0; j <= n; j++)
        up[j] *= side, down[j] = -up[j];
    Branch branch = {.period = field->period};
    Equilibrium start = equilibrium_examine(examiner, seed);
    start.tangent = down;
    add_point(tracer, &branch.points, start);
    TRY(extend(tracer, &branch, diagnostic));
    reverse(&branch.points);
    branch.points.items[branch.points.count - 1].tangent = up;
    if (!branch.closed)
        TRY(extend(tracer, &branch, diagnostic));
    PUSH(examiner->arena, tracer->branches, branch);
    return FG_OK;
}

void branch_switch(SolutionList *seeds, Tracer *tracer, const Equilibrium *point) {
    Examiner *examiner = tracer->examiner;
    Newton *newton = examiner->newton;
    const Field *field = examiner->field;
    const size_t n = field->n;
    size_t count =
        linear_kernel(newton->linear, point->u, (Constraint){.normal = point->tangent}, 1e-4);
    count = count < MAX_SWITCHES ? count : MAX_SWITCHES;
    double *directions = NEW(examiner->arena, double, count *(n + 1));
    for (size_t k = 0; k < count; k++)
        linear_kernel_vector(directions + k * (n + 1), newton->linear, k);
    static const double lengths[] = {1e-2, -1e-2, 1e-3, -1e-3};
    for (size_t attempt = 0; attempt < count * COUNT_OF(lengths); attempt++) {
        const double *direction = directions + attempt / COUNT_OF(lengths) * (n + 1);
        double *u = NEW(examiner->arena, double, n + 1);
        for (size_t j = 0; j <= n; j++)
            u[j] = point->u[j] + lengths[attempt % COUNT_OF(lengths)] * direction[j];
        if (newton_solve(newton, u, (Constraint){.normal = direction}, NEWTON_FROM_NEARBY) &&
            u[n] > 0 && u[n] < 1 && is_in_reach(tracer, u) && !root_repeats_early(newton, u))
            PUSH(examiner->arena, *seeds, (Solution){.u = u});
    }
}
