#include "dynamics/stiff_spectrum.h"

#include "base/order.h"
#include "base/text.h"
#include "dynamics/motion.h"
#include "solver/events.h"

#include <math.h>
#include <string.h>

#define REVIEW_STEPS 2048.0
enum { TRIAL_STEPS = 256 };

/* A lane crawls if its run would take this many steps, and this many times those of its state. */
#define MAX_EXACT_STEPS 5e5
#define MAX_SLOWDOWN 10.0

/* A step costs in proportion to its rows, so beyond this many the limit falls, down to the least.
 */
#define USUAL_WIDTH 20.0
#define LEAST_EXACT_STEPS 2e4

/* The eigenvalues of a larger Jacobian cost more than the steps that they save. */
enum { MAX_VARIABLES = 200 };

/* A step resolves a decay by up to this many e-folds, to about 1e-5 of it. */
#define RESOLVED 0.2

/* The stiff solver's steps go as the fourth root of rtol, and the trapezoid rule's relative error
 * as their square. */
#define ERROR_PER_ROOT_RTOL 30.0

StiffSpectrum *stiff_spectrum_new(Arena *arena, Block *block, const Scheme *scheme) {
    if (scheme->tangents < size_min(2, scheme->variables) || !block->tolerances ||
        !scheme_can_be_stiff(scheme) ||
        (scheme_uses_radau(scheme) && scheme->variables > MAX_VARIABLES))
        return NULL;
    StiffSpectrum *stiff = NEW(arena, StiffSpectrum, 1);
    *stiff = (StiffSpectrum){.block = block,
                             .trial = block_trial_new(arena, block->system, 0),
                             .vectors = NEW(arena, FastGrowth, scheme->variables),
                             .before = NEW(arena, Growth, scheme->tangents),
                             .slopes = NEW(arena, Row, scheme->width),
                             .sorted = NEW(arena, double, scheme->variables),
                             .count = scheme->tangents};
    if (scheme_uses_radau(scheme))
        stiff->modes = fast_modes_new(arena, &scheme->radau->pattern);
    return stiff;
}

/* After a transient too short to show the state's own steps, it takes some on trial. */
static void step_alone(const StiffSpectrum *stiff) {
    Block *block = stiff->block;
    Row unknown = {0}, until = {0};
    for (size_t lane = 0; lane < block->lanes; lane++) {
        unknown[lane] = block->active[lane] * (block->integrators[0]->attempts[lane] < TRIAL_STEPS);
        until[lane] = block->time[lane] + block->horizon[lane];
    }
    block_trial_begin(stiff->trial, block, unknown);
    Integrator *plain = motion_begin(block, block->system->schemes);
    for (size_t step = 0; step < TRIAL_STEPS && motion_step(block, plain, until); step++)
        continue;
    block_trial_end(stiff->trial, block);
}

void stiff_spectrum_start(StiffSpectrum *stiff) {
    const Block *block = stiff->block;
    step_alone(stiff);
    for (size_t lane = 0; lane < lanes_padded(block->lanes); lane++) {
        const Integrator *plain = block->integrators[0];
        const double attempts = plain->attempts[lane] - plain->window_start[lane];
        const double recent = attempts > 0 ? plain->window_time[lane] / attempts : 0;
        stiff->plain_step[lane] = plain->pace[lane] > 0 ? plain->pace[lane] : recent;
        stiff->steps[lane] = stiff->time[lane] = 0;
    }
    for (size_t k = 0; k < stiff->count; k++)
        row_fill(stiff->vectors[k].rate, NAN);
}

void stiff_spectrum_clear(const StiffSpectrum *stiff) {
    for (size_t k = 0; k < stiff->block->system->variables; k++) {
        row_fill(stiff->vectors[k].by_block, 0);
        row_fill(stiff->vectors[k].by_rank, 0);
        row_fill(stiff->vectors[k].integral, 0);
        row_fill(stiff->vectors[k].disorder, 0);
    }
}

