#include "dynamics/settling.h"

#include "solver/events.h"
#include "solver/taylor_dense.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A variable's turns in a window are its travel over twice its range. With this many, the window
 * has seen its whole extent. */
#define MIN_TURNS 3.5

/* Factors on the range from one window to the next. A chaotic variable's is uneven, so once it has
 * held within the first, only a change by the second counts. */
#define STEADY_RANGE 1.5
#define CHANGED_RANGE 4.0

/* Over windows that double, an exponential approach squares its ratio, which tells what is left.
 *
 * A steady drift moves an end of the extent twice as far in each window. Chance does that for two
 * windows, and so do steps that slide along a cycle, but not by much of the range. A smaller drift
 * must last twice as long. It is over when it turns back, or falls below that. */
#define MIN_DRIFT_RATIO 1.6
#define MAX_DRIFT_RATIO 2.5
#define DRIFT_STREAK 2.0
#define CLEAR_DRIFT 0.02
#define MIN_DRIFT 1e-3

/* A motion that has faded to this share of its widest no longer shows in a figure. It is followed
 * on to rest only while a window is cheap. */
#define FADED 1e-4
#define SLOWEST_FADING 0.95 /* of a range that falls one way, as a small power of the time */

/* A still variable is only slow if it moves one way, by more in each window, and by more than this
 * many times its round-off. A tiny one is on its way back if it grows by as much. */
#define ONE_WAY 1.1
#define GROWING 1.2
#define CLEAR_OF_ROUND_OFF 1e3

#define HELD 1e-7 /* of its size: the range of a tiny variable that has stopped falling */

typedef struct {
    Row value, earlier; /* of the low or the high end, in this window and the one before */
    Row shift, streak, drifts;
} ExtentEnd;

struct VariableWindow {
    _Alignas(VECTOR_ALIGNMENT) Row position; /* an angle's is never reduced */
    Row travel;
    ExtentEnd low, high;
    Row widest, recurrent;
};

Settling settling_new(Arena *arena, Block *block) {
    const size_t n = block->system->variables;
    return (Settling){block, rest_new(arena, block), NEW(arena, VariableWindow, n),
                      NEW(arena, double, n)};
}

void settling_begin(const Settling *settling) {
    const Block *block = settling->block;
    for (size_t i = 0; i < block->system->variables; i++) {
        VariableWindow *own = memset(&settling->variables[i], 0, sizeof *own);
        EACH_LANE(lane, block->lanes) {
            own->position[lane] = own->low.value[lane] = own->high.value[lane] =
                block->state[i][lane];
            own->low.earlier[lane] = own->high.earlier[lane] = NAN;
        }
    }
}

void settling_add_rows(LaneRows *rows, const Settling *settling) {
    lane_rows_add(rows, settling->variables,
                  ROWS_IN(VariableWindow, settling->block->system->variables));
}

/* A step from one event to the next, such as a ball's whole flight, may begin and end at one value.
 */
static void add_middles(const Settling *settling, const Integrator *integrator) {
    const Block *block = settling->block;
    const Events *events = integrator->events;
    bool fitted = false;
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (integrator->moved[lane] * events->passed[lane] * events->cut[lane] == 0 ||
            integrator->used_series[lane] != 0)
            continue;
        if (!fitted)
            interpolant_fit(&events->interpolant);
        fitted = true;
        interpolant_lane(settling->middle, &events->interpolant, lane, 0.5);
        for (size_t i = 0; i < block->system->variables; i++) {
            VariableWindow *own = &settling->variables[i];
            const double middle = settling->middle[i], start = integrator->start[i][lane],
                         end = integrator->end[i][lane];
            if (isfinite(block->angle_periods[i][lane]))
                continue;
            own->travel[lane] += fabs(middle - start) + fabs(end - middle) - fabs(end - start);
            own->low.value[lane] = lesser(middle, own->low.value[lane]);
            own->high.value[lane] = greater(middle, own->high.value[lane]);
        }
    }
}

LANE_KERNEL void settling_add_step(const Settling *settling, const Integrator *integrator) {
    const Block *block = settling->block;
    if (integrator->events)
        add_middles(settling, integrator);
    if (integrator->any_series) /* whose step may span a third of a turn */
        taylor_dense_inner(integrator->spare, integrator->spare + block->system->variables,
                           integrator);
    for (size_t i = 0; i < block->system->variables; i++) {
        VariableWindow *own = &settling->variables[i];
        const double *start = integrator->start[i], *end = integrator->end[i];
        const double *period = block->angle_periods[i],
                     *inner = integrator->any_series ? integrator->spare[i] : start;
        EACH_LANE(lane, block->lanes) {
            /* A reset lies between the last step's end and this one's start. */
            const double before = own->position[lane], from = start[lane], to = end[lane];
            const bool moved = integrator->moved[lane] != 0,
                       turns = period[lane] < (double)INFINITY;
            const double first = (moved & !turns) ? from : before;
            const double last = moved ? (turns ? before + (to - from) : to) : before;
            const double between = inner[lane], middle = (moved & !turns) ? between : first;
            own->travel[lane] += fabs(first - before) + fabs(middle - first) + fabs(last - middle);
            own->position[lane] = last;
            own->low.value[lane] =
                lesser(lesser(lesser(first, middle), last), own->low.value[lane]);
            own->high.value[lane] =
                greater(greater(greater(first, middle), last), own->high.value[lane]);
        }
    }
}

