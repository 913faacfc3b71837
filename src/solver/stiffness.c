/* When the `auto` solver changes method. Both ways it looks at h rho, the step times the largest
 * rate in the Jacobian: the explicit method is unstable beyond about 6, and is held back well
 * before that. */
#include "solver/attempt.h"

#include <math.h>

#define STIFF_REACH 3.0  /* the h rho beyond which a step counts as stiff */
#define SERIES_LIMIT 7.0 /* the h rho up to which a Taylor series is stable */

/* At a tight tolerance a fast variable that others drive holds the explicit step down to about this
 * h rho, so `radau` is given a trial from here on. */
#define TRIAL_REACH 1.0
#define EXPLICIT_LIMIT 6.0
#define STEPS_TO_END_TRIAL 6.0
#define CLEAR_GAIN 4.0
#define MAX_EXTRA_WAITS 255.0

/* A step of `radau` costs this many explicit ones in a sweep, and more for the operations that it
 * spends on factoring. A small model also pays for control lane by lane, and for the explicit
 * vectors that go on beside it. A large one is mostly run alone, where `radau` is the cheaper. */
#define RADAU_COST 2.0
#define SMALL_MODEL_OVERHEAD 2500.0
#define STEPS_PER_REFRESH 8.0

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
        reach[lane] = greater(it->used_pair[lane] * change[lane] / distance[lane], reach[lane]);
}

/* A Taylor series tells whether it is at its limit. Returns whether any lane has votes to count. */
LANE_KERNEL static bool series_reach(double *reach, const Integrator *it) {
    Row votes;
    EACH_LANE(lane, it->lanes) {
        reach[lane] = SERIES_LIMIT * SERIES_LIMIT * it->used_series[lane] * it->series_stiff[lane];
        votes[lane] = reach[lane] + it->steps_for[lane];
    }
    return it->any_pair || it->any_stiff || row_any(votes, it->lanes);
}

LANE_KERNEL static void stiff_reach(double *reach, const Integrator *it) {
    EACH_LANE(lane, it->lanes) {
        const double own = it->step[lane] * it->step[lane] * it->squared_rate[lane],
                     other = reach[lane];
        reach[lane] = it->used_stiff[lane] != 0 ? own : other;
    }
}

/* How a lane chooses between the methods. */
typedef struct {
    double entry;    /* the h rho beyond which an explicit step speaks for the stiff method */
    double cost;     /* of a stiff step, in explicit ones, so it must go that much farther */
    double patience; /* the steps that must speak for the stiff method */
    bool is_trial; /* the stiff method must beat the explicit steps as they were, not their limit */
} Policy;

static Policy policy_of(const Scheme *scheme) {
    const double n = (double)scheme->variables, dense = 1 + n * n / 200;
    if (!scheme_uses_radau(scheme))
        return (Policy){STIFF_REACH, dense, STEPS_TO_SWITCH * dense, false};
    const RadauPlan *plan = scheme->radau;
    const double overhead = scheme_always_uses_radau(scheme) ? 0 : SMALL_MODEL_OVERHEAD;
    const double cost =
        RADAU_COST + (overhead + plan->refresh_cost / STEPS_PER_REFRESH) / plan->iteration_cost;
    return (Policy){TRIAL_REACH, cost, STEPS_TO_SWITCH * cost, true};
}

/* `reach` is (h rho)^2. A trial of the stiff method that gains little doubles the wait for the
 * next. */
LANE_KERNEL static void count_votes(Integrator *it, const double *reach, Policy policy) {
    const double limit = STIFF_REACH * STIFF_REACH, is_trial = policy.is_trial;
    const double steps_to_return = policy.is_trial ? STEPS_TO_END_TRIAL : STEPS_TO_SWITCH;
    /* At the explicit method's limit a trial need not wait. */
    const double urgency = policy.is_trial ? policy.cost : 1;
    EACH_LANE(lane, it->lanes) {
        const double stiff = it->stiff[lane], counts = it->moved[lane] * it->regular[lane] *
                                                       (1 - lesser(it->skipped_tangents[lane], 1));
        const double rival = it->explicit_reach[lane], waits = it->extra_waits[lane];
        const double needed = (is_trial != 0 ? rival : limit) * policy.cost * policy.cost;
        const double to_explicit = reach[lane] < needed ? counts : 0;
        const double to_stiff = reach[lane] > policy.entry * policy.entry ? counts : 0;
        const double favours = stiff != 0 ? to_explicit : to_stiff;
        const double votes = ((stiff == 0) & (reach[lane] > limit)) ? urgency * favours : favours;
        const double steps_against = (it->steps_against[lane] + counts) * (1 - favours);
        const double steps_for = steps_against >= STEPS_TO_RESET ? 0 : it->steps_for[lane] + votes;
        const bool changes =
            steps_for >= (stiff != 0 ? steps_to_return : policy.patience * (1 + waits));
        const bool enters = changes & (stiff == 0);
        const bool gains = (stiff * counts != 0) & (reach[lane] > CLEAR_GAIN * CLEAR_GAIN * needed);
        const double most = it->used_series[lane] != 0 ? SERIES_LIMIT : EXPLICIT_LIMIT;
        it->explicit_reach[lane] = enters ? lesser(reach[lane], most * most) : rival;
        it->extra_waits[lane] = gains    ? 0
                                : enters ? is_trial * lesser(2 * waits + 1, MAX_EXTRA_WAITS)
                                         : waits;
        it->steps_against[lane] = steps_against;
        it->steps_for[lane] = changes ? 0 : steps_for;
        it->stiff[lane] = changes ? 1 - stiff : stiff;
    }
}

void stiffness_review(Integrator *it) {
    Row reach;
    if (!series_reach(reach, it))
        return;
    if (it->any_pair)
        explicit_reach(reach, it, 0, it->weights);
    /* A fast variable that is exactly at rest shows only in a tangent. */
    if (it->any_pair && it->scheme->tangents > 0)
        explicit_reach(reach, it, it->scheme->variables, it->inputs.inverse_units);
    if (it->any_stiff)
        stiff_reach(reach, it);
    count_votes(it, reach, policy_of(it->scheme));
}
