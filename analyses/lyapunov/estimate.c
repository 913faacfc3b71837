/* The exponents of a block's points, with their error bars. */
#include "lyapunov/lyapunov.h"

#include "dynamics/collapse.h"
#include "dynamics/motion.h"
#include "dynamics/rest.h"
#include "lyapunov/clocks.h"
#include "model/discrete.h"
#include "numerics/tapers.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Where the run is long enough, segments are whole multiples of a count of steps that the usual
 * periods divide, so that an orbit which has closed is seen to. */
enum { MIN_SEGMENTS = 16, ROUND_STEPS = 480 };

/* A unit tangent that repeats to round-off will repeat in every later segment. */
#define SETTLED 1e-14

/* A rate whose error is over this share of it is uneven enough to come from shear. */
#define UNEVEN 0.1

/* The share of --time for which tangents align, and in which a flow at rest barely moves. */
#define BRIEF (1.0 / 32)

Segments segments_new(const System *system, double time, double dt) {
    if (!system->is_map && !system_has_fixed_step(system))
        return (Segments){time, 0, MAX_SEGMENTS, 0};
    const double steps = motion_whole_steps(time, dt);
    if (steps < MIN_SEGMENTS * ROUND_STEPS)
        return (Segments){steps * dt, dt, (size_t)lesser(steps, MIN_SEGMENTS), 0};
    const double each = ROUND_STEPS * ceil(steps / ROUND_STEPS / MAX_SEGMENTS);
    return (Segments){steps * dt, dt, (size_t)rint(steps / each), each};
}

static double steps_until(const Segments *segments, size_t segment) {
    if (segments->round_steps > 0 && segment < segments->count)
        return segments->round_steps * (double)segment;
    const double steps = rint(segments->time / segments->step);
    return segment == segments->count ? steps
                                      : floor(steps * (double)segment / (double)segments->count);
}

double segments_time(const Segments *segments, size_t segment) {
    return segments->step > 0 ? steps_until(segments, segment) * segments->step
                              : segments->time * (double)segment / (double)segments->count;
}

static double segment_length(const Segments *segments, size_t segment) {
    return segments->step > 0
               ? (steps_until(segments, segment) - steps_until(segments, segment - 1)) *
                     segments->step
               : segments->time / (double)segments->count;
}

typedef struct {
    _Alignas(64) Row total; /* ln of one vector's growth so far */
    Row rate, error;        /* while the run lasts, `rate` is that of the lane's last segment */
    Row tapered[MAX_TAPERS];
} ExponentSums;

typedef struct {
    _Alignas(64) Row late_growth; /* of the first vector, in the last quarter */
    Row closed;                   /* retired, because every further segment would repeat the last */
    Row resting;  /* retired, because its exponents are its equilibrium's eigenvalues */
    Row *earlier; /* the state and tangents a segment ago */
    Row *heading; /* each variable's segments that ended higher, less those that ended lower */
    Segments segments;
    Tapers tapers;
    double lengths[MAX_SEGMENTS];
    Lyapunov *lyapunov;
    Pace *pace;
    Spectrum *spectrum;
    ExponentSums *sums;
    Mode *at_rest; /* the leading modes of each resting lane in turn */
    Collapse collapse;
    Rest rest;
    BehaviourCheck behaviour;
} Estimator;

void *estimate_open(void *context, Block *block, Arena *arena) {
    Lyapunov *lyapunov = context;
    Estimator *estimator = NEW(arena, Estimator, 1);
    estimator->lyapunov = lyapunov;
    estimator->pace = pace_new(arena, block, setup_durations(&lyapunov->setup));
    estimator->pace->durations.follows_tangents = true;
    estimator->spectrum = spectrum_new(arena, block, lyapunov->scheme);
    estimator->sums = NEW(arena, ExponentSums, lyapunov->count);
    estimator->at_rest = NEW(arena, Mode, LANES * lyapunov->count);
    estimator->heading = NEW(arena, Row, block->system->variables);
    estimator->earlier = NEW(arena, Row, lyapunov->scheme->width);
    if (block->system->is_map)
        estimator->collapse = collapse_new(arena, estimator->spectrum);
    else
        estimator->rest = rest_new(arena, block);
    if (lyapunov->behaviour.cells)
        estimator->behaviour = behaviour_check_new(arena, block);
    return estimator;
}

