#include "dynamics/spectrum.h"

#include "dynamics/motion.h"
#include "dynamics/packing.h"
#include "dynamics/units.h"
#include "model/discrete.h"
#include "solver/events.h"

#include <math.h>
#include <string.h>

/* Steps after which each lane's interval is reviewed. */
enum { CHUNK = 512 };

Spectrum *spectrum_new(Arena *arena, Block *block, const Scheme *scheme) {
    Spectrum *spectrum = NEW(arena, Spectrum, 1);
    spectrum->block = block;
    spectrum->scheme = scheme;
    spectrum->count = scheme->tangents;
    spectrum->has_discrete = scheme->tangents > continuous_count(block->system->spec.model);
    spectrum->vector_width = lanes_vector_width();
    spectrum->basis = growth_basis(arena, scheme->variables, scheme->tangents);
    spectrum->growth = NEW(arena, Growth, scheme->tangents);
    spectrum->saved_growth = NEW(arena, Growth, scheme->tangents);
    spectrum->stiff = stiff_spectrum_new(arena, block, scheme);
    spectrum->saved = block_state_new(arena, block->system, scheme->tangents);
    return spectrum;
}

void spectrum_start(Spectrum *spectrum) {
    const size_t n = spectrum->scheme->variables;
    for (size_t i = 0; i < n * spectrum->count; i++)
        row_fill(spectrum->block->state[n + i], spectrum->basis[i]);
    units_choose(spectrum->block);
    units_restore(spectrum->block, spectrum->block->state + n, spectrum->count);
    row_fill(spectrum->interval, spectrum->count == 1 ? 64 : 4);
    if (spectrum->stiff)
        stiff_spectrum_start(spectrum->stiff);
    spectrum_clear(spectrum);
}

void spectrum_clear(Spectrum *spectrum) {
    growth_clear(spectrum->growth, spectrum->count);
    row_fill(spectrum->steps, 0);
    if (spectrum->stiff)
        stiff_spectrum_clear(spectrum->stiff);
}

static void end_undefined(Spectrum *spectrum) {
    Block *block = spectrum->block;
    if (!row_any(spectrum->conditioning.undefined, block->lanes))
        return;
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (spectrum->conditioning.undefined[lane] != 0 && block->active[lane] != 0)
            block_fail(block, lane, block->time[lane], POINT_UNDEFINED, FAILURE_UNDEFINED);
}

/* The intervals are powers of 2, so the shortest is the lowest bit that any of them has. */
LANE_KERNEL static size_t shortest_interval(double *single, const Spectrum *spectrum) {
    const double *active = spectrum->block->active;
    const size_t lanes = lanes_padded(spectrum->block->lanes);
    EACH_LANE(lane, lanes)
        single[lane] = spectrum->interval[lane] == 1 ? 1 : 0;
    int32_t all = CHUNK;
    for (size_t lane = 0; lane < lanes; lane++)
        all |= (int32_t)(spectrum->interval[lane] * active[lane]);
    return (size_t)(all & -all);
}

LANE_KERNEL static void find_due(double *due, const Spectrum *spectrum, double longest) {
    const double *active = spectrum->block->active;
    EACH_LANE(lane, spectrum->block->lanes) {
        const double own = active[lane];
        due[lane] = spectrum->interval[lane] <= longest ? own : 0;
    }
}

/* The block stops at its shortest interval, but each lane is orthonormalised only at its own. */
static void try_chunk(Spectrum *spectrum, size_t steps) {
    Row single, due;
    const size_t shortest = shortest_interval(single, spectrum);
    memset(&spectrum->conditioning, 0, sizeof spectrum->conditioning);
    for (size_t done = 0; done < steps;) {
        const size_t piece = steps - done < shortest ? steps - done : shortest;
        motion_leap(spectrum->block, spectrum->scheme->step, NULL, piece);
        done += piece;
        find_due(due, spectrum, done == steps ? CHUNK : (double)(done & -done));
        growth_orthonormalise(spectrum->growth, &spectrum->conditioning, spectrum->block,
                              spectrum->count, due, single);
    }
}

static bool shorten_for_redo(Spectrum *spectrum) {
    const Block *block = spectrum->block;
    if (!row_any(spectrum->conditioning.redo, block->lanes))
        return false;
    bool any = false;
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (spectrum->conditioning.redo[lane] * block->active[lane] != 0) {
            spectrum->interval[lane] = greater(spectrum->interval[lane] / 4, 1);
            any = true;
        }
    return any;
}

