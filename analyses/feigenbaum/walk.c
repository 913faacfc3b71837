#include "feigenbaum/walk.h"

#include <math.h>

enum { MAX_STEPS = 1000, MAX_HANDOVERS = 4, SETTLING_TURNS = 16, SETTLING_RUNGS = 3 };

static const double ACCURACY = 1e-7;       /* of cycles on the way, over their separation */
static const double RESOLUTION = 1e-9;     /* of an ending, over the way to it */
static const double LARGEST_CHANGE = 0.25; /* of the multipliers in one step */
static const double NEAR_UNIT_CIRCLE = 0.97;

/* Newton's method may land on another cycle, such as the parent run through twice. */
static bool is_same_branch(const Cycle *next, const Cycle *cycle) {
    return fabs(next->radius - cycle->radius) < LARGEST_CHANGE &&
           fabs(next->trace - cycle->trace) < LARGEST_CHANGE * (double)(cycle->size + 1) &&
           next->separation > cycle->separation / 3;
}

static bool is_flip(const Cycle *unstable, const Cycle *stable) {
    return cimag(unstable->multiplier) == 0 && creal(unstable->multiplier) <= -1 &&
           cimag(stable->multiplier) == 0 && creal(stable->multiplier) < 0 &&
           unstable->flip_test <= 0;
}

static Ending classify(const Cycle *cycle, double widest_separation) {
    if (cycle->separation < widest_separation / 30)
        return END_MERGE;
    if (cycle->radius < NEAR_UNIT_CIRCLE)
        return END_ABRUPT;
    if (cimag(cycle->multiplier) != 0)
        return END_TORUS;
    return creal(cycle->multiplier) > 0 ? END_FOLD : END_LOST;
}

static double room_left(const Cycle *cycle, const Walker *walker, double direction) {
    MPFR_DECL_INIT(end, 53);
    mpfr_set_d(end, direction > 0 ? walker->high : walker->low, MPFR_RNDN);
    return copysign(1, direction) * parameter_difference(end, cycle->parameter);
}

static Walk walk_branch(Cycle *cycle, const Walker *walker, double step, double *walked) {
    Cycle next = cycle_copy(walker->arena, cycle, mpfr_get_prec(cycle->points));
    double widest = cycle->separation, growth = 1.5;
    *walked = fabs(step);
    for (size_t i = 0; i < MAX_STEPS; i++) {
        const double room = room_left(cycle, walker, step), least = RESOLUTION * *walked;
        if (room <= least)
            return (Walk){.ending = END_RANGE};
        step = copysign(fmin(fabs(step), fmin(room, (walker->high - walker->low) / 16)), step);
        cycle_assign(&next, cycle);
        cycle_shift(&next, step);
        const bool solved = cycle_solve(&next, walker->family, ACCURACY, walker->arena);
        const bool smooth = solved && is_same_branch(&next, cycle);
        /* At a corner of the map the multipliers jump, however short the step. */
        const bool corner = solved && fabs(step) < least && next.separation > cycle->separation / 3;
        if ((smooth || corner) && cycle_is_stable(&next)) {
            if (smooth)
                cycle_measure_drift(&next, cycle, walker->family);
            cycle_assign(cycle, &next);
            widest = fmax(widest, cycle->separation);
            *walked += fabs(step);
            step *= growth;
            growth = 1.5;
        } else if (smooth && is_flip(&next, cycle)) {
            cycle_measure_drift(cycle, &next, walker->family);
            return (Walk){END_FLIP, step, (next.flip_test - cycle->flip_test) / step};
        } else if (fabs(step) < least) {
            return (Walk){.ending = classify(cycle, widest)};
        } else {
            step /= 2;
            growth = 0.5;
        }
    }
    return (Walk){.ending = END_LOST};
}

Walk walk_while_stable(Cycle *cycle, const Walker *walker, double step) {
    for (size_t handovers = 0;; handovers++) {
        double walked = 0;
        const Walk walk = walk_branch(cycle, walker, step, &walked);
        if (walk.ending != END_FOLD || handovers == MAX_HANDOVERS)
            return walk;
        step = walk_onto_branch(cycle, walker, copysign(walked / 8, step), cycle->period,
                                cycle->doubled);
        if (step == 0)
            return walk;
    }
}

/* Lets the orbit from `orbit` settle, and tries Newton's method on it now and then. */
static bool settle(Cycle *found, Cycle *orbit, const Walker *walker, size_t turns, size_t rounds) {
    MapFamily *family = walker->family;
    for (size_t round = 0; round < rounds; round++) {
        if (!family->advance(family, orbit->points, NULL, orbit->parameter, turns * orbit->period))
            return false;
        cycle_assign(found, orbit);
        if (cycle_solve(found, family, ACCURACY, walker->arena) && cycle_is_stable(found) &&
            found->separation > 100 * cycle_noise(found, family))
            return true;
    }
    return false;
}

double walk_onto_branch(Cycle *cycle, const Walker *walker, double step, size_t period,
                        bool doubled) {
    const mpfr_prec_t bits = mpfr_get_prec(cycle->points);
    Cycle orbit = cycle_copy(walker->arena, cycle, bits);
    Cycle found = cycle_copy(walker->arena, cycle, bits);
    /* The nudge off the old cycle must be small against a size that is not known at first. */
    double nudge = cycle->doubled ? cycle->separation / 64
                                  : fmax(0x1p-40, sqrt(cycle_noise(cycle, walker->family)));
    size_t turns = SETTLING_TURNS;
    for (size_t rung = 0; rung < SETTLING_RUNGS; rung++, step /= 4, turns *= 3) {
        for (int side = 1; side >= (period == cycle->period ? -1 : 1); side -= 2) {
            cycle_assign(&orbit, cycle);
            if (period == cycle->period) /* the drift is unbounded at a fold */
                mpfr_add_d(orbit.parameter, orbit.parameter, step, MPFR_RNDN);
            else
                cycle_shift(&orbit, step);
            for (size_t i = 0; i < cycle->size; i++) {
                const double amount = side * nudge * walker->family->scales[i] / (double)(i + 1);
                mpfr_add_d(orbit.points + i, orbit.points + i, amount, MPFR_RNDN);
                orbit.drift[cycle->size + i] = orbit.drift[i];
            }
            orbit.period = period, orbit.doubled = doubled, orbit.separation = 1;
            if (settle(&found, &orbit, walker, turns, cycle->doubled ? 3 : 8)) {
                cycle_assign(cycle, &found);
                return step;
            }
        }
        if (cycle->doubled)
            nudge /= 64;
    }
    return 0;
}