/* At an equilibrium the exponents are the eigenvalues' real parts, however stiff it is. */
static void retire_resting(Estimator *estimator, Block *block) {
    const size_t count = estimator->lyapunov->count;
    row_fill(estimator->resting, 0);
    for (size_t lane = 0; !block->system->events && lane < block->lanes; lane++) {
        const Mode *modes =
            estimator->pace->at_rest[lane] != 0 ? rest_modes(&estimator->rest, lane) : NULL;
        if (!modes)
            continue;
        memcpy(estimator->at_rest + lane * count, modes, count * sizeof *modes);
        estimator->resting[lane] = 1;
        block_retire(block, lane);
    }
}

/* Gives the time for which the tangents are then to be integrated, so that they have aligned with
 * the Lyapunov vectors before anything is counted. It is the end of a transient that the job fixes.
 * One variable has only one direction. */
static double discard_transient(Estimator *estimator, Block *block) {
    const Segments *segments = &estimator->segments;
    const Setup *setup = &estimator->lyapunov->setup;
    double aligning = block->system->variables == 1 ? 0 : segments->time * BRIEF;
    if (!setup->paces_transient && !setup->paces_time)
        aligning = lesser(setup->transient, aligning);
    double spared = setup->paces_time ? 0 : aligning;
    if (segments->step > 0) {
        const double all = motion_whole_steps(setup->transient, segments->step);
        const double steps = motion_whole_steps(aligning, segments->step);
        estimator->pace->durations.transient = (all - steps) * segments->step;
        aligning = steps * segments->step, spared = 0;
    }
    pace_discard_transient(estimator->pace, spared);
    retire_resting(estimator, block);
    return aligning;
}

static void choose_segments(Estimator *estimator, const Block *block) {
    const Segments segments =
        segments_new(block->system, estimator->lyapunov->setup.time, block->dt[0]);
    if (segments.count == estimator->segments.count && segments.step == estimator->segments.step)
        return;
    estimator->segments = segments;
    for (size_t i = 0; i < segments.count; i++)
        estimator->lengths[i] = segment_length(&segments, i + 1);
    tapers_prepare(&estimator->tapers, estimator->lengths, segments.count);
}

LANE_KERNEL static void close_segment(Estimator *estimator, size_t k, size_t segment) {
    const size_t lanes = estimator->spectrum->block->lanes;
    const bool late = k == 0 && 4 * (segment + 1) > 3 * estimator->segments.count;
    ExponentSums *sum = &estimator->sums[k];
    const double length = estimator->lengths[segment], per_time = 1 / length;
    Row total, growth;
    spectrum_logarithm(total, estimator->spectrum, k);
    EACH_LANE(lane, lanes) {
        const bool closed = estimator->closed[lane] != 0;
        const double rate = sum->rate[lane], before = sum->total[lane], measured = total[lane];
        growth[lane] = closed ? rate * length : measured - before;
        sum->rate[lane] = closed ? rate : growth[lane] * per_time;
        sum->total[lane] = closed ? before + growth[lane] : measured;
        estimator->late_growth[lane] += late ? growth[lane] : 0;
    }
    tapers_add(sum->tapered, &estimator->tapers, segment, growth, lanes);
}

static bool tangents_returned(const Estimator *estimator, const Block *block, size_t lane) {
    const size_t n = block->system->variables;
    for (size_t first = n; first < estimator->lyapunov->scheme->width; first += n) {
        double apart = 0, opposed = 0;
        for (size_t i = first; i < first + n; i++) {
            const double per_unit = block->inverse_units[i - first][lane];
            apart += per_unit * fabs(block->state[i][lane] - estimator->earlier[i][lane]);
            opposed += per_unit * fabs(block->state[i][lane] + estimator->earlier[i][lane]);
        }
        if (!(lesser(apart, opposed) <= SETTLED))
            return false;
    }
    return true;
}

static void retire_closed(Estimator *estimator, Block *block) {
    Row returned;
    motion_find_returned(returned, block, estimator->earlier);
    const bool any = !block->system->is_forced && row_any(returned, block->lanes);
    for (size_t lane = 0; any && lane < block->lanes; lane++)
        if (returned[lane] != 0 && tangents_returned(estimator, block, lane)) {
            estimator->closed[lane] = 1;
            block_retire(block, lane);
        }
}

