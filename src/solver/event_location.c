/* Where a step first leaves its modes. A margin is how far a level is inside one edge of its mode,
 * as a polynomial along the step, whose Bernstein form lets no root be missed. */
#include "solver/events.h"
#include "solver/norm.h"
#include "solver/taylor_dense.h"

#include <math.h>

/* A margin that starts at 0, as after an event, must fall below this share of its range to count
 * as crossed. Less is the solver's error in an orbit that leaves along the switch. */
#define HYSTERESIS 1e-7

/* A fit is trusted to this many times its error bound. */
#define FIT_SAFETY 4.0

/* A fit whose error is over this share of its range does not show where its roots are. */
#define ROUGH_FIT 1e-3

/* A bounce must rise this many times its level's error, or it cannot be told from none. */
#define LOWEST_BOUNCE 16.0

/* A fit's error bound up to this many times the level's round-off may be no more than that. */
#define FIT_NOISE 64.0

/* A step that is shortened for a fit is halved, or for a bounce cut to no less than this share. */
#define SHORTEST_RETRY (1.0 / 16)

/* After two events of one switch within a step, the next step is at most this many times the time
 * between them, so that ever shorter bounces stay well conditioned. */
#define MAX_STEP_OVER_BOUNCE 16.0

/* A step that leaves through the edge that it starts on lasts at least this share of the time's
 * slack. That outlasts the error of the last root, which may have given a rate the wrong sign. */
#define LEAST_STAY (1.0 / 8)

/* The last term of a seventh-degree interpolant is about 300 times the tolerance, and its basis
 * function stays below 0.008. Far beyond the method's stability it is much larger, and all error.
 */
#define MAX_LAST_TERM 3e4

#define SAME_FRACTION (4 * DBL_EPSILON)

enum { POLISHING_ROUNDS = 2 }; /* of Newton's method, from an error of ROUGH_FIT / 100 or less */

/* The first switch that a lane's step meets. */
typedef struct {
    double fraction; /* infinite if there is none */
    double retry;    /* the share of the step to try instead; 1 if it will do */
    size_t index;
    bool is_rough;
    bool from_edge, is_lost; /* its last event began the step; the bounce since is not resolved */
} Exit;

static Bernstein shifted(Bernstein polynomial, double shift) {
    for (size_t k = 0; k <= polynomial.degree; k++)
        polynomial.coefficients[k] += shift;
    return polynomial;
}

static size_t count_roots(Bernstein polynomial) {
    Root roots[LEVEL_DEGREE];
    return bernstein_roots(roots, &polynomial);
}

/* The last zero before a margin that starts at 0 falls below -depth. */
static double exit_from_edge(const Bernstein *change, double depth) {
    Root roots[LEVEL_DEGREE];
    const Bernstein lowered = shifted(*change, depth);
    if (bernstein_roots(roots, &lowered) == 0)
        return INFINITY;
    const double clear = roots[0].at;
    Bernstein quotient = {.degree = LEVEL_DEGREE - 1}; /* by s, which takes out the root at 0 */
    for (size_t k = 0; k < LEVEL_DEGREE; k++)
        quotient.coefficients[k] = change->coefficients[k + 1] * LEVEL_DEGREE / (double)(k + 1);
    size_t count = bernstein_roots(roots, &quotient);
    while (count > 0 && (roots[count - 1].rising || roots[count - 1].at > clear))
        count--;
    return count > 1   ? roots[count - 1].at
           : count > 0 ? bernstein_sharpen(&quotient, roots[0].at)
                       : 0;
}

/* The margin is start + sign * (the fit's change). One that stays within round-off of 0, as beside
 * a switch that the orbit slides along, is not crossed unless it `fires` a reset. */
