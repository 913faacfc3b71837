#include "dynamics/cycle.h"

#include "dynamics/motion.h"
#include "dynamics/packing.h"
#include "dynamics/units.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* No correction moves a variable by more than this share of its scale. */
#define LONGEST_CORRECTION 0.25

/* A cycle is this many resolutions long or more, and is solved to as small a share of one. */
#define CLEAR_OF_NOISE 10.0

/* A long cycle's multiplier changes far faster than its points. So an adaptive solver takes it
 * again after a last correction of more than this share of a resolution. */
#define POLISHED 1e-3

/* A turn may be a spiral's if it is below this share of every variable's peak. It is one if it
 * shrinks along the flow by this share of what it does across. */
#define TINY_TURN 1e-2
#define SPIRAL_SHARE 0.2

/* Up to here the matrices of a block take some 15 MB. */
enum { MAX_SMALL_MODEL = 32 };

size_t cycles_tangents(size_t variables) {
    return variables <= MAX_SMALL_MODEL ? variables : 1;
}

Cycles *cycles_new(Arena *arena, Block *block, const Scheme *scheme, size_t kept_tangents) {
    const size_t n = scheme->variables;
    Cycles *cycles = NEW(arena, Cycles, 1);
    cycles->block = block;
    if (scheme->tangents < n) {
        cycles->single = monodromy_new(arena, block, scheme);
        cycles->single_lu = dense_lu_new(arena, n);
        cycles->single_correction = NEW(arena, double, n);
        scheme = block->system->schemes;
    } else {
        cycles->lu = lane_lu_new(arena, n);
    }
    cycles->scheme = scheme;
    cycles->trial = block_trial_new(arena, block->system, kept_tangents);
    cycles->start = lane_state_new(arena, n, 0);
    cycles->scales = NEW(arena, Row, n);
    cycles->end = NEW(arena, Row, scheme->width);
    cycles->monodromy = cycles->end + n;
    cycles->correction = NEW(arena, Row, n);
    cycles->velocity = NEW(arena, Row, n);
    cycles->along = NEW(arena, Row, n);
    cycles->eigen = eigen_new(arena, n);
    return cycles;
}

/* All lanes step together, and each is copied out when its own period is up. */
static void shoot_map(Cycles *cycles) {
    Block *block = cycles->block;
    for (double done = 0;;) {
        double next = INFINITY;
        for (size_t lane = 0; lane < block->lanes; lane++)
            if (block->active[lane] != 0 && cycles->duration[lane] > done)
                next = lesser(cycles->duration[lane], next);
        if (isinf(next))
            return;
        motion_leap(block, cycles->scheme->step, NULL, (size_t)(next - done));
        done = next;
        Row due;
        EACH_LANE(lane, block->lanes)
            due[lane] = cycles->duration[lane] == done ? block->active[lane] : 0;
        rows_copy_where(cycles->end, block->state, cycles->scheme->width, due, block->lanes);
    }
}

static void shoot_flow(Cycles *cycles) {
    Block *block = cycles->block;
    Row until;
    EACH_LANE(lane, block->lanes)
        until[lane] = cycles->start.time[lane] + cycles->duration[lane];
    /* Every shot starts with the same step, so that its end is a smooth function of its start. */
    integrator_forget(motion_begin(block, cycles->scheme), block->active);
    packing_advance_until(block, cycles->scheme, until);
    rows_copy_where(cycles->end, block->state, cycles->scheme->width, block->active, block->lanes);
    integrator_stage(block->integrators[0], block->time, block->state);
    integrator_slope(block->integrators[0], cycles->velocity);
}

static void shoot(Cycles *cycles) {
    Block *block = cycles->block;
    const size_t n = cycles->scheme->variables, tangents = cycles->scheme->tangents;
    block_restore(block, cycles->start);
    for (size_t i = 0; i < n * tangents; i++)
        row_fill(block->state[n + i], i % (n + 1) == 0);
    units_restore(block, block->state + n, tangents);
    if (block->system->is_map)
        shoot_map(cycles);
    else
        shoot_flow(cycles);
    for (size_t i = 0; block->has_units && i < n * tangents; i++)
        EACH_LANE(lane, block->lanes)
            cycles->monodromy[i][lane] *= block->inverse_units[i / n][lane];
}

/* Takes the part along a lane's velocity out of a vector, whose components are `stride` doubles
 * apart, and gives it as a time. */
