#include "dynamics/units.h"

#include "solver/noise.h"

#include <math.h>

/* Variables within this factor of each other keep their own units. Gram-Schmidt then still leaves
 * the smallest ten digits. */
#define COMPARABLE 1e5

/* The log to base 2 of the largest unit, so that a tangent has room to grow between two QR steps.
 */
enum { MAX_EXPONENT = 330 };

void units_note_state(Block *block) {
    for (size_t i = 0; i < block->system->variables; i++)
        EACH_LANE(lane, block->lanes) {
            const double size = fabs(block->state[i][lane]), peak = block->peak[i][lane];
            block->peak[i][lane] = ((block->active[lane] != 0) & (size > peak)) ? size : peak;
        }
}

double units_typical_size(const Block *block, size_t variable, size_t lane) {
    double size = block->peak[variable][lane];
    if (block->tolerances) {
        const VariableTolerance *own = &block->tolerances->variables[variable];
        size = greater(greater(own->peak[lane], noise_clear_size(own, lane)), size);
    }
    return block_angle_scale(block, variable, lane, size);
}

static void choose_lane(Block *block, size_t lane) {
    const size_t n = block->system->variables;
    double least = INFINITY, most = 0;
    for (size_t i = 0; i < n; i++) {
        const double size = units_typical_size(block, i, lane);
        block->inverse_units[i][lane] = 1;
        least = size > 0 ? lesser(size, least) : least;
        most = greater(size, most);
    }
    if (!(most > COMPARABLE * least && isfinite(most)))
        return;
    block->has_units = true;
    const int middle = (ilogb(least) + ilogb(most)) / 2;
    for (size_t i = 0; i < n; i++) {
        const double size = units_typical_size(block, i, lane);
        const double exponent = size > 0 ? middle - ilogb(size) : 0;
        block->inverse_units[i][lane] =
            ldexp(1, (int)lesser(greater(exponent, -MAX_EXPONENT), MAX_EXPONENT));
    }
}

void units_choose(Block *block) {
    units_note_state(block);
    for (size_t lane = 0; block->system->variables > 1 && lane < block->lanes; lane++)
        if (block->active[lane] != 0)
            choose_lane(block, lane);
}

LANE_KERNEL void units_remove(const Block *block, Row *vectors, size_t count) {
    const size_t n = block->system->variables;
    for (size_t i = 0; block->has_units && i < n * count; i++)
        EACH_LANE(lane, block->lanes)
            vectors[i][lane] *= block->inverse_units[i % n][lane];
}

LANE_KERNEL void units_restore(const Block *block, Row *vectors, size_t count) {
    const size_t n = block->system->variables;
    for (size_t i = 0; block->has_units && i < n * count; i++)
        EACH_LANE(lane, block->lanes)
            vectors[i][lane] /= block->inverse_units[i % n][lane];
}