static bool end_drifts(ExtentEnd *end, size_t lane, double range) {
    const double shift = end->value[lane] - end->earlier[lane], ratio = shift / end->shift[lane];
    const double streak =
        ratio > MIN_DRIFT_RATIO && ratio < MAX_DRIFT_RATIO ? end->streak[lane] + 1 : 0;
    const bool begins = streak >= (fabs(shift) > CLEAR_DRIFT * range ? 1 : 2) * DRIFT_STREAK;
    end->drifts[lane] = (begins || (end->drifts[lane] != 0 && ratio > 0)) &&
                        fabs(shift) * lesser(ratio * ratio, 1) > MIN_DRIFT * range;
    end->streak[lane] = streak;
    end->shift[lane] = shift;
    return end->drifts[lane] != 0;
}

static bool within(double ratio, double factor) {
    return ratio < factor && ratio > 1 / factor;
}

static WindowVerdict judge_still(const Settling *settling, size_t variable, size_t lane,
                                 double growth) {
    const VariableWindow *own = &settling->variables[variable];
    const double low = own->low.value[lane], high = own->high.value[lane];
    const double size = greater(fabs(low), fabs(high));
    const double earlier = greater(fabs(own->low.earlier[lane]), fabs(own->high.earlier[lane]));
    VariableTolerance *tolerance = &settling->block->tolerances->variables[variable];
    const double round_off = CLEAR_OF_ROUND_OFF * (DBL_EPSILON * size + tolerance->floor[lane]);
    const bool creeps =
        own->travel[lane] < ONE_WAY * (high - low) && !(growth < GROWING) && high - low > round_off;
    const bool is_clear = size > round_off;
    /* A level that it holds is its scale from now on, however far it fell to get there. */
    if (is_clear && GROWING * size > earlier)
        tolerance->scale[lane] = size;
    return (WindowVerdict){
        creeps || (is_clear && size > GROWING * earlier) ? MOTION_SLOW : MOTION_STILL,
        .falls = is_clear && high - low > HELD * size &&
                 fabs(own->position[lane]) > DEEPEST_REST * tolerance->peak[lane]};
}

static WindowVerdict judge_variable(const Settling *settling, size_t variable, size_t lane,
                                    double duration, double steps) {
    VariableWindow *own = &settling->variables[variable];
    const double low = own->low.value[lane], high = own->high.value[lane], range = high - low;
    const double growth = range / (own->high.earlier[lane] - own->low.earlier[lane]);
    const double period = settling->block->phase_periods[variable][lane];
    const bool drifts = end_drifts(&own->low, lane, range) + end_drifts(&own->high, lane, range);
    own->widest[lane] = greater(range, own->widest[lane]);
    if (range <= rest_still_distance(settling->block, variable, lane, greater(-low, high)))
        return judge_still(settling, variable, lane, growth);
    const bool rotates = range > period;
    const double turns = own->travel[lane] / (rotates ? period : 2 * range);
    const double turn = turns >= MIN_TURNS ? duration / turns : 0;
    if (range * growth * growth < FADED * own->widest[lane] &&
        growth < (turn > 0 ? 1 / STEADY_RANGE : SLOWEST_FADING) && steps > CHEAP_WINDOW)
        return (WindowVerdict){MOTION_RECURRENT, .turn = turn};
    const double allowed = own->recurrent[lane] != 0 ? CHANGED_RANGE : STEADY_RANGE;
    own->recurrent[lane] = turn > 0 && (rotates || (within(growth, allowed) && !drifts));
    return (WindowVerdict){own->recurrent[lane] != 0 ? MOTION_RECURRENT
                           : turn > 0                ? MOTION_DRIFTING
                                                     : MOTION_SLOW,
                           .turn = turn};
}

static void open_window(VariableWindow *own, size_t lane) {
    own->low.earlier[lane] = own->low.value[lane];
    own->high.earlier[lane] = own->high.value[lane];
    own->low.value[lane] = own->high.value[lane] = own->position[lane];
    own->travel[lane] = 0;
}

WindowVerdict settling_judge(const Settling *settling, size_t lane, double duration, double steps) {
    const System *system = settling->block->system;
    /* A variable that nothing reads may pile up for ever. */
    WindowVerdict verdict = {.motion = MOTION_STILL};
    bool any_still = false, unread_moves = false;
    for (size_t i = 0; i < system->variables; i++) {
        const WindowVerdict own = judge_variable(settling, i, lane, duration, steps);
        open_window(&settling->variables[i], lane);
        const bool matters =
            system->is_read[i] || isfinite(settling->block->phase_periods[i][lane]);
        verdict.turn = greater(own.turn, verdict.turn);
        unread_moves |= !matters && own.motion != MOTION_STILL;
        if (!matters)
            continue;
        any_still |= own.motion == MOTION_STILL;
        verdict.motion = own.motion > verdict.motion ? own.motion : verdict.motion;
        verdict.falls |= own.falls && steps <= CHEAP_WINDOW;
    }
    if (verdict.motion == MOTION_STILL && unread_moves)
        verdict.motion = MOTION_RECURRENT;
    /* A change may be too slow to show in a double. A drive may be between two pulses. */
    if (verdict.motion == MOTION_STILL && any_still && !system->is_forced &&
        !rest_is_balanced(&settling->rest, lane))
        verdict.motion = MOTION_SLOW;
    return verdict;
}