static double project_lane(double *vector, size_t stride, const Cycles *cycles, size_t lane) {
    const size_t n = cycles->scheme->variables;
    double overlap = 0, speed = 0;
    for (size_t i = 0; i < n; i++) {
        const double scale = cycles->scales[i][lane];
        const double weighted = cycles->velocity[i][lane] / (scale * scale);
        overlap += weighted * vector[i * stride];
        speed += weighted * cycles->velocity[i][lane];
    }
    const double along = overlap / speed;
    for (size_t i = 0; i < n; i++)
        vector[i * stride] -= along * cycles->velocity[i][lane];
    return along;
}

static void project(double *along, const Cycles *cycles, Row *vector) {
    for (size_t lane = 0; lane < cycles->block->lanes; lane++)
        if (cycles->block->active[lane] != 0)
            along[lane] = project_lane((double *)vector + lane, LANES, cycles, lane);
}

/* Solves (1 - M) correction = end - point. With a free period both sides are first projected across
 * the flow, and `delay` is what the duration must lose. A large model gets only the right side. */
static void find_correction(double *delay, Cycles *cycles) {
    Row *along = cycles->along;
    const Block *block = cycles->block;
    const size_t n = cycles->scheme->variables, lanes = block->lanes;
    const bool free_period = system_has_free_period(block->system);
    for (size_t i = 0; i < n; i++)
        EACH_LANE(lane, lanes)
            cycles->correction[i][lane] = wrapped_difference(
                cycles->end[i][lane], cycles->start.values[i][lane], block->angle_periods[i][lane]);
    row_fill(delay, 0);
    if (free_period)
        project(delay, cycles, cycles->correction);
    if (cycles->single)
        return;
    for (size_t j = 0; j < n; j++) {
        if (free_period)
            project(along[j], cycles, cycles->monodromy + j * n);
        for (size_t i = 0; i < n; i++)
            EACH_LANE(lane, lanes)
                cycles->lu.matrix[i * n + j][lane] = (i == j) - cycles->monodromy[j * n + i][lane];
    }
    for (size_t i = 0; i < n; i++)
        EACH_LANE(lane, lanes)
            cycles->lu.weights[i][lane] = block->tolerances
                                              ? 1 / lesser(cycles->scales[i][lane], DBL_MAX)
                                              : block->inverse_units[i][lane];
    lane_lu_factor(&cycles->lu, lanes);
    lane_lu_solve(&cycles->lu, cycles->correction, lanes);
    for (size_t j = 0; free_period && j < n; j++)
        EACH_LANE(lane, lanes)
            delay[lane] += along[j][lane] * cycles->correction[j][lane];
}

/* The rest of that, for one lane of a large model. Returns false if its orbit fails. */
static bool correct_single(double *delay, Cycles *cycles, size_t lane) {
    const size_t n = cycles->scheme->variables;
    const bool free_period = system_has_free_period(cycles->block->system);
    double *matrix = cycles->single->matrix, *correction = cycles->single_correction;
    if (!monodromy_find(cycles->single, lane, cycles->start, cycles->duration[lane]))
        return false;
    for (size_t j = 0; free_period && j < n; j++)
        cycles->along[j][lane] = project_lane(matrix + j * n, 1, cycles, lane);
    for (size_t i = 0; i < n; i++) {
        const double scale = cycles->scales[i][lane], weight = isinf(scale) ? 1 : 1 / scale;
        correction[i] = weight * cycles->correction[i][lane];
        for (size_t j = 0; j < n; j++)
            cycles->single_lu.matrix[j * n + i] = weight * ((i == j) - matrix[j * n + i]);
    }
    const bool is_regular = dense_lu_factor(&cycles->single_lu);
    if (is_regular)
        dense_lu_solve(&cycles->single_lu, correction);
    for (size_t j = 0; j < n; j++) {
        cycles->correction[j][lane] = is_regular ? correction[j] : (double)NAN;
        *delay += free_period ? cycles->along[j][lane] * cycles->correction[j][lane] : 0;
    }
    return true;
}

static bool find_multiplier(Cycles *cycles, size_t lane) {
    const Eigen *eigen = &cycles->eigen;
    const size_t entries = eigen->size * eigen->size;
    if (cycles->single)
        memcpy(eigen->matrix, cycles->single->matrix, entries * sizeof(double));
    else
        lane_gather(eigen->matrix, cycles->monodromy, entries, lane);
    if (!eigen_solve(eigen))
        return false;
    const size_t leading = eigen_dominant(eigen);
    cycles->multiplier[lane] =
        eigen->imaginary[leading] == 0 ? eigen->real[leading] : eigen_modulus(eigen, leading);
    return true;
}