static Exit first_exit(Row *fit, size_t lane, double start, double sign, bool from_edge, bool fires,
                       bool bounces) {
    const double error = FIT_SAFETY * fit[LEVEL_ERROR][lane];
    const double round_off = DBL_EPSILON * fit[LEVEL_ROUND_OFF][lane];
    const bool may_improve = error > FIT_NOISE * round_off;
    Exit exit = {INFINITY, 1, .from_edge = from_edge};
    const double distance = fabs(start);
    Bernstein change = {.degree = LEVEL_DEGREE};
    double range = 0, lowest = INFINITY;
    start = from_edge ? 0 : start;
    for (size_t k = 1; k <= LEVEL_DEGREE; k++) {
        change.coefficients[k] = sign * fit[k][lane];
        range = greater(fabs(change.coefficients[k]), range);
        lowest = lesser(change.coefficients[k], lowest);
    }
    if (!isfinite(start) || (start > 0 && start + lowest > error) ||
        (!fires && isfinite(error) && distance + range < FIT_NOISE * round_off))
        return exit;
    exit.is_rough = !isfinite(error + range) || (may_improve && error > ROUGH_FIT * range);
    exit.retry = exit.is_rough ? 0.5 : 1;
    if (!isfinite(error + range))
        return exit;
    const double depth = HYSTERESIS * range + error;
    if (start > 0) {
        const Bernstein margin = shifted(change, start);
        Root roots[LEVEL_DEGREE];
        exit.fraction = bernstein_roots(roots, &margin) ? bernstein_sharpen(&margin, roots[0].at)
                                                        : (double)INFINITY;
        /* A dip that is within the fit's error of the switch may or may not reach it. */
        if (may_improve && start > error &&
            count_roots(shifted(margin, -error)) > count_roots(shifted(margin, error)) + 1)
            exit.retry = 0.5;
    } else {
        exit.fraction = start < -depth ? 0 : exit_from_edge(&change, depth);
    }
    exit.is_lost =
        from_edge && exit.fraction <= 1 && bounces &&
        bernstein_value(&change, exit.fraction / 2) < LOWEST_BOUNCE * (error + round_off);
    if (exit.is_lost && may_improve)
        exit.retry = lesser(greater(4 * exit.fraction, SHORTEST_RETRY), 1);
    return exit;
}

/* The ends of a mode's range of levels. `floors` is 1 for a floor, and else 0. */
LANE_INLINE double lower_edge(double floors, double mode) {
    return ((floors == 0) & (mode < 0)) ? -(double)INFINITY : floors * mode;
}

LANE_INLINE double upper_edge(double floors, double mode) {
    return ((floors == 0) & (mode > 0)) ? (double)INFINITY : floors * (mode + 1);
}

static Row *push_fit(const Events *events, size_t index, double direction) {
    const size_t push = 2 * events->kernels->traits[index].slider + (direction > 0);
    return events->push_fits + push * LEVEL_ROWS;
}

/* Sliding ends where the flow on one side no longer runs into the switch. */
static Exit exit_through(const Events *events, size_t k, size_t lane, double direction) {
    if (events_row(events, k, SWITCH_SLIDING)[lane] != 0) {
        Row *fit = push_fit(events, k, direction);
        return first_exit(fit, lane, fit[0][lane], 1, false, false, false);
    }
    Row *fit = events->fits + k * LEVEL_ROWS;
    const bool is_floor = events->kernels->switching.switches.items[k].is_floor;
    const double mode = events_row(events, k, SWITCH_MODE)[lane];
    const double edge = direction > 0 ? upper_edge(is_floor, mode) : lower_edge(is_floor, mode);
    const bool on_zero = !is_floor && mode == 0;
    const bool bounces = !on_zero && events->jumped[lane] != 0 && events->flips[k][lane] != 0 &&
                         events->kernels->traits[k].fires[direction > 0];
    return isinf(edge)
               ? (Exit){INFINITY, .retry = 1}
               : first_exit(fit, lane, direction * (edge - fit[0][lane]), -direction,
                            on_zero || events_row(events, k, SWITCH_EDGE)[lane] == direction,
                            events->kernels->traits[k].has_resets, bounces);
}

static void clear_pending(const Events *events, size_t lane, size_t count) {
    for (size_t k = 0; k < count; k++)
        events_row(events, k, SWITCH_PENDING)[lane] = 0;
}

/* Marks the switches that come first as pending. */
static Exit search_lane(const Events *events, size_t lane) {
    Exit first = {INFINITY, .retry = 1};
    double retry = 1;
    bool is_rough = false;
    for (size_t k = 0; k < events->kernels->count; k++)
        for (int direction = -1; events->candidates[k][lane] != 0 && direction <= 1;
             direction += 2) {
            const Exit exit = exit_through(events, k, lane, direction);
            retry = lesser(exit.retry, retry);
            is_rough |= exit.is_rough;
            if (exit.fraction < first.fraction - SAME_FRACTION) {
                clear_pending(events, lane, k);
                first = exit;
                first.index = k;
            }
            if (exit.fraction <= 1 && exit.fraction <= first.fraction + SAME_FRACTION)
                events_row(events, k, SWITCH_PENDING)[lane] = direction;
        }
    first.retry = retry;
    first.is_rough = is_rough;
    return first;
}

