#include "dynamics/pace.h"

#include "dynamics/motion.h"
#include "dynamics/packing.h"

#include <math.h>

#define TURN_UNITS 3.0        /* so that the measured time holds some 700 turns */
#define SLOW_TURN_UNITS 12.0  /* or 170, where each may be a burst of many steps */
#define RESTING_UNITS 64000.0 /* where nothing goes round, a brief run confirms it */
#define SETTLING_UNITS 1000.0 /* the most for settling, so that measuring takes twice as long */

/* The usual unit serves down to this share of it, and for turns up to this many of it. Beyond them
 * the unit rises with the square of the turn until it catches up, so that no cost jumps. */
#define LEAST_USUAL 0.125
#define LONGEST_USUAL_TURN 32.0

/* Budgets of steps, which a model of the usual pace is never held to. A slow variable may hide a
 * whole burst, and a drifting extent only blurs the result. */
#define MAX_SLOW_STEPS 4e5
#define MAX_DRIFTING_STEPS 1e5
#define MAX_MEASURED_STEPS 1e5

/* A drift that costs no steps is given up after this many usual units. */
#define MAX_UNITS 1e45

/* An orbit that is at rest after fewer steps began there, and has shown no pace. */
#define MIN_SHOWING_STEPS 32.0

#define RELAXING 16.0 /* e-folds, which bring a mode to what counts as still */

#define LOOK_SHARE 0.5 /* of the transient so far, for a watcher's look */

#define FIRST_WINDOW_STEPS 4.0
#define FIRST_STROBED_WINDOW (1.0 / 32) /* of the usual transient: some six periods */

Pace *pace_new(Arena *arena, Block *block, Durations durations) {
    Pace *pace = NEW(arena, Pace, 1);
    pace->block = block;
    pace->durations = durations;
    pace->least_transient = USUAL_TRANSIENT;
    if (durations.paces_transient || durations.paces_time) {
        pace->settling = settling_new(arena, block);
        pace->trial = block_trial_new(arena, block->system, 0);
    }
    return pace;
}

/* The least `base` times a power of 2 that reaches `value`. */
static double round_up(double value, double base) {
    int exponent;
    const double mantissa = frexp(value / base, &exponent);
    return ldexp(base, exponent - (mantissa == 0.5));
}

static bool is_strobed(const Pace *pace) {
    return pace->block->system->spec.sampling.kind == SAMPLING_STROBE;
}

/* Where nothing goes round, there is little to measure. */
static bool is_brief(const Pace *pace, WindowVerdict verdict) {
    return verdict.turn == 0 && !pace->durations.follows_tangents && !is_strobed(pace) &&
           !pace->block->system->is_forced;
}

static double choose_unit(const Pace *pace, size_t lane, WindowVerdict verdict, double window) {
    const double usual = pace->least_unit[lane], settled = pace->settled_since[lane];
    if (is_brief(pace, verdict))
        return round_up(settled / RESTING_UNITS, usual);
    const double needed = settled / SETTLING_UNITS;
    const double affordable = MAX_MEASURED_STEPS / pace->window_steps[lane] * window / USUAL_TIME;
    const double excess = verdict.turn / (LONGEST_USUAL_TURN * usual);
    const double eased = usual * greater(excess * excess, 1);
    const double slow = lesser(lesser(verdict.turn / SLOW_TURN_UNITS, eased), affordable);
    const double by_turn = lesser(verdict.turn / TURN_UNITS, greater(slow, usual));
    const double wanted = greater(by_turn, needed);
    /* Only a motion that goes round shows that a drive has nothing slower in store. */
    const bool may_shorten =
        !is_strobed(pace) && (verdict.turn > 0 || (!pace->block->system->is_forced &&
                                                   pace->steps[lane] > MIN_SHOWING_STEPS));
    if (wanted <= usual && (wanted >= LEAST_USUAL * usual || !may_shorten))
        return usual;
    return round_up(wanted, usual);
}

/* A slow mode may lie beneath fast terms that cancel, as the total does in a fast exchange. Rest
 * counts once the slowest that is not marginal has had its time, if that takes few steps. */
static bool hides_slow_mode(Pace *pace, size_t lane, double elapsed) {
    const System *system = pace->block->system;
    if (system->is_forced || pace->window_steps[lane] > CHEAP_WINDOW)
        return false;
    const Mode *modes =
        elapsed < pace->relaxed_by[lane] ? NULL : rest_modes(&pace->settling.rest, lane);
    for (size_t i = 0; modes && i < system->variables; i++)
        if (!mode_is_neutral(&modes[i]))
            pace->relaxed_by[lane] =
                greater(RELAXING / fabs(modes[i].growth), pace->relaxed_by[lane]);
    return elapsed < pace->relaxed_by[lane];
}

