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

/* A narrow feature may hold a series to a fraction of its own step, so that it never meets its
 * limit. Such a step has at least this error, and counts as stiff beyond this h rho. */
#define SHORTENED_ERROR 1e-6
#define SHORTENED_REACH 0.5

/* A trial is not judged by a step after which the next may be this much longer. */
#define STILL_GROWING 1.02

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

/* For a series that was shortened, the fastest decay on the Jacobian's diagonal stands for rho. */
LANE_KERNEL static void shortened_reach(double *reach, const Integrator *it) {
    Row rate;
    EACH_LANE(lane, it->lanes)
        rate[lane] = 0;
    for (size_t i = 0; i < it->scheme->variables; i++) {
        const double *own = it->inputs.tolerances->variables[i].rate;
        EACH_LANE(lane, it->lanes)
            rate[lane] = greater(-own[lane], rate[lane]);
    }
    EACH_LANE(lane, it->lanes) {
        const double own = lesser(rate[lane] * it->step[lane], SERIES_LIMIT);
        const double used = it->used_series[lane];
        const double shortened = it->error[lane] > SHORTENED_ERROR ? used : 0;
        reach[lane] = greater(own > SHORTENED_REACH ? shortened * own * own : 0, reach[lane]);
    }
}

/* A Taylor series tells whether it is at its limit. Returns whether any lane has votes to count. */
LANE_KERNEL static bool series_reach(double *reach, const Integrator *it) {
    Row votes;
    EACH_LANE(lane, it->lanes)
        reach[lane] = SERIES_LIMIT * SERIES_LIMIT * it->used_series[lane] * it->series_stiff[lane];
    if (it->any_series && it->scheme->features)
        shortened_reach(reach, it);
    EACH_LANE(lane, it->lanes)
        votes[lane] = reach[lane] + it->steps_for[lane];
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
 * next. Flags are 0 or 1 and all loads come first, or the loop is not vectorised. */
LANE_KERNEL static void count_votes(Integrator *it, const double *reach, Policy policy) {
    const double limit = STIFF_REACH * STIFF_REACH, is_trial = policy.is_trial;
    const double entry = policy.entry * policy.entry, cost = policy.cost;
    const double patience = policy.patience;
    const double steps_to_return = policy.is_trial ? STEPS_TO_END_TRIAL : STEPS_TO_SWITCH;
    /* At the explicit method's limit a trial need not wait. */
    const double urgency = policy.is_trial ? policy.cost : 1;
    EACH_LANE(lane, it->lanes) {
        const double stiff = it->stiff[lane], own = reach[lane];
        const double rival = it->explicit_reach[lane], waits = it->extra_waits[lane];
        const double needed = (is_trial * rival + (1 - is_trial) * limit) * cost * cost;
        const double falls_short = own < needed ? stiff : 0;
        const double grows = it->proposal[lane] > STILL_GROWING * it->step[lane] ? is_trial : 0;
        const double counts = it->moved[lane] * it->regular[lane] * (1 - falls_short * grows) *
                              (1 - lesser(it->skipped_tangents[lane], 1));
        const double by_series = it->used_series[lane]; /* whose reach is 0 unless it is stiff */
        const double is_held_back = own > entry * (1 - by_series) ? 1 - stiff : 0;
        const double favours = counts * (falls_short + is_held_back);
        const double is_urgent = own > limit ? 1 - stiff : 0;
        const double votes = it->steps_for[lane] + favours * greater(is_urgent * urgency, 1);
        const double steps_against = (it->steps_against[lane] + counts) * (1 - favours);
        const double steps_for = steps_against >= STEPS_TO_RESET ? 0 : votes;
        const double enough = stiff * steps_to_return + (1 - stiff) * patience * (1 + waits);
        const double changes = steps_for >= enough ? 1 : 0, enters = changes * (1 - stiff);
        const double gains = own > CLEAR_GAIN * CLEAR_GAIN * needed ? stiff * counts : 0;
        const double most = by_series != 0 ? SERIES_LIMIT : EXPLICIT_LIMIT;
        const double new_rival = lesser(own, most * most);
        const double longer = is_trial * lesser(2 * waits + 1, MAX_EXTRA_WAITS);
        it->explicit_reach[lane] = enters * new_rival + (1 - enters) * rival;
        it->extra_waits[lane] = (1 - gains) * (enters * longer + (1 - enters) * waits);
        it->steps_against[lane] = steps_against;
        it->steps_for[lane] = steps_for * (1 - changes);
        it->stiff[lane] = fabs(stiff - changes);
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
