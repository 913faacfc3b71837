#include "dynamics/collapse.h"

#include "dynamics/motion.h"

#include <math.h>

enum { LONGEST_CYCLE = 32, ROUND = 60, MAX_ROUNDS = 128 };

/* ln of a tangent's growth that settles stability. It is more than a neutral cycle's linear
 * growth reaches in all the rounds. */
#define DECISIVE_GROWTH 10.0

Collapse collapse_new(Arena *arena, Spectrum *spectrum) {
    return (Collapse){spectrum, checkpoint_new(arena, spectrum->block->system, 0)};
}

/* Keeps the active lanes that come back exactly, and gives their periods. */
static void keep_closed(double *periods, Block *block, Row *start) {
    for (size_t step = 1; step <= LONGEST_CYCLE; step++) {
        Row returned;
        motion_leap(block, block->system->schemes[0].step, NULL, 1);
        motion_find_returned(returned, block, start);
        const bool any = row_any(returned, block->lanes);
        for (size_t lane = 0; any && lane < block->lanes; lane++)
            if (periods[lane] == 0 && returned[lane] != 0)
                periods[lane] = (double)step;
    }
    EACH_LANE(lane, block->lanes)
        block->fates.active[lane] *= periods[lane] != 0;
}

/* A tangent may swell hugely within a turn of a stable cycle, and while it first aligns. So its
 * growth is compared only between whole turns. */
void collapse_check(const Collapse *collapse, const double *suspects) {
    Spectrum *spectrum = collapse->spectrum;
    Block *block = spectrum->block;
    Checkpoint *checkpoint = collapse->checkpoint;
    Row periods = {0}, aligned;
    checkpoint_save(checkpoint, block);
    EACH_LANE(lane, block->lanes)
        block->fates.active[lane] *= suspects[lane];
    if (block_is_running(block))
        keep_closed(periods, block, checkpoint->rows + 1);
    spectrum_start(spectrum);
    row_fill(aligned, NAN);
    for (size_t round = 1; round <= MAX_ROUNDS && block_is_running(block); round++) {
        Row total;
        spectrum_advance(spectrum, ROUND);
        spectrum_logarithm(total, spectrum, 0);
        for (size_t lane = 0; lane < block->lanes; lane++) {
            if (block->fates.active[lane] == 0 || round * ROUND % (size_t)periods[lane] != 0)
                continue;
            aligned[lane] = isnan(aligned[lane]) ? total[lane] : aligned[lane];
            const double growth = total[lane] - aligned[lane];
            const bool stable =
                spectrum_is_degenerate(spectrum, 0, lane) || growth < -DECISIVE_GROWTH;
            const bool unstable = !stable && growth > DECISIVE_GROWTH;
            if (unstable)
                checkpoint->fates.status[lane] = POINT_COLLAPSED;
            block->fates.active[lane] = !stable && !unstable;
        }
    }
    checkpoint_restore(block, checkpoint);
}
