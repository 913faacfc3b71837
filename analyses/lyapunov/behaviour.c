#include "lyapunov/behaviour.h"

#include "base/elementary.h"
#include "dynamics/motion.h"
#include "dynamics/regime.h"

#include <math.h>

enum { SAMPLES = 16384, PIECE = 8 }; /* in the whole duration, at equal times */

/* Spans come in pairs. Their length starts at this share of the duration, and doubles while the
 * orbit has not been seen to recur for long enough. */
#define SHORTEST_SHARE (1.0 / 32)
enum { MAX_PAIRS = 5 };

/* Chaos shows in a span over which a tangent grows by e to this power. */
#define AMPLE_GROWTH 20.0

#define SAME_RANGE 0.25 /* the most by which the ends move in all, over the width */
#define NARROWER 0.99   /* a steady drift keeps its width more nearly than this */
#define NOISE_PER_RTOL 10.0
#define ROUND_OFF_NOISE 1e-13
#define NEGLIGIBLE_WIDTH 1e-6 /* over the scale: what is left of a variable that has died away */

BehaviourCheck behaviour_check_new(Arena *arena, Block *block) {
    const size_t n = block->system->variables;
    return (BehaviourCheck){block,
                            block_trial_new(arena, block->system, 0),
                            orbit_series_new(arena, block),
                            averages_new(arena, n, false),
                            NEW(arena, Row, PIECE * n),
                            NEW(arena, double, n),
                            NEW(arena, double, n),
                            block->tolerances ? interpolant_new(arena, block->integrators[0])
                                              : (Interpolant){0}};
}

/* An adaptive solver takes its own steps towards `until`, and the sample comes from its dense
 * output. Each step is fitted here if a sample falls in it. */
static void interpolate(Row *state, const BehaviourCheck *check, double time, const double *until) {
    Block *block = check->block;
    Integrator *it = check->interpolant.integrator;
    if (block->time[0] < time) {
        while (block->time[0] < time && motion_step(block, it, until))
            continue;
        if (block->active[0] != 0)
            interpolant_fit(&check->interpolant);
    }
    rows_copy(state, block->state, block->system->variables, 1);
    if (block->active[0] == 0 || !(it->start_time[0] < time && time < block->time[0]))
        return;
    const double fraction = (time - it->start_time[0]) / it->step[0];
    for (size_t i = 0; i < block->system->variables; i++)
        state[i][0] = interpolant_value(&check->interpolant, i, 0, fraction);
}

/* Gives the change in the averages, and leaves the span's extent in the block. */
static double follow_span(const BehaviourCheck *check, double duration, double share) {
    Block *block = check->block;
    const size_t n = block->system->variables, count = (size_t)(share * SAMPLES);
    const double start = block->time[0];
    Row until;
    motion_goal(until, block, share * duration);
    block_watch(block);
    if (block->tolerances)
        motion_begin(block, block->system->schemes);
    for (size_t first = 0; first < count && block_is_running(block); first += PIECE) {
        for (size_t j = 0; j < PIECE; j++) {
            if (block->tolerances) {
                const double left = (double)(count - 1 - first - j) / (double)count;
                interpolate(check->states + j * n, check, until[0] - left * (until[0] - start),
                            until);
            } else {
                motion_advance(block, duration / SAMPLES);
                rows_copy(check->states + j * n, block->state, n, 1);
            }
            check->series->shares[j] = (double)(first + j) / (double)count;
        }
        block_widen(block, check->states, PIECE);
        orbit_series_load(check->series, check->states, PIECE, 0);
        orbit_series_select(check->series, PIECE, 0);
        averages_add(&check->averages, check->series);
    }
    return averages_compare(&check->averages,
                            NOISE_PER_RTOL * block->system->spec.solver.rtol + ROUND_OFF_NOISE);
}

/* Of the variables whose range has moved: the greatest ratio of their widths, or 0 if none has. */
static double find_widening(const BehaviourCheck *check) {
    const Block *block = check->block;
    double widening = 0;
    for (size_t i = 0; i < block->system->variables; i++) {
        const double low = block->low[i][0], high = block->high[i][0];
        const double slack = NEGLIGIBLE_WIDTH * check->series->scales[i][0];
        const double moved = fabs(low - check->low[i]) + fabs(high - check->high[i]);
        if (!orbit_series_is_angle(check->series, i) && moved > SAME_RANGE * (high - low) + slack)
            widening =
                greater((high - low + slack) / (check->high[i] - check->low[i] + slack), widening);
    }
    return widening;
}

static bool is_still(const BehaviourCheck *check) {
    const Block *block = check->block;
    for (size_t i = 0; i < block->system->variables; i++)
        if (block->high[i][0] - block->low[i][0] > NEGLIGIBLE_WIDTH * check->series->scales[i][0])
            return false;
    return true;
}

/* `growth` is ln of the tangent's over one span. */
static Behaviour follow_pair(const BehaviourCheck *check, double duration, double share,
                             double growth) {
    Block *block = check->block;
    block_watch(block);
    orbit_series_begin(check->series);
    averages_clear(&check->averages);
    follow_span(check, duration, share);
    lane_gather(check->low, block->low, block->system->variables, 0);
    lane_gather(check->high, block->high, block->system->variables, 0);
    const double change = follow_span(check, duration, share), widening = find_widening(check);
    if (block->active[0] == 0)
        return block->status[0] == POINT_ESCAPED ? BEHAVIOUR_RUNNING_AWAY : BEHAVIOUR_UNKNOWN;
    if (widening == 0 && change > REGULAR_CHANGE && (growth > 1 || !is_still(check)))
        return BEHAVIOUR_RECURRENT;
    if (widening == 0)
        return is_still(check) ? BEHAVIOUR_STILL : BEHAVIOUR_REGULAR;
    if (growth > 1 && elementary_unary(ELEMENTARY_LOG, widening) > growth / 2)
        return BEHAVIOUR_RUNNING_AWAY;
    return widening < NARROWER ? BEHAVIOUR_SETTLING : BEHAVIOUR_DRIFTING;
}

Behaviour behaviour_find(const BehaviourCheck *check, double exponent, double duration) {
    Block *block = check->block;
    Behaviour behaviour = BEHAVIOUR_UNKNOWN;
    Row until;
    motion_goal(until, block, duration);
    const double growth = exponent * (until[0] - block->time[0]);
    block_trial_begin(check->trial, block, (Row){block->status[0] == POINT_OK});
    for (int pair = 0; pair < MAX_PAIRS && block_is_running(block); pair++) {
        const double share = ldexp(SHORTEST_SHARE, pair);
        if (growth > DECISIVE_GROWTH && share * growth < AMPLE_GROWTH && pair + 1 < MAX_PAIRS)
            continue;
        behaviour = follow_pair(check, duration, share, share * growth);
        if (growth > DECISIVE_GROWTH &&
            behaviour == BEHAVIOUR_SETTLING) /* it may just have arrived */
            behaviour = follow_pair(check, duration, share, share * growth);
        const bool may_be_slow_cycle =
            behaviour == BEHAVIOUR_RECURRENT && regime_is_confined(block, 0);
        if (growth > DECISIVE_GROWTH ? !may_be_slow_cycle : behaviour >= BEHAVIOUR_RECURRENT)
            break;
    }
    block_trial_end(check->trial, block);
    return behaviour;
}
