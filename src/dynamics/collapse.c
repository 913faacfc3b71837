#include "dynamics/collapse.h"

#include "dynamics/motion.h"
#include "dynamics/regime.h"
#include "dynamics/stability.h"

#include <math.h>

/* A neutral cycle's tangent grows linearly, so it stays below DECISIVE_GROWTH in all the rounds. */
enum { LONGEST_CYCLE = 32, ROUND = 60, MAX_ROUNDS = 128 };

Collapse collapse_new(Arena *arena, Spectrum *spectrum) {
    return (Collapse){spectrum, block_trial_new(arena, spectrum->block->system, 0),
                      NEW(arena, Row, LONGEST_CYCLE)};
}

/* Keeps the active lanes that come back exactly. */
static void keep_closed(Closure *closure, const Collapse *collapse, Block *block) {
    for (Row *apart = collapse->apart; apart < collapse->apart + LONGEST_CYCLE; apart++) {
        motion_leap(block, block->system->schemes[0].step, NULL, 1);
        motion_find_returned(*apart, block, collapse->trial->state.values);
        EACH_LANE(lane, block->lanes)
            (*apart)[lane] = 1 - (*apart)[lane];
    }
    closure_find(closure, collapse->apart, LONGEST_CYCLE, zero_row, block->lanes);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (closure->period[lane] == 0)
            block_deselect(block, lane);
}

/* A tangent may swell hugely within a turn of a stable cycle, and while it first aligns. So its
 * growth is compared only between whole turns. */
void collapse_check(const Collapse *collapse, const double *suspects) {
    Spectrum *spectrum = collapse->spectrum;
    Block *block = spectrum->block;
    Closure closure = {0};
    Row selected, aligned;
    bool collapsed[LANES] = {0};
    EACH_LANE(lane, block->lanes)
        selected[lane] = block->active[lane] * suspects[lane];
    block_trial_begin(collapse->trial, block, selected);
    if (block_is_running(block))
        keep_closed(&closure, collapse, block);
    spectrum_start(spectrum);
    row_fill(aligned, NAN);
    for (size_t round = 1; round <= MAX_ROUNDS && block_is_running(block); round++) {
        Row total;
        spectrum_advance(spectrum, ROUND);
        spectrum_logarithm(total, spectrum, 0);
        for (size_t lane = 0; lane < block->lanes; lane++) {
            if (block->active[lane] == 0 || round * ROUND % (size_t)closure.period[lane] != 0)
                continue;
            aligned[lane] = isnan(aligned[lane]) ? total[lane] : aligned[lane];
            const Stability stability =
                spectrum_is_degenerate(spectrum, 0, lane)
                    ? STABILITY_STABLE
                    : stability_of_growth(total[lane] - aligned[lane], DECISIVE_GROWTH);
            collapsed[lane] = stability == STABILITY_UNSTABLE;
            if (stability != STABILITY_MARGINAL)
                block_deselect(block, lane);
        }
    }
    block_trial_end(collapse->trial, block);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (collapsed[lane])
            block_set_status(block, lane, POINT_COLLAPSED);
}