LANE_KERNEL static bool count_steps(StiffSpectrum *stiff, const Integrator *it) {
    Row due;
    EACH_LANE(lane, it->lanes) {
        const double step = it->step[lane];
        stiff->steps[lane] += it->moved[lane];
        stiff->time[lane] += it->moved[lane] != 0 ? step : 0;
        due[lane] = stiff->steps[lane] >= REVIEW_STEPS;
    }
    return row_any(due, it->lanes);
}

/* The stiff solver sorts unresolved modes by their modulus, so the first is skipped only if all the
 * others are there too. Without a drive it is never fast, as it is at least that along the flow. */
static void skip_more(const StiffSpectrum *stiff, Integrator *it, size_t lane) {
    const double but_first = (double)stiff->count - 1;
    const bool all = it->skipped_tangents[lane] >= but_first &&
                     stiff->count == it->scheme->variables && stiff->block->system->is_forced;
    it->skipped_tangents[lane] = but_first + all;
    it->stiff[lane] = 1;
}

void stiff_spectrum_review(StiffSpectrum *stiff, Integrator *it, const Growth *growth) {
    const bool any_due = count_steps(stiff, it);
    const double share = lesser(USUAL_WIDTH / (double)it->scheme->width, 1);
    const double most = greater(share * MAX_EXACT_STEPS, LEAST_EXACT_STEPS);
    for (size_t lane = 0; any_due && lane < it->lanes; lane++) {
        if (stiff->steps[lane] < REVIEW_STEPS)
            continue;
        const double step = stiff->time[lane] / stiff->steps[lane];
        const bool is_slowed = stiff->plain_step[lane] > MAX_SLOWDOWN * step;
        if (is_slowed && stiff->block->horizon[lane] > most * step)
            skip_more(stiff, it, lane);
        stiff->steps[lane] = stiff->time[lane] = 0;
    }
    if (row_any(it->skipped_tangents, it->lanes))
        memcpy(stiff->before, growth, stiff->count * sizeof *growth);
}

static double rate_of(const StiffSpectrum *stiff, size_t k, size_t lane) {
    const Block *block = stiff->block;
    const size_t n = block->system->variables;
    double rate = 0;
    for (size_t i = 0; i < n; i++) {
        const double per_unit = block->inverse_units[i][lane];
        rate += per_unit * block->state[(k + 1) * n + i][lane] *
                (per_unit * stiff->slopes[(k + 1) * n + i][lane]);
    }
    return rate;
}

/* |J q|, which also shows a fast rotation. */
static double speed_of(const StiffSpectrum *stiff, size_t k, size_t lane) {
    const size_t n = stiff->block->system->variables;
    double square = 0;
    for (size_t i = 0; i < n; i++) {
        const double component =
            stiff->block->inverse_units[i][lane] * stiff->slopes[(k + 1) * n + i][lane];
        square += component * component;
    }
    return sqrt(square);
}

static void take_back(const StiffSpectrum *stiff, Growth *growth, size_t k, size_t lane) {
    growth[k].mantissa[lane] = stiff->before[k].mantissa[lane];
    growth[k].exponent[lane] = stiff->before[k].exponent[lane];
    growth[k].lost[lane] = stiff->before[k].lost[lane];
}

/* ln of the last step's growth of the first `count` vectors; NaN if it was not by the flow alone.
 */
static double smooth_growth(const StiffSpectrum *stiff, const Integrator *it, const Growth *growth,
                            size_t count, size_t lane) {
    double ratio = 1, doublings = 0;
    bool is_smooth = !it->events || it->events->passed[lane] + it->events->sliding[lane] == 0;
    for (size_t k = 0; k < count; k++) {
        ratio *= growth[k].mantissa[lane] / stiff->before[k].mantissa[lane];
        doublings += growth[k].exponent[lane] - stiff->before[k].exponent[lane];
        is_smooth &= growth[k].lost[lane] == stiff->before[k].lost[lane];
    }
    return is_smooth ? elementary_unary(ELEMENTARY_LOG, ratio) + M_LN2 * doublings : (double)NAN;
}