/* Marks the lanes in which a level's control points do not all lie inside its mode. */
LANE_KERNEL static void find_candidates(double *any, const Integrator *it, size_t k) {
    const Events *events = it->events;
    const double floors = events->kernels->switching.switches.items[k].is_floor;
    const double *moved = it->moved, *mode = events_row(events, k, SWITCH_MODE),
                 *sliding = events_row(events, k, SWITCH_SLIDING);
    Row *fit = events->fits + k * LEVEL_ROWS;
    const double *edges = events_row(events, k, SWITCH_EDGE);
    double *candidates = events->candidates[k];
    _Static_assert(LEVEL_DEGREE == 7, "the control points are named one by one");
    const size_t lanes = it->lanes;
    Row below, above;
    EACH_LANE(lane, lanes) {
        const double own = mode[lane], start = fit[0][lane];
        below[lane] = start - lower_edge(floors, own),
        above[lane] = upper_edge(floors, own) - start;
    }
    EACH_LANE(lane, lanes) {
        const double low = below[lane], high = above[lane];
        below[lane] = edges[lane] < 0 ? 0 : low, above[lane] = edges[lane] > 0 ? 0 : high;
    }
    EACH_LANE(lane, lanes) {
        const double a = fit[1][lane], b = fit[2][lane], c = fit[3][lane], d = fit[4][lane];
        const double e = fit[5][lane], f = fit[6][lane], g = fit[LEVEL_DEGREE][lane];
        const double least = lesser(lesser(lesser(a, b), lesser(c, d)), lesser(lesser(e, f), g));
        const double most =
            greater(greater(greater(a, b), greater(c, d)), greater(greater(e, f), g));
        const double error = FIT_SAFETY * fit[LEVEL_ERROR][lane], own = moved[lane];
        const bool inside = (lesser(below[lane], above[lane]) >= 0) &
                            (below[lane] + least > error) & (above[lane] - most > error) &
                            (sliding[lane] == 0);
        candidates[lane] = inside ? 0 : own;
    }
    EACH_LANE(lane, lanes)
        any[lane] += candidates[lane];
}

static void scan(double *any, Integrator *it) {
    const Events *events = it->events;
    const EventKernels *kernels = events->kernels;
    const size_t terms = events->interpolant.degree;
    interpolant_refit(&events->interpolant);
    for (size_t i = 0; i < kernels->watched.count; i++) {
        const size_t variable = kernels->watched.items[i];
        Row *own = it->inputs.frame + kernels->term_slot + i * kernels->term_count;
        for (size_t k = 0; k < terms; k++)
            rows_copy(own + k, events->interpolant.terms + k * it->scheme->width + variable, 1,
                      it->lanes);
        for (size_t k = terms; k < kernels->term_count; k++)
            row_fill(own[k], 0);
        if (it->any_series)
            taylor_dense_terms(own, 1, kernels->term_count, it, variable);
    }
    rows_copy(&it->clock[CLOCK_STEP], &it->step, 1, it->lanes);
    kernel_run(kernels->scan, it->inputs.frame, events->fits, 1, it->lanes);
    if (kernels->scan_pushes && row_any(events->sliding, it->lanes))
        kernel_run(kernels->scan_pushes, it->inputs.frame, events->push_fits, 1, it->lanes);
    for (size_t k = 0; k < kernels->count; k++)
        find_candidates(any, it, k);
}

/* The first `count` rows of the state and tangents at a fraction of the step, in the lanes of
 * `mask`. */
LANE_KERNEL static void states_at(Row *state, const Integrator *it, size_t count,
                                  const double *fraction, const double *mask) {
    const Interpolant *interpolant = &it->events->interpolant;
    const size_t lanes = it->lanes;
    Row factors[2], by_series, by_terms;
    EACH_LANE(lane, lanes) {
        factors[0][lane] = fraction[lane], factors[1][lane] = 1 - fraction[lane];
        by_series[lane] = mask[lane] * it->used_series[lane];
        by_terms[lane] = mask[lane] - by_series[lane];
    }
    if (it->any_series)
        taylor_dense_rows(state, it, count, fraction, by_series);
    for (size_t i = 0; i < count && row_any(by_terms, lanes); i++) {
        Row sum = {0};
        for (size_t k = interpolant->degree; k-- > 0;) {
            const double *term = interpolant->terms[k * it->scheme->width + i],
                         *factor = factors[k % 2];
            EACH_LANE(lane, lanes)
                sum[lane] = (sum[lane] + term[lane]) * factor[lane];
        }
        const double *start = it->start[i];
        EACH_LANE(lane, lanes) {
            const double kept = state[i][lane], moved = start[lane] + sum[lane];
            state[i][lane] = by_terms[lane] != 0 ? moved : kept;
        }
    }
}

