#include "continuation/precise/natural.h"

#include <math.h>

enum { MAX_STEPS = 1000, MAX_BRANCH_SWITCHES = 4, SETTLING_TURNS = 16, SETTLING_TRIES = 3 };

static const double ACCURACY = 1e-7;         /* of cycles on the way, over their separation */
static const double RESOLUTION = 1e-9;       /* of an ending, over the way to it */
static const double MAX_CHANGE = 0.25;       /* of the multipliers in one step */
static const double MERGED = 30;             /* the separation has shrunk by this from its widest */
static const double NEAR_UNIT_CIRCLE = 0.97; /* a smaller multiplier did not cause the ending */
static const double AT_UNIT_CIRCLE = 0.999;  /* and a larger one surely did */
static const double PAST_BORDER = 1e-5;      /* of the way to an ending: clear of its error */
static const double BESIDE = 1e-6;           /* of the scales: the same cycle, across a corner */
static const double CLEAR_OF_NOISE = 100;    /* a smaller separation may be the parent cycle's */

/* Newton's method may land on another cycle, such as the parent run through twice. */
static bool is_same_branch(const Cycle *next, const Cycle *cycle) {
    return fabs(next->radius - cycle->radius) < MAX_CHANGE &&
           fabs(next->trace - cycle->trace) < MAX_CHANGE * (double)(cycle->size + 1) &&
           next->separation > cycle->separation / MAX_SEPARATION_DROP;
}

static bool is_flip(const Cycle *unstable, const Cycle *stable) {
    return cimag(unstable->multiplier) == 0 && creal(unstable->multiplier) <= -1 &&
           cimag(stable->multiplier) == 0 && creal(stable->multiplier) < 0 &&
           unstable->flip_test <= 0;
}

static bool meets_border(const Cycle *cycle, const CycleProblem *problem, double step) {
    MapFamily *family = problem->family;
    if (!family->parts_at_switch)
        return false;
    Cycle beyond = cycle_copy(problem->arena, cycle, SAME_BITS);
    cycle_shift(&beyond, step);
    return family->parts_at_switch(family, cycle->points, cycle->parameter, cycle->period,
                                   beyond.points, beyond.parameter);
}

/* `way` is the change of the parameter over which the cycle was followed. */
static CycleEnding classify(const Cycle *cycle, const CycleProblem *problem, double way,
                            double widest_separation) {
    if (cycle->separation < widest_separation / MERGED)
        return END_MERGE;
    if (cycle->radius < AT_UNIT_CIRCLE && meets_border(cycle, problem, PAST_BORDER * way))
        return END_BORDER;
    if (cycle->radius < NEAR_UNIT_CIRCLE)
        return END_ABRUPT;
    if (cimag(cycle->multiplier) != 0)
        return END_TORUS;
    return creal(cycle->multiplier) > 0 ? END_FOLD : END_LOST;
}

static bool is_beside(const Cycle *next, const Cycle *cycle, const MapFamily *family) {
    for (size_t i = 0; i < cycle->size; i++)
        if (!(fabs(state_difference(family, i, next->points, cycle->points)) <
              BESIDE * family->scales[i]))
            return false;
    return true;
}

static double room_left(const Cycle *cycle, const CycleProblem *problem, double direction) {
    MPFR_DECL_INIT(end, 53);
    mpfr_set_d(end, direction > 0 ? problem->high : problem->low, MPFR_RNDN);
    return copysign(1, direction) * precise_difference(end, cycle->parameter);
}