/* Returns whether the lane's transient is over. */
static bool judge_window(Pace *pace, size_t lane, double elapsed) {
    const double window = elapsed - pace->window_start[lane], usual = pace->least_unit[lane];
    const WindowVerdict verdict =
        settling_judge(&pace->settling, lane, window, pace->window_steps[lane]);
    const bool is_short = elapsed < USUAL_TRANSIENT * usual;
    /* Until something is seen to go round, a crawl is a fault of the solver and not a fast model.
     */
    block_set_horizon(pace->block, lane,
                      (verdict.turn > 0 || !is_short ? elapsed : USUAL_TRANSIENT * usual) *
                          (1 + USUAL_TIME / USUAL_TRANSIENT));
    if (verdict.motion >= MOTION_DRIFTING) {
        const double budget = verdict.motion == MOTION_SLOW ? MAX_SLOW_STEPS : MAX_DRIFTING_STEPS;
        const bool is_fast = verdict.turn > 0 && verdict.turn < LEAST_USUAL * TURN_UNITS * usual;
        /* Steps that keep shrinking are left to step control, which tells an escape by them. */
        const bool may_escape = pace->block->integrators[0]->slowing[lane] > 1;
        pace->settled_since[lane] = 0;
        pace->unit[lane] = greater(
            round_up(elapsed / (is_brief(pace, verdict) ? RESTING_UNITS : USUAL_TIME), usual),
            is_fast ? 0 : usual);
        pace->unsettled[lane] = (pace->steps[lane] > budget && !may_escape &&
                                 (!is_short || (is_fast && !is_strobed(pace)))) ||
                                elapsed > MAX_UNITS * usual;
        return pace->unsettled[lane] != 0;
    }
    if (pace->settled_since[lane] == 0)
        pace->settled_since[lane] = elapsed;
    pace->unit[lane] = choose_unit(pace, lane, verdict, window);
    if (verdict.motion == MOTION_STILL && elapsed <= MAX_UNITS * usual &&
        (verdict.falls || hides_slow_mode(pace, lane, elapsed))) {
        pace->block->tolerances->phase[lane] = 0; /* the round-off grows with these steps */
        pace->settled_since[lane] = 0;
        return false;
    }
    pace->offered[lane] = verdict.turn > 0 && pace->watcher.look && pace->durations.paces_transient;
    pace->at_rest[lane] = verdict.motion == MOTION_STILL && !pace->block->system->is_forced;
    return pace->at_rest[lane] != 0 || elapsed >= pace->least_transient * pace->unit[lane];
}

/* Windows end at the usual transient times powers of 2. The first is found from the first step. */
static void end_window(Pace *pace, size_t lane) {
    const double usual = USUAL_TRANSIENT * pace->least_unit[lane];
    const double elapsed = pace->block->time[lane] - pace->origin[lane];
    double next = round_up(FIRST_WINDOW_STEPS * elapsed, usual);
    if (pace->window_start[lane] < 0) {
        pace->window_start[lane] = 0;
        next = is_strobed(pace) ? FIRST_STROBED_WINDOW * usual : next;
    } else {
        const double end = round_up(0.75 * elapsed, usual); /* without the round-off of the time */
        if (judge_window(pace, lane, end)) {
            pace->window_start[lane] = INFINITY;
            pace->offered[lane] = 0;
            return;
        }
        pace->window_start[lane] = end;
        pace->window_steps[lane] = 0;
        next = 2 * end;
        /* Few lanes go on beyond the usual transient. They pause, and are packed. */
        pace->paused[lane] = end >= usual || pace->offered[lane] != 0;
    }
    (pace->paused[lane] != 0 ? pace->resumes_until : pace->until)[lane] = pace->origin[lane] + next;
}

LANE_KERNEL static bool count_steps(double *ended, Pace *pace, const double *moved) {
    const double *time = pace->block->time;
    EACH_LANE(lane, pace->block->lanes) {
        const double own = moved[lane];
        const bool is_first = (pace->window_start[lane] < 0) & (time[lane] > pace->origin[lane]);
        pace->steps[lane] += own;
        pace->window_steps[lane] += own;
        ended[lane] = (is_first | (time[lane] >= pace->until[lane])) ? own : 0;
    }
    return row_any(ended, pace->block->lanes);
}

