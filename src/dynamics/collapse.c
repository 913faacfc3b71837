#include "dynamics/collapse.h"

#include "dynamics/motion.h"

enum { LONGEST_CYCLE = 32, ROUND = 64, MOST_ROUNDS = 128 };

/* ln of a tangent's growth that settles stability. It is more than a neutral cycle's linear
 * growth reaches in all the rounds. */
#define DECISIVE_GROWTH 10.0

Collapse collapse_new(Arena *arena, Spectrum *spectrum) {
    return (Collapse){spectrum, checkpoint_new(arena, spectrum->block->system, 0)};
}

LANE_KERNEL static void note_returns(double *closed, const Block *block, Row *start) {
    Row same;
    EACH_LANE(lane, block->lanes)
        same[lane] = 1;
    for (size_t i = 0; i < block->system->variables; i++)
        EACH_LANE(lane, block->lanes)
            same[lane] *= block->state[i][lane] == start[i][lane] ? 1 : 0;
    EACH_LANE(lane, block->lanes)
        closed[lane] += same[lane];
}

static void keep_closed(Block *block, Row *start) {
    Row closed = {0};
    for (size_t step = 0; step < LONGEST_CYCLE; step++) {
        motion_leap(block, block->system->schemes[0].step, NULL, 1);
        note_returns(closed, block, start);
    }
    EACH_LANE(lane, block->lanes)
        block->fates.active[lane] *= closed[lane] != 0;
}

void collapse_check(const Collapse *collapse, const double *suspects) {
    Spectrum *spectrum = collapse->spectrum;
    Block *block = spectrum->block;
    Checkpoint *checkpoint = collapse->checkpoint;
    checkpoint_save(checkpoint, block);
    EACH_LANE(lane, block->lanes)
        block->fates.active[lane] *= suspects[lane];
    if (block_is_running(block))
        keep_closed(block, checkpoint->rows + 1);
    spectrum_start(spectrum);
    for (size_t round = 0; round < MOST_ROUNDS && block_is_running(block); round++) {
        Row growth;
        spectrum_advance(spectrum, ROUND);
        spectrum_logarithm(growth, spectrum, 0);
        for (size_t lane = 0; lane < block->lanes; lane++) {
            if (block->fates.active[lane] == 0)
                continue;
            const bool stable =
                spectrum_is_degenerate(spectrum, 0, lane) || growth[lane] < -DECISIVE_GROWTH;
            const bool unstable = !stable && growth[lane] > DECISIVE_GROWTH;
            if (unstable)
                checkpoint->fates.status[lane] = POINT_COLLAPSED;
            block->fates.active[lane] = !stable && !unstable;
        }
    }
    checkpoint_restore(block, checkpoint);
}