static BranchEnd continue_branch(Cycle *cycle, const CycleProblem *problem, double step,
                                 double *covered) {
    Cycle next = cycle_copy(problem->arena, cycle, SAME_BITS);
    double widest = cycle->separation, growth = 1.5;
    *covered = fabs(step);
    for (size_t i = 0; i < MAX_STEPS; i++) {
        const double room = room_left(cycle, problem, step), least = RESOLUTION * *covered;
        if (room <= least)
            return (BranchEnd){.ending = END_RANGE};
        step = copysign(fmin(fabs(step), fmin(room, (problem->high - problem->low) / 16)), step);
        cycle_assign(&next, cycle);
        cycle_shift(&next, step);
        const bool solved = cycle_solve(&next, problem->family, ACCURACY, problem->arena);
        const bool smooth = solved && is_same_branch(&next, cycle);
        /* At a corner of the map the multipliers jump, however short the step. */
        const bool corner = solved && fabs(step) < least &&
                            next.separation > cycle->separation / MAX_SEPARATION_DROP;
        if ((smooth || corner) && cycle_is_stable(&next, 0)) {
            if (smooth)
                cycle_measure_drift(&next, cycle, problem->family);
            cycle_assign(cycle, &next);
            widest = fmax(widest, cycle->separation);
            *covered += fabs(step);
            step *= growth;
            growth = 1.5;
        } else if (smooth && is_flip(&next, cycle)) {
            cycle_measure_drift(cycle, &next, problem->family);
            return (BranchEnd){END_FLIP, step, (next.flip_test - cycle->flip_test) / step};
        } else if (corner && !smooth && cycle->radius < AT_UNIT_CIRCLE &&
                   is_beside(&next, cycle, problem->family)) {
            return (BranchEnd){.ending = END_BORDER};
        } else if (fabs(step) < least) {
            return (BranchEnd){.ending =
                                   classify(cycle, problem, copysign(*covered, step), widest)};
        } else {
            step /= 2;
            growth = 0.5;
        }
    }
    return (BranchEnd){.ending = END_LOST};
}

BranchEnd natural_continue(Cycle *cycle, const CycleProblem *problem, double step) {
    for (size_t switches = 0;; switches++) {
        double covered = 0;
        const BranchEnd stop = continue_branch(cycle, problem, step, &covered);
        if (stop.ending != END_FOLD || switches == MAX_BRANCH_SWITCHES)
            return stop;
        step = natural_switch_branch(cycle, problem, copysign(covered / 8, step), cycle->period,
                                     cycle->doubled);
        if (step == 0)
            return stop;
    }
}

/* Lets the orbit from `orbit` settle, and tries Newton's method on it now and then. */
static bool settle(Cycle *found, Cycle *orbit, const CycleProblem *problem, size_t turns,
                   size_t rounds) {
    MapFamily *family = problem->family;
    for (size_t round = 0; round < rounds; round++) {
        if (!family->advance(family, orbit->points, NULL, orbit->parameter, turns * orbit->period))
            return false;
        cycle_assign(found, orbit);
        if (cycle_solve(found, family, ACCURACY, problem->arena) && cycle_is_stable(found, 0) &&
            found->separation > CLEAR_OF_NOISE * cycle_noise(found, family))
            return true;
    }
    return false;
}

double natural_switch_branch(Cycle *cycle, const CycleProblem *problem, double step, size_t period,
                             bool doubled) {
    Cycle orbit = cycle_copy(problem->arena, cycle, SAME_BITS);
    Cycle found = cycle_copy(problem->arena, cycle, SAME_BITS);
    /* The nudge off the old cycle must be small against a size that is not known at first. */
    double nudge = cycle->doubled ? cycle->separation / 64
                                  : fmax(0x1p-40, sqrt(cycle_noise(cycle, problem->family)));
    size_t turns = SETTLING_TURNS;
    for (size_t attempt = 0; attempt < SETTLING_TRIES; attempt++, step /= 4, turns *= 3) {
        for (int side = 1; side >= (period == cycle->period ? -1 : 1); side -= 2) {
            cycle_assign(&orbit, cycle);
            if (period == cycle->period) /* the drift is unbounded at a fold */
                mpfr_add_d(orbit.parameter, orbit.parameter, step, MPFR_RNDN);
            else
                cycle_shift(&orbit, step);
            for (size_t i = 0; i < cycle->size; i++) {
                const double amount = side * nudge * problem->family->scales[i] / (double)(i + 1);
                mpfr_add_d(orbit.points + i, orbit.points + i, amount, MPFR_RNDN);
                orbit.drift[cycle->size + i] = orbit.drift[i];
            }
            orbit.period = period, orbit.doubled = doubled, orbit.separation = 1;
            if (settle(&found, &orbit, problem, turns, cycle->doubled ? 3 : 8)) {
                cycle_assign(cycle, &found);
                return step;
            }
        }
        if (cycle->doubled)
            nudge /= 64;
    }
    return 0;
}