static void integrate_modes(StiffSpectrum *stiff, const Integrator *it, Growth *growth, size_t lane,
                            size_t first_skipped) {
    const size_t first = fast_modes_find(&stiff->modes, it, lane, first_skipped);
    if (first == stiff->count ||
        !fast_modes_integrate(&stiff->modes, it, lane, first,
                              smooth_growth(stiff, it, growth, first, lane)))
        return;
    for (size_t k = first; k < stiff->count; k++) {
        stiff->vectors[k].integral[lane] += stiff->modes.growths[k];
        stiff->vectors[k].disorder[lane] += stiff->modes.errors[k];
        take_back(stiff, growth, k, lane);
    }
    const size_t n = it->scheme->variables;
    memcpy(stiff->sorted, stiff->modes.by_block, n * sizeof *stiff->sorted);
    numbers_sort(stiff->sorted, n);
    for (size_t i = 0; i < n; i++) {
        stiff->vectors[i].by_block[lane] += stiff->modes.by_block[i];
        stiff->vectors[i].by_rank[lane] += stiff->sorted[n - 1 - i];
    }
}

static void integrate_lane(const StiffSpectrum *stiff, Growth *growth, size_t lane, double step,
                           size_t first) {
    double above = INFINITY;
    for (size_t k = first; k < stiff->count; k++) {
        FastGrowth *own = &stiff->vectors[k];
        const double rate = rate_of(stiff, k, lane);
        const double mean = isnan(own->rate[lane]) ? rate : (rate + own->rate[lane]) / 2;
        own->rate[lane] = rate;
        if (!(mean * step < -RESOLVED) &&
            !(first == 0 && speed_of(stiff, k, lane) * step > RESOLVED))
            continue;
        own->integral[lane] += mean * step;
        take_back(stiff, growth, k, lane);
        if (mean > above) {
            own->disorder[lane] += (mean - above) * step;
            own[-1].disorder[lane] += (mean - above) * step;
        }
        above = mean;
    }
}

void stiff_spectrum_integrate(StiffSpectrum *stiff, Integrator *it, Growth *growth) {
    if (!row_any(it->skipped_tangents, it->lanes))
        return;
    const bool by_radau = scheme_uses_radau(it->scheme);
    if (!by_radau) {
        integrator_stage(it, it->time, it->state);
        integrator_slope(it, stiff->slopes);
    }
    for (size_t lane = 0; lane < it->lanes; lane++) {
        if (it->skipped_tangents[lane] * it->moved[lane] == 0)
            continue;
        const size_t first = stiff->count - (size_t)it->skipped_tangents[lane];
        if (!by_radau)
            integrate_lane(stiff, growth, lane, it->step[lane], first);
        else if (it->used_stiff[lane] != 0)
            integrate_modes(stiff, it, growth, lane, first);
    }
}

/* Modes that do not drive each other both ways pass through each other, where others would swap.
 * Such a mode's sum over the run is then not that of any one rank. */
static double crossing_error(const StiffSpectrum *stiff, size_t k, size_t lane) {
    const size_t n = stiff->block->system->variables;
    for (size_t i = 0; i < n; i++)
        stiff->sorted[i] = stiff->vectors[i].by_block[lane];
    numbers_sort(stiff->sorted, n);
    const bool was_skipped = stiff->vectors[k].integral[lane] != 0;
    return was_skipped ? fabs(stiff->sorted[n - 1 - k] - stiff->vectors[k].by_rank[lane]) : 0;
}

double stiff_spectrum_error(const StiffSpectrum *stiff, size_t k, size_t lane) {
    const FastGrowth *own = &stiff->vectors[k];
    const double rtol = stiff->block->system->spec.solver.rtol;
    return ERROR_PER_ROOT_RTOL * sqrt(rtol) * fabs(own->integral[lane]) + own->disorder[lane] +
           crossing_error(stiff, k, lane);
}