LANE_KERNEL static void note_heading(const Estimator *estimator, const Block *block) {
    for (size_t i = 0; i < block->system->variables; i++)
        EACH_LANE(lane, block->lanes) {
            const double now = block->state[i][lane], before = estimator->earlier[i][lane];
            estimator->heading[i][lane] += now > before ? 1 : now < before ? -1 : 0;
        }
}

static double running_estimate(const Estimator *estimator, size_t k, size_t segment) {
    if (estimator->spectrum->block->status[0] != POINT_OK)
        return NAN;
    if (estimator->resting[0] != 0)
        return estimator->at_rest[k].growth;
    if (spectrum_is_degenerate(estimator->spectrum, k, 0))
        return -INFINITY;
    return estimator->sums[k].total[0] / segments_time(&estimator->segments, segment + 1) /
           estimator->spectrum->block->time_unit[0];
}

static void run_segments(Estimator *estimator, const BlockOutput *output) {
    const Lyapunov *lyapunov = estimator->lyapunov;
    Block *block = output->block;
    const size_t lanes = block->lanes;
    double *history =
        lyapunov->convergence.cells ? block_output_cells(output, lyapunov->convergence) : NULL;
    memset(estimator->sums, 0, lyapunov->count * sizeof(ExponentSums));
    row_fill(estimator->late_growth, 0);
    row_fill(estimator->closed, 0);
    memset(estimator->heading, 0, block->system->variables * sizeof(Row));
    for (size_t segment = 0; segment < estimator->segments.count; segment++) {
        rows_copy(estimator->earlier, block->state, lyapunov->scheme->width, lanes);
        spectrum_advance(estimator->spectrum, estimator->lengths[segment]);
        for (size_t k = 0; k < lyapunov->count; k++) {
            close_segment(estimator, k, segment);
            if (history)
                history[segment * lyapunov->stored + k] = running_estimate(estimator, k, segment);
        }
        if (history)
            exponents_add_clocks(history + segment * lyapunov->stored, NULL, lyapunov->count,
                                 lyapunov->stored, block->system->spec.model->clock_count);
        note_heading(estimator, block);
        retire_closed(estimator, block);
    }
    for (size_t lane = 0; lane < lanes; lane++)
        if (estimator->closed[lane] + estimator->resting[lane] != 0)
            block_resume(block, lane);
    for (ExponentSums *sum = estimator->sums; sum < estimator->sums + lyapunov->count; sum++) {
        EACH_LANE(lane, lanes)
            sum->rate[lane] = sum->total[lane] / estimator->segments.time;
        tapers_error(sum->error, &estimator->tapers, sum->tapered, sum->rate, lanes);
    }
}

/* Whether the orbit may be on a slow way to somewhere else, where its rates are others. */
static bool is_on_its_way(const Estimator *estimator, size_t lane) {
    const Block *block = estimator->spectrum->block;
    if (estimator->lyapunov->is_linear || estimator->closed[lane] != 0)
        return false;
    bool one_way = block->tolerances != NULL;
    for (size_t i = 0; i < block->system->variables; i++)
        one_way |= fabs(estimator->heading[i][lane]) == (double)estimator->segments.count;
    return one_way;
}

static void estimate_lane(double *exponents, double *errors, const Estimator *estimator,
                          const Segments *segments, size_t lane) {
    const Spectrum *spectrum = estimator->spectrum;
    const SolverChoice *solver = &spectrum->scheme->choice;
    const double unit = spectrum->block->time_unit[lane];
    for (size_t k = 0; k < spectrum->count; k++) {
        const ExponentSums *sum = &estimator->sums[k];
        double exponent = sum->rate[lane];
        /* The scatter does not show what every step gets wrong alike: round-off and
         * the tolerance. */
        const double per_step = 4 * (DBL_EPSILON + solver->rtol);
        double error = sum->error[lane] + 4 * DBL_EPSILON * fabs(exponent) +
                       per_step * spectrum->steps[lane] / segments->time;
        if (spectrum->stiff)
            error += stiff_spectrum_error(spectrum->stiff, k, lane) / segments->time;
        /* Shear stretches a tangent by a power of the time, which looks like a small,
         * uneven rate. */
        if (fabs(sum->total[lane]) < DECISIVE_GROWTH && error > UNEVEN * fabs(exponent))
            error = greater(error, fabs(exponent));
        if (fabs(sum->total[lane]) < 1 && is_on_its_way(estimator, lane))
            error = greater(error, fabs(exponent) + 1 / segments->time);
        exponent /= unit, error /= unit;
        if (estimator->resting[lane] != 0) {
            const Mode *mode = &estimator->at_rest[lane * spectrum->count + k];
            exponent = mode->growth, error = mode->margin;
        } else if (spectrum_is_degenerate(spectrum, k, lane))
            exponent = -INFINITY, error = 0;
        else if (spectrum->growth[k].lost[lane] != 0)
            error = INFINITY;
        size_t place = k;
        for (; place > 0 && exponents[place - 1] < exponent; place--)
            exponents[place] = exponents[place - 1], errors[place] = errors[place - 1];
        exponents[place] = exponent, errors[place] = error;
    }
}

