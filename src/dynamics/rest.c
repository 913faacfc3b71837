#include "dynamics/rest.h"

#include "solver/events.h"
#include "solver/noise.h"
#include "solver/shifted.h"

#include <math.h>
#include <string.h>

enum { MAX_ITERATIONS = 20 };

/* A variable is still if it moves by less than this share of its scale, or than the solver's
 * tolerance lets it jitter. */
#define STILLNESS 1e-7
#define JITTER 100.0
#define MAX_JITTER 1e-3 /* of its scale, however loose the tolerance */

/* At rest the terms of each rule cancel to this share, or to the jitter. */
#define BALANCE 1e-6
#define MAX_IMBALANCE 1e-2

Rest rest_new(Arena *arena, Block *block) {
    const size_t n = block->system->variables;
    return (Rest){
        block,
        NEW(arena, Row, n),
        NEW(arena, Row, n),
        NEW(arena, Row, n),
        stability_solver_new(arena, block->system->schemes[0].has_dense_factors ? n : 1, false),
        NEW(arena, Mode, n)};
}

double rest_still_distance(const Block *block, size_t variable, size_t lane, double size) {
    const double scale = block_scale(block, variable, lane, size);
    const double floor = block->tolerances ? block->tolerances->variables[variable].floor[lane] : 0;
    const double jitter = JITTER * (block->system->spec.solver.rtol * scale + floor);
    return greater(STILLNESS * scale, lesser(jitter, MAX_JITTER * scale));
}

static double still_distance(const Rest *rest, size_t variable, size_t lane) {
    const double scale = rest->scales[variable][lane];
    return isinf(scale) ? scale : rest_still_distance(rest->block, variable, lane, scale);
}

bool rest_is_balanced(const Rest *rest, size_t lane) {
    const Block *block = rest->block;
    Integrator *integrator = block->integrators[0];
    const size_t n = block->system->variables;
    integrator_stage(integrator, block->time, block->state);
    for (size_t i = 0; i < n; i++)
        if (fabs(block->state[i][lane]) <= JITTER * rest_still_distance(block, i, lane, 0))
            integrator->stage[i][lane] = 0;
    integrator_slope(integrator, rest->slope);
    noise_find_terms(block->tolerances);
    const double share =
        lesser(greater(BALANCE, JITTER * block->system->spec.solver.rtol), MAX_IMBALANCE);
    Row *terms = block->tolerances->terms;
    const VariableTolerance *own = block->tolerances->variables;
    for (size_t i = 0; i < n; i++)
        if (integrator->stage[i][lane] == block->state[i][lane]
                ? fabs(rest->slope[i][lane]) > share * terms[i][lane]
                : own[i].is_population[lane] * own[i].rate[lane] > 0)
            return false;
    return true;
}

void rest_find_still(double *still, const Rest *rest) {
    Block *block = rest->block;
    block_scales(rest->scales, block);
    row_fill(still, 0);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        still[lane] = block->active[lane];
        for (size_t i = 0; i < block->system->variables; i++)
            if (!(block->high[i][lane] - block->low[i][lane] <= still_distance(rest, i, lane)))
                still[lane] = 0;
        if (still[lane] != 0 && block->tolerances && !block->system->is_forced)
            still[lane] = rest_is_balanced(rest, lane);
    }
}

void rest_find_slow(double *slow, const Rest *rest, double duration) {
    Block *block = rest->block;
    integrator_stage(block->integrators[0], block->time, block->state);
    integrator_slope(block->integrators[0], rest->slope);
    block_watch(block);
    for (size_t i = 0; i < block->system->variables; i++)
        EACH_LANE(lane, block->lanes)
            block->high[i][lane] += fabs(rest->slope[i][lane]) * duration * block->time_unit[lane];
    rest_find_still(slow, rest);
}

void rest_locate(double *mask, const Rest *rest) {
    Block *block = rest->block;
    Integrator *integrator = block->integrators[0];
    const size_t n = block->system->variables;
    const Row no_shift = {0};
    Row unsolved;
    rows_copy(&unsolved, (Row *)mask, 1, block->lanes);
    rows_copy(rest->point, block->state, n, block->lanes);
    block_scales(rest->scales, block);
    for (int iteration = 0; integrator->scheme->has_dense_factors && iteration < MAX_ITERATIONS &&
                            row_any(unsolved, block->lanes);
         iteration++) {
        integrator_stage(integrator, block->time, rest->point);
        integrator_slope(integrator, rest->slope);
        shifted_factor(integrator, no_shift);
        shifted_solve(integrator, rest->slope);
        for (size_t lane = 0; lane < block->lanes; lane++) {
            bool small = true;
            for (size_t i = 0; unsolved[lane] != 0 && i < n; i++) {
                rest->point[i][lane] += rest->slope[i][lane];
                small &= fabs(rest->slope[i][lane]) <= STILLNESS * rest->scales[i][lane];
            }
            unsolved[lane] *= !small;
        }
    }
    for (size_t lane = 0; lane < block->lanes; lane++)
        mask[lane] *= unsolved[lane] == 0;
    if (integrator->events)
        events_keep_admissible(mask, integrator, rest->point);
}