/* Runs the lanes in `moving` until each has ended its transient or paused. */
static void run_windows(Pace *pace, const double *moving) {
    Block *block = pace->block;
    Packing packing;
    packing_init(&packing, block);
    lane_rows_add(&packing.rows, pace, ROWS_BEFORE(Pace, block));
    settling_add_rows(&packing.rows, &pace->settling);
    packing_begin(&packing, moving, block->system->schemes, pace->durations.transient);
    row_fill(pace->paused, 0);
    row_fill(pace->offered, 0);
    Integrator *integrator = motion_begin(block, block->system->schemes);
    while (motion_step(block, integrator, pace->until)) {
        Row ended;
        settling_add_step(&pace->settling, integrator);
        if (count_steps(ended, pace, integrator->moved))
            for (size_t lane = 0; lane < block->lanes; lane++)
                if (ended[lane] != 0)
                    end_window(pace, lane);
    }
    packing_end(&packing);
}

/* A lane that closes has the rest of its transient counted as run. */
static void offer(Pace *pace) {
    Block *block = pace->block;
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (pace->offered[lane] != 0)
            block->time_unit[lane] = LOOK_SHARE * pace->window_start[lane];
    pace->watcher.look(pace->watcher.context, pace->offered);
    row_fill(block->time_unit, 1);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (pace->offered[lane] != 0 && block->active[lane] == 0) {
            pace->paused[lane] = 0;
            pace->skipped[lane] =
                pace->least_transient * pace->unit[lane] - pace->window_start[lane];
        }
}

static void settle(Pace *pace) {
    Block *block = pace->block;
    for (size_t lane = 0; lane < lanes_padded(block->lanes); lane++) {
        const double usual = is_strobed(pace) ? STROBE_UNIT * block->strobe_period[lane] : 1;
        pace->least_unit[lane] = pace->unit[lane] = usual;
        pace->until[lane] = block->time[lane] + FIRST_STROBED_WINDOW * USUAL_TRANSIENT * usual;
        pace->window_start[lane] = -1;
        pace->relaxed_by[lane] = pace->skipped[lane] = 0;
        pace->steps[lane] = pace->window_steps[lane] = pace->settled_since[lane] = 0;
        block_set_horizon(block, lane, (USUAL_TRANSIENT + USUAL_TIME) * usual);
    }
    settling_begin(&pace->settling);
    run_windows(pace, block->active);
    while (row_any(pace->paused, block->lanes) && block_is_running(block)) {
        if (row_any(pace->offered, block->lanes))
            offer(pace);
        rows_copy_where(&pace->until, &pace->resumes_until, 1, pace->paused, block->lanes);
        run_windows(pace, pace->paused);
    }
}

/* With a transient that the user gave, the pace is found on a run that is then thrown away. */
static void settle_on_trial(Pace *pace) {
    Block *block = pace->block;
    block_trial_begin(pace->trial, block, block->active);
    settle(pace);
    block_trial_end(pace->trial, block);
    block_reset_solvers(block);
    row_fill(pace->at_rest, 0);
    row_fill(pace->unsettled, 0);
}

void pace_discard_transient(Pace *pace, double spared) {
    Block *block = pace->block;
    const Durations *durations = &pace->durations;
    row_fill(block->time_unit, 1);
    row_fill(pace->at_rest, 0);
    row_fill(pace->unsettled, 0);
    row_fill(pace->transient, durations->transient);
    rows_copy(&pace->origin, (Row *)block->time, 1, block->lanes);
    if (durations->paces_transient)
        settle(pace);
    else if (durations->paces_time)
        settle_on_trial(pace);
    Row time_unit;
    row_fill(time_unit, 1);
    const double least_time = durations->time_is_least ? durations->time : 0;
    for (size_t lane = 0; pace->trial && lane < block->lanes; lane++) {
        if (durations->paces_transient)
            pace->transient[lane] = block->time[lane] - pace->origin[lane] + pace->skipped[lane];
        if (durations->paces_time)
            time_unit[lane] = greater(USUAL_TIME * pace->unit[lane], least_time) / durations->time;
        block_set_horizon(block, lane, pace->transient[lane] + time_unit[lane] * durations->time);
    }
    if (!durations->paces_transient)
        motion_advance(block, durations->transient - spared);
    for (size_t lane = 0; lane < block->lanes; lane++)
        pace->failed[lane] = block->active[lane] == 0 && pace->skipped[lane] == 0;
    if (block->tolerances)
        block->tolerances->forbids_underflow = true;
    rows_copy(&block->time_unit, &time_unit, 1, block->lanes);
}
