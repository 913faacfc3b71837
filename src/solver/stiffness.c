/* When the `auto` solver changes method. Both ways it looks at h rho, the step times the largest
 * rate in the Jacobian: the explicit method is unstable beyond about 6, and is held back well
 * before that. */
#include "solver/attempt.h"

#include <math.h>

#define STIFF_REACH 3.0 /* the h rho beyond which a step counts as stiff */

/* Hysteresis: a lane switches after this many steps that favour the other method. This many in a
 * row that do not reset the count. */
#define STEPS_TO_SWITCH 15.0
#define STEPS_TO_RESET 6.0

/* The last two stages are both at the step's end, so their slopes differ by about rho times the gap
 * between them, both in units of the tolerance. */
LANE_KERNEL static void explicit_reach(double *reach, const Integrator *it, size_t first,
                                       Row *weights) {
    const size_t n = it->scheme->variables, width = it->scheme->width;
    const size_t last = it->scheme->choice.method->tableau->stages;
    Row *gap = it->end + ATTEMPT_GAP * width + first, *slopes = it->slopes + last * width + first;
    Row change, distance;
    EACH_LANE(lane, it->lanes)
        change[lane] = distance[lane] = 0;
    for (size_t i = 0; i < n; i++)
        EACH_LANE(lane, it->lanes) {
            const double weight = weights[i][lane], apart = weight * gap[i][lane];
            const double difference =
                weight * it->step[lane] * (slopes[i][lane] - (slopes - width)[i][lane]);
            change[lane] = fma(difference, difference, change[lane]);
            distance[lane] = fma(apart, apart, distance[lane]);
        }
    EACH_LANE(lane, it->lanes)
        reach[lane] = greater(change[lane] / distance[lane], reach[lane]);
}

LANE_KERNEL static void stiff_reach(double *reach, const Integrator *it) {
    EACH_LANE(lane, it->lanes) {
        const double own = it->step[lane] * it->step[lane] * it->squared_rate[lane],
                     other = reach[lane];
        reach[lane] = it->used_stiff[lane] != 0 ? own : other;
    }
}

/* `reach` is (h rho)^2. Factoring makes a stiff step dearer by `cost`, so it must go that much
 * farther to be worth it. */
LANE_KERNEL static void count_votes(Integrator *it, const double *reach, double cost) {
    EACH_LANE(lane, it->lanes) {
        const double stiff = it->stiff[lane], counts = it->moved[lane] * it->regular[lane] *
                                                       (1 - lesser(it->skipped_tangents[lane], 1));
        const double to_explicit =
            reach[lane] < STIFF_REACH * STIFF_REACH * cost * cost ? counts : 0;
        const double to_stiff = reach[lane] > STIFF_REACH * STIFF_REACH ? counts : 0;
        const double favours = stiff != 0 ? to_explicit : to_stiff;
        const double steps_against = (it->steps_against[lane] + counts) * (1 - favours);
        const double steps_for =
            steps_against >= STEPS_TO_RESET ? 0 : it->steps_for[lane] + favours;
        const bool changes = steps_for >= (stiff != 0 ? STEPS_TO_SWITCH : STEPS_TO_SWITCH * cost);
        it->steps_against[lane] = steps_against;
        it->steps_for[lane] = changes ? 0 : steps_for;
        it->stiff[lane] = changes ? 1 - stiff : stiff;
    }
}

static double stiff_cost(const Scheme *scheme) {
    const double n = (double)scheme->variables;
    if (!scheme_uses_radau(scheme))
        return 1 + n * n / 200;
    return 1 + scheme->radau->refresh_cost / (20 * scheme->radau->iteration_cost);
}

void stiffness_review(Integrator *it) {
    Row reach, explicit;
    EACH_LANE(lane, it->lanes)
        reach[lane] = 0, explicit[lane] = it->trying[lane] - it->used_stiff[lane];
    const bool any_explicit = row_any(explicit, it->lanes);
    if (any_explicit)
        explicit_reach(reach, it, 0, it->weights);
    /* A fast variable that is exactly at rest shows only in a tangent. */
    if (any_explicit && it->scheme->tangents > 0)
        explicit_reach(reach, it, it->scheme->variables, it->inputs.inverse_units);
    if (row_any(it->used_stiff, it->lanes))
        stiff_reach(reach, it);
    count_votes(it, reach, stiff_cost(it->scheme));
}