/* Only a chunk that was at least an interval long has put that interval to the test. */
LANE_KERNEL static void review_intervals(Spectrum *spectrum, double steps) {
    EACH_LANE(lane, spectrum->block->lanes) {
        const double interval = spectrum->interval[lane];
        const bool lengthen = (spectrum->conditioning.keep[lane] == 0) & (interval < steps);
        const bool shorten = (spectrum->conditioning.shorten[lane] != 0) & (interval > 1);
        spectrum->interval[lane] = interval * (lengthen ? 2 : shorten ? 0.5 : 1);
        spectrum->steps[lane] += steps * spectrum->block->active[lane];
    }
}

/* If a lane's interval proves too long, the whole block goes back and tries again. That gives
 * the other lanes the same bits a second time. */
static void advance_chunk(Spectrum *spectrum, size_t steps) {
    Block *block = spectrum->block;
    const size_t bytes = spectrum->count * sizeof(Growth);
    block_save(spectrum->saved, block);
    memcpy(spectrum->saved_growth, spectrum->growth, bytes);
    motion_mark(block);
    for (;;) {
        try_chunk(spectrum, steps);
        motion_check(block, steps);
        if (!shorten_for_redo(spectrum))
            break;
        block_restore(block, spectrum->saved);
        memcpy(spectrum->growth, spectrum->saved_growth, bytes);
        motion_rewind(block, steps);
    }
    end_undefined(spectrum);
    review_intervals(spectrum, (double)steps);
}

static void advance_by_steps(Spectrum *spectrum, Integrator *integrator, double duration) {
    Block *block = spectrum->block;
    Row until;
    motion_goal(until, block, duration);
    memset(&spectrum->conditioning, 0, sizeof spectrum->conditioning);
    while (motion_step(block, integrator, until)) {
        const Events *events = integrator->events;
        if (events)
            EACH_LANE(lane, block->lanes)
                spectrum->conditioning.singular[lane] =
                    events->passed[lane] + events->sliding[lane] + spectrum->has_discrete;
        if (spectrum->stiff)
            stiff_spectrum_review(spectrum->stiff, integrator, spectrum->growth);
        growth_orthonormalise(spectrum->growth, &spectrum->conditioning, block, spectrum->count,
                              integrator->moved, integrator->moved);
        if (spectrum->stiff)
            stiff_spectrum_integrate(spectrum->stiff, integrator, spectrum->growth);
        EACH_LANE(lane, block->lanes)
            spectrum->steps[lane] += integrator->moved[lane];
    }
    end_undefined(spectrum);
}

static void pack(Packing *packing, Spectrum *spectrum, double duration) {
    packing_init(packing, spectrum->block);
    lane_rows_add(&packing->rows, spectrum, ROWS_BEFORE(Spectrum, block));
    lane_rows_add(&packing->rows, spectrum->growth, ROWS_IN(Growth, spectrum->count));
    if (spectrum->stiff) {
        lane_rows_add(&packing->rows, spectrum->stiff, ROWS_BEFORE(StiffSpectrum, block));
        lane_rows_add(&packing->rows, spectrum->stiff->vectors,
                      ROWS_IN(FastGrowth, spectrum->scheme->variables));
    }
    packing_begin(packing, spectrum->block->active, spectrum->scheme, duration);
}

void spectrum_advance(Spectrum *spectrum, double duration) {
    Block *block = spectrum->block;
    Packing packing;
    pack(&packing, spectrum, duration);
    Integrator *integrator = motion_begin(block, spectrum->scheme);
    if (system_leaps(block->system))
        for (size_t left = motion_step_count(block, duration); left && block_is_running(block);) {
            const size_t steps = left < CHUNK ? left : CHUNK;
            advance_chunk(spectrum, steps);
            left -= steps;
        }
    else
        advance_by_steps(spectrum, integrator, duration);
    packing_end(&packing);
}

void spectrum_logarithm(double *logarithm, const Spectrum *spectrum, size_t k) {
    growth_logarithm(logarithm, &spectrum->growth[k], spectrum->block->lanes,
                     spectrum->vector_width);
    if (spectrum->stiff)
        EACH_LANE(lane, spectrum->block->lanes)
            logarithm[lane] += spectrum->stiff->vectors[k].integral[lane];
}

bool spectrum_is_degenerate(const Spectrum *spectrum, size_t k, size_t lane) {
    const Growth *growth = &spectrum->growth[k];
    return growth->vanished[lane] != 0 || 2 * growth->lost[lane] > spectrum->steps[lane];
}