static void evaluate_jacobian(Integrator *integrator) {
    kernel_run(integrator->scheme->jacobian, integrator->inputs.frame, integrator->jacobian, 1,
               integrator->lanes);
}

static void gather_jacobian(const Rest *rest, size_t lane) {
    const size_t n = rest->block->system->variables;
    const Integrator *integrator = rest->block->integrators[0];
    const Sparsity *pattern = &integrator->scheme->pattern;
    double *matrix = rest->solver.eigen.matrix;
    memset(matrix, 0, n * n * sizeof *matrix);
    for (size_t i = 0; i < n; i++)
        for (size_t entry = pattern->starts[i]; entry < pattern->starts[i + 1]; entry++)
            matrix[i * n + pattern->columns[entry]] = integrator->jacobian[entry][lane];
}

/* A sliding flow keeps each of its levels, which gives it an eigenvalue 0 that is no mode of the
 * motion. Takes those out, and returns whether there were any. */
static bool drop_sliding_modes(const Rest *rest, size_t lane) {
    const Events *events = rest->block->integrators[0]->events;
    const size_t n = rest->solver.eigen.size;
    Mode *modes = rest->modes;
    size_t left = n;
    for (size_t k = 0; events && k < events->kernels->count && left > 0; k++) {
        if (events_row(events, k, SWITCH_SLIDING)[lane] == 0)
            continue;
        size_t least = 0;
        for (size_t i = 1; i < left; i++)
            if (hypot(modes[i].real, modes[i].imaginary) <
                hypot(modes[least].real, modes[least].imaginary))
                least = i;
        memmove(modes + least, modes + least + 1, (--left - least) * sizeof *modes);
        modes[left].growth = -(double)INFINITY;
    }
    return left < n;
}

static void widen_margins(const Rest *rest, Row *point, size_t lane) {
    Integrator *integrator = rest->block->integrators[0];
    const Eigen *eigen = &rest->solver.eigen;
    for (int side = -1; side <= 1; side += 2) {
        for (size_t i = 0; i < eigen->size; i++) /* unequal shares avoid a line of equilibria */
            integrator->stage[i][lane] =
                point[i][lane] + side * still_distance(rest, i, lane) * (1 + 1 / (double)(i + 1));
        evaluate_jacobian(integrator);
        gather_jacobian(rest, lane);
        stability_widen(rest->modes, &rest->solver);
    }
}

/* The equilibrium may lie a still distance away, which moves an eigenvalue by about STILLNESS times
 * the largest. Only for a growth below that are the margins worth measuring. */
static double growth_rate(const Rest *rest, Row *point, size_t lane) {
    const Eigen *eigen = &rest->solver.eigen;
    gather_jacobian(rest, lane);
    for (size_t i = 0; i < eigen->size; i++) /* as at 0 for x' = sqrt(x) */
        if (eigen->matrix[i * eigen->size + i] == (double)INFINITY)
            return INFINITY;
    if (!stability_modes(rest->modes, &rest->solver))
        return NAN;
    const bool slides = drop_sliding_modes(rest, lane);
    if (fabs(rest->modes->growth) > STILLNESS * eigen_modulus(eigen, eigen_dominant(eigen)))
        return rest->modes->growth;
    if (slides)
        return 0;
    widen_margins(rest, point, lane);
    return stability_of_modes(rest->modes, eigen->size) == STABILITY_MARGINAL ? 0
                                                                              : rest->modes->growth;
}

void rest_growth_rates(double *rates, const Rest *rest, Row *point, const double *mask) {
    Block *block = rest->block;
    Integrator *integrator = block->integrators[0];
    row_fill(rates, NAN);
    if (!integrator->scheme->has_dense_factors || !row_any(mask, block->lanes))
        return;
    integrator_stage(integrator, block->time, point);
    evaluate_jacobian(integrator);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (mask[lane] != 0)
            rates[lane] = growth_rate(rest, point, lane);
}

const Mode *rest_modes(const Rest *rest, size_t lane) {
    Block *block = rest->block;
    Integrator *integrator = block->integrators[0];
    if (!integrator->scheme->has_dense_factors)
        return NULL;
    for (size_t i = 0; i < block->system->variables; i++)
        rest->scales[i][lane] = block_scale(block, i, lane, fabs(block->state[i][lane]));
    integrator_stage(integrator, block->time, block->state);
    evaluate_jacobian(integrator);
    gather_jacobian(rest, lane);
    if (!stability_modes(rest->modes, &rest->solver))
        return NULL;
    widen_margins(rest, block->state, lane);
    return rest->modes;
}