double kaplan_yorke(const double *exponents, const double *errors, size_t count, size_t variables) {
    double sum = 0;
    for (size_t k = 0; k < count; k++) {
        const double exponent =
            fabs(exponents[k]) <= errors[k] && isfinite(errors[k]) ? 0 : exponents[k];
        if (!(sum + exponent >= 0))
            return (double)k + sum / -exponent;
        sum += exponent;
    }
    return count >= variables ? (double)count : (double)NAN;
}

/* Only an orbit whose tangent still grows at the end can be sitting on something unstable. */
static void find_rest(const Estimator *estimator, const BlockOutput *output,
                      const Segments *segments) {
    Block *block = output->block;
    Row suspects = {0}, slow, rates;
    for (size_t lane = 0; lane < block->lanes; lane++)
        suspects[lane] = estimator->late_growth[lane] > 0 || estimator->resting[lane] != 0;
    if (block->system->is_map) {
        collapse_check(&estimator->collapse, suspects);
        return;
    }
    rest_find_slow(slow, &estimator->rest, segments->time * BRIEF);
    EACH_LANE(lane, block->lanes)
        slow[lane] = greater(estimator->resting[lane], slow[lane]);
    const Column at_rest = estimator->lyapunov->at_rest;
    uint8_t *cells = at_rest.cells ? block_output_cells(output, at_rest) : NULL;
    for (size_t lane = 0; cells && lane < block->lanes; lane++)
        cells[block_output_index(output, lane)] = slow[lane] != 0;
    EACH_LANE(lane, block->lanes)
        slow[lane] *= suspects[lane];
    rest_growth_rates(rates, &estimator->rest, block->state, slow);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (rates[lane] > 0)
            block_set_status(block, lane, POINT_COLLAPSED);
}

void estimate_measure(void *worker, const BlockOutput *output) {
    Estimator *estimator = worker;
    const Lyapunov *lyapunov = estimator->lyapunov;
    Block *block = output->block;
    const Model *model = block->system->spec.model;
    const size_t count = lyapunov->stored;
    choose_segments(estimator, block);
    const Segments segments = estimator->segments;
    const double aligning = discard_transient(estimator, block);
    spectrum_start(estimator->spectrum);
    spectrum_advance(estimator->spectrum, aligning);
    spectrum_clear(estimator->spectrum);
    run_segments(estimator, output);

    double *all_exponents = block_output_cells(output, lyapunov->exponents);
    double *all_errors = block_output_cells(output, lyapunov->errors);
    double *dimensions = block_output_cells(output, lyapunov->dimension);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        const size_t point = block_output_index(output, lane);
        double *exponents = all_exponents + point * count, *errors = all_errors + point * count;
        for (size_t k = 0; k < count; k++)
            exponents[k] = errors[k] = NAN;
        if (block->active[lane] != 0)
            estimate_lane(exponents, errors, estimator, &segments, lane);
        exponents_add_clocks(exponents, errors, lyapunov->count, count, model->clock_count);
        dimensions[point] =
            kaplan_yorke(exponents, errors, count, continuous_count(model) + model->clock_count);
    }
    find_rest(estimator, output, &segments);
    if (lyapunov->behaviour.cells)
        *(uint8_t *)block_output_cells(output, lyapunov->behaviour) =
            (uint8_t)behaviour_find(&estimator->behaviour, all_exponents[0], segments.time);
    pace_store(output, lyapunov->pace, estimator->pace);
}

void estimate_duration(void *worker, const BlockOutput *output) {
    Estimator *estimator = worker;
    choose_segments(estimator, output->block);
    discard_transient(estimator, output->block);
    estimator->lyapunov->duration *= output->block->time_unit[0];
}
