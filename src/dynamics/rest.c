#include "dynamics/rest.h"

#include "solver/attempt.h"

#include <math.h>

enum { MAX_ITERATIONS = 20 };

/* A variable is still if it moves by less than this share of its scale, or than the solver's
 * tolerance lets it jitter. */
#define STILLNESS 1e-7
#define JITTER 100

Rest rest_new(Arena *arena, Block *block) {
    const size_t n = block->system->variables;
    return (Rest){block, NEW(arena, Row, n), NEW(arena, Row, n), NEW(arena, Row, n),
                  eigen_new(arena, block->system->schemes[0].jacobian ? n : 1)};
}

static double still_distance(const Rest *rest, size_t variable, size_t lane) {
    const SolverChoice *solver = &rest->block->system->spec.solver;
    const double scale = rest->scales[variable][lane];
    const double jitter = JITTER * (solver->rtol * scale + solver->atol);
    return greater(STILLNESS * scale, lesser(jitter, 1e-3 * scale));
}

void rest_find_still(double *still, const Rest *rest) {
    Block *block = rest->block;
    block_scales(rest->scales, block);
    row_fill(still, 0);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        still[lane] = block->fates.active[lane];
        for (size_t i = 0; i < block->system->variables; i++)
            if (!(block->high[i][lane] - block->low[i][lane] <= still_distance(rest, i, lane)))
                still[lane] = 0;
    }
}

void rest_find_slow(double *slow, const Rest *rest, double duration) {
    Block *block = rest->block;
    integrator_stage(block->integrators[0], block->time, block->state);
    integrator_slope(block->integrators[0], rest->slope);
    block_watch(block);
    for (size_t i = 0; i < block->system->variables; i++)
        EACH_LANE(lane, block->lanes)
            block->high[i][lane] += fabs(rest->slope[i][lane]) * duration;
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
    for (int iteration = 0;
         integrator->jacobian && iteration < MAX_ITERATIONS && row_any(unsolved, block->lanes);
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
}

void rest_growth_rates(double *rates, const Rest *rest, Row *point, const double *mask) {
    Block *block = rest->block;
    Integrator *integrator = block->integrators[0];
    const size_t n = block->system->variables;
    row_fill(rates, NAN);
    if (!integrator->jacobian || !row_any(mask, block->lanes))
        return;
    integrator_stage(integrator, block->time, point);
    kernel_run(integrator->scheme->jacobian, block->frame, integrator->jacobian, 1, block->lanes);
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (mask[lane] == 0)
            continue;
        for (size_t i = 0; i < n; i++)
            lane_gather(rest->eigen.matrix + i * n, integrator->jacobian + i * (1 + n) + 1, n,
                        lane);
        if (!eigen_solve(&rest->eigen))
            continue;
        const double rate = eigen_largest_real_part(&rest->eigen);
        const double fastest = eigen_modulus(&rest->eigen, eigen_dominant(&rest->eigen));
        rates[lane] = fabs(rate) <= STILLNESS * fastest ? 0 : rate;
    }
}