/* Newton's method on the level itself, for the roots of a fit. */
static void polish(Exit *exits, Integrator *it, const double *mask) {
    const Events *events = it->events;
    for (int round = 0; round < POLISHING_ROUNDS; round++) {
        Row fraction = {0};
        for (size_t lane = 0; lane < it->lanes; lane++)
            if (mask[lane] != 0) {
                fraction[lane] = exits[lane].fraction;
                it->time[lane] = fma(fraction[lane], it->step[lane], it->start_time[lane]);
            }
        states_at(it->state, it, it->scheme->variables, fraction, mask);
        events_probe(it);
        for (size_t lane = 0; lane < it->lanes; lane++) {
            if (mask[lane] == 0)
                continue;
            const size_t k = exits[lane].index;
            const double edge = events->kernels->switching.switches.items[k].is_floor
                                    ? rint(events->levels[k][lane])
                                    : 0;
            const double change =
                (edge - events->levels[k][lane]) / (events->rates[k][lane] * it->step[lane]);
            if (fabs(change) < lesser(exits[lane].fraction / 2, ROUGH_FIT * 10))
                exits[lane].fraction = lesser(exits[lane].fraction + change, 1);
        }
    }
    rows_copy_where(it->state, it->start, it->scheme->variables, mask, it->lanes);
}

/* An event within round-off of a time that the step must land on comes after that time, so that a
 * strobe always sees the same side of it. */
static void cut_step(Integrator *it, size_t lane, const Exit *exit) {
    Events *events = it->events;
    const bool adaptive = method_is_adaptive(it->scheme->choice.method);
    const bool has_resets = events->kernels->traits[exit->index].has_resets;
    const double step = it->step[lane], slack = events_time_slack(it->start_time[lane]);
    const double fraction = exit->from_edge && !has_resets
                                ? lesser(greater(exit->fraction, LEAST_STAY * slack / step), 1)
                                : exit->fraction;
    const double taken = fraction * step;
    events->modes[0][lane] = PHASE_PENDING;
    if (fraction == 1 || ((!adaptive || it->regular[lane] == 0) &&
                          step - taken <= events_time_slack(it->end_time[lane]))) {
        return;
    }
    events->cut[lane] = 1;
    it->moved[lane] = taken > 0;
    it->window_time[lane] -= step - taken;
    if (adaptive && exit->from_edge && taken > (has_resets ? 0 : slack))
        it->proposal[lane] = lesser(MAX_STEP_OVER_BOUNCE * taken, it->proposal[lane]);
    events->fraction[lane] = fraction;
    events->fit_is_too_long = true;
    it->step[lane] = taken;
    it->end_time[lane] = it->start_time[lane] + taken;
}

/* A level is off its edge once a step has taken it inside its mode, or on to its next event. */
LANE_KERNEL static void leave_edge(const Integrator *it, size_t k) {
    const Events *events = it->events;
    double *edge = events_row(events, k, SWITCH_EDGE);
    if (!row_any(edge, it->lanes))
        return;
    const double floors = events->kernels->switching.switches.items[k].is_floor;
    const double *modes = events_row(events, k, SWITCH_MODE),
                 *sliding = events_row(events, k, SWITCH_SLIDING);
    const double *pending = events_row(events, k, SWITCH_PENDING), *moved = it->moved,
                 *fraction = events->fraction;
    Row *fit = events->fits + k * LEVEL_ROWS;
    EACH_LANE(lane, it->lanes) {
        const double s = fraction[lane], own = edge[lane], mode = modes[lane];
        double change = 0, power = 1, binomial = 1;
#pragma GCC unroll 8
        for (int j = 1; j <= LEVEL_DEGREE; j++) {
            power *= s, binomial = binomial * (LEVEL_DEGREE + 1 - j) / j;
            change = fma(change, 1 - s, binomial * power * fit[j][lane]);
        }
        const double beyond = fit[0][lane] - floors * (own > 0 ? mode + 1 : mode) + change;
        const bool inside = (fabs(mode) + floors != 0) & (own * change < 0) & (own * beyond < 0);
        const bool returns =
            (pending[lane] != 0) & (it->step[lane] > events_time_slack(it->start_time[lane]));
        const bool leaves = (moved[lane] != 0) & (sliding[lane] == 0) & (inside | returns);
        edge[lane] = leaves ? 0 : own;
    }
}