static double scaled_size(const Cycles *cycles, Row *vector, size_t lane) {
    double size = 0;
    for (size_t i = 0; i < cycles->scheme->variables; i++) {
        const double own = fabs(vector[i][lane]) / cycles->scales[i][lane];
        size = isnan(own) || own > size ? own : size;
    }
    return size;
}

/* A map closes to round-off. A flow does so only to the solver's accuracy. */
static bool closes(const Cycles *cycles, size_t lane, double miss) {
    return miss <= (cycles->block->system->is_map
                        ? ROUND_OFF_SAFETY * DBL_EPSILON * cycles->duration[lane]
                        : cycles->resolution[lane]);
}

/* The last turns into a focus close to within the noise. But a cycle has the multiplier 1 along the
 * flow, and they shrink along it as they do across it. */
static bool is_spiral(const Cycles *cycles, size_t lane) {
    const Block *block = cycles->block;
    if (!system_has_free_period(block->system))
        return false;
    double along_flow = 0;
    for (size_t i = 0; i < cycles->scheme->variables; i++) {
        const double velocity = cycles->velocity[i][lane];
        if (fabs(velocity) * cycles->duration[lane] >
            TINY_TURN * units_typical_size(block, i, lane))
            return false;
        along_flow += cycles->along[i][lane] * velocity;
    }
    return fabs(1 - along_flow) > SPIRAL_SHARE * fabs(1 - fabs(cycles->multiplier[lane])) +
                                      CLEAR_OF_NOISE * cycles->resolution[lane];
}

/* Returns whether the lane needs another iteration. */
static bool iterate_lane(Cycles *cycles, size_t lane, double miss, double delay, bool first) {
    const double resolution = cycles->resolution[lane];
    const double size = scaled_size(cycles, cycles->correction, lane);
    /* A cycle that has shrunk onto an equilibrium is no cycle. */
    if (system_has_free_period(cycles->block->system) &&
        !(scaled_size(cycles, cycles->velocity, lane) * cycles->duration[lane] >
          CLEAR_OF_NOISE * resolution))
        return false;
    const bool converged =
        size <= resolution / CLEAR_OF_NOISE && fabs(delay) <= resolution * cycles->duration[lane];
    const bool closed = first && closes(cycles, lane, miss);
    if ((converged || closed) && !find_multiplier(cycles, lane))
        return false;
    if ((converged || closed) && is_spiral(cycles, lane))
        return false;
    if (closed && cycles_stability(cycles, lane, resolution) == STABILITY_MARGINAL) {
        cycles->outcome[lane] = CYCLE_NEUTRAL;
        return false;
    }
    const bool polishes = cycles->block->tolerances && cycles->outcome[lane] == CYCLE_NONE &&
                          size > POLISHED * resolution;
    /* An orbit that repeats exactly is a cycle even if 1 - M is singular. */
    if (converged || miss == 0)
        cycles->outcome[lane] = converged || closed ? CYCLE_SOLVED : CYCLE_NONE;
    if (!isfinite(size) || miss == 0)
        return false;
    const double damping = lesser(1, LONGEST_CORRECTION / size);
    for (size_t i = 0; i < cycles->scheme->variables; i++)
        cycles->start.values[i][lane] += damping * cycles->correction[i][lane];
    const double change = damping * delay;
    const bool sane = fabs(change) < LONGEST_CORRECTION * cycles->duration[lane];
    cycles->duration[lane] -= change;
    return (!converged || polishes) && sane;
}

void cycles_refine(Cycles *cycles, int max_iterations) {
    Block *block = cycles->block;
    for (size_t lane = 0; lane < block->lanes; lane++)
        cycles->outcome[lane] = CYCLE_NONE;
    if (!row_any(cycles->wanted, block->lanes))
        return;
    block_trial_begin(cycles->trial, block, cycles->wanted);
    for (int iteration = 0; iteration < max_iterations && block_is_running(block); iteration++) {
        Row miss, delay;
        shoot(cycles);
        block_distance(miss, block, cycles->end, cycles->start.values, cycles->scales);
        find_correction(delay, cycles);
        for (size_t lane = 0; lane < block->lanes; lane++)
            if (block->active[lane] != 0 &&
                ((cycles->single && !correct_single(&delay[lane], cycles, lane)) ||
                 !iterate_lane(cycles, lane, miss[lane], delay[lane], iteration == 0)))
                block_deselect(block, lane);
    }
    block_trial_end(cycles->trial, block);
}