static bool interpolant_is_unstable(const Integrator *it, size_t lane) {
    const Interpolant *interpolant = &it->events->interpolant;
    Row *last = interpolant->terms + (interpolant->degree - 1) * it->scheme->width;
    for (size_t i = 0; interpolant->degree == LEVEL_DEGREE && i < it->scheme->variables; i++) {
        const double size = greater(fabs(it->start[i][lane]), fabs(it->end[i][lane]));
        if (fabs(last[i][lane]) > MAX_LAST_TERM * lane_allowed_error(it, i, lane, size))
            return true;
    }
    return false;
}

/* Returns whether the exit stands. A level that is rough over the shortest step has a pole, through
 * which it may change sign. The modes are then found anew, but tangents cannot follow. */
static bool review_exit(Integrator *it, size_t lane, const Exit *exit) {
    Events *events = it->events;
    const double shortest =
        events_time_slack(fabs(it->start_time[lane]) + DBL_EPSILON * it->inputs.horizon[lane]);
    const bool retries = exit->retry < 1 && it->step[lane] > shortest;
    if (!method_is_adaptive(it->scheme->choice.method) ||
        !(retries || exit->is_lost || exit->is_rough))
        return true;
    clear_pending(events, lane, events->kernels->count);
    if (retries) {
        it->moved[lane] = 0;
        it->window_time[lane] -= it->step[lane];
        it->proposal[lane] = exit->retry * it->step[lane];
        it->rejected[lane] = 1;
    } else if (exit->is_lost || (it->scheme->tangents > 0 && exit->fraction <= 1 &&
                                 events->kernels->traits[exit->index].reads_state)) {
        it->moved[lane] = 0;
        it->failure[lane] = exit->is_lost ? FAILURE_ZENO : FAILURE_TINY_STEP;
    } else {
        events->modes[0][lane] = PHASE_UNKNOWN;
        it->proposal[lane] = 2 * shortest;
    }
    return false;
}

void events_locate(Integrator *it) {
    Events *events = it->events;
    Row candidates = {0}, rough = {0};
    row_fill(events->cut, 0);
    row_fill(events->fraction, 1);
    events->fit_is_too_long = false;
    if (!row_any(it->moved, it->lanes))
        return;
    scan(candidates, it);
    Exit exits[LANES] = {{0}};
    for (size_t lane = 0; lane < it->lanes; lane++) {
        Exit *exit = &exits[lane];
        exit->fraction = INFINITY;
        if (candidates[lane] == 0)
            continue;
        *exit = search_lane(events, lane);
        if (exit->fraction < 1 && it->used_series[lane] == 0 && interpolant_is_unstable(it, lane))
            exit->retry = lesser(exit->retry, 0.5);
        if (!review_exit(it, lane, exit))
            exit->fraction = INFINITY;
        rough[lane] =
            exit->fraction > 0 && exit->fraction <= 1 &&
            (!events->kernels->traits[exit->index].is_affine ||
             (it->used_series[lane] != 0 && events->kernels->traits[exit->index].reads_state)) &&
            events_row(events, exit->index, SWITCH_SLIDING)[lane] == 0;
    }
    if (row_any(rough, it->lanes))
        polish(exits, it, rough);
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (exits[lane].fraction <= 1)
            cut_step(it, lane, &exits[lane]);
    for (size_t lane = 0; events->kernels->switching.definedness && lane < it->lanes; lane++)
        if (it->moved[lane] != 0 && events->fraction[lane] > 2 * DEFINEDNESS_FRACTION &&
            isnan((*events->definedness)[lane])) {
            it->moved[lane] = 0;
            it->failure[lane] = FAILURE_UNDEFINED;
        }
    if (events->fit_is_too_long) {
        states_at(it->end, it, it->scheme->width, events->fraction, events->cut);
        EACH_LANE(lane, it->lanes)
            it->series_theta[lane] *= events->fraction[lane];
    }
    for (size_t k = 0; k < events->kernels->count; k++)
        leave_edge(it, k);
}
