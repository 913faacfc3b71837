/* What an orbit does if it has no confirmed period. */
#include "period/search.h"

/* Follows the orbit for a quarter of the time. */
static void follow_span(Recurrence *recurrence, size_t span, PeriodSearch *search, Row *origin,
                        Row *widths) {
    Block *block = search->block;
    Trace *trace = search->trace;
    const double duration = search->plan->setup.time / 4;
    Row until, selected;
    EACH_LANE(lane, block->lanes)
        until[lane] = block->time[lane] + duration, selected[lane] = block->active[lane];
    while (block_is_running(block)) {
        trace_run(trace, 2 * search->plan->longest + 1, duration);
        for (size_t j = 0; j < trace->length; j++) {
            Row distance;
            block_distance(distance, block, trace_point(trace, j), origin, widths);
            for (size_t lane = 0; lane < block->lanes; lane++)
                if (block->active[lane] != 0 && j < trace->found[lane])
                    recurrence_add(recurrence, span, lane, distance[lane]);
        }
        for (size_t lane = 0; lane < block->lanes; lane++)
            if (!(block->time[lane] < until[lane] && trace->found[lane] == trace->length))
                block_deselect(block, lane);
    }
    block_select(block, selected);
}

static void find_tori(PeriodSearch *search) {
    Block *block = search->block;
    const Trace *trace = search->trace;
    const size_t n = block->system->variables;
    Row *origin = search->spare, *widths = origin + n;
    trace_run(search->trace, 2 * search->plan->longest + 1, search->plan->setup.time / 4);
    for (size_t i = 0; i < n; i++)
        for (size_t lane = 0; lane < block->lanes; lane++) {
            const size_t found = trace->found[lane];
            origin[i][lane] = trace_point(trace, found ? found - 1 : 0)[i][lane];
            widths[i][lane] =
                lesser(block->high[i][lane] - block->low[i][lane], block->angle_periods[i][lane]) +
                NOISE_BAND * search->resolution[lane] * trace->scales[i][lane];
        }
    Recurrence recurrence;
    recurrence_clear(&recurrence);
    for (size_t span = 0; span < 2; span++)
        follow_span(&recurrence, span, search, origin, widths);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (block->active[lane] != 0 &&
            regime_is_quasiperiodic(&recurrence, lane, search->resolution[lane]))
            search->regime[lane] = REGIME_QUASIPERIODIC;
}

void classify_aperiodic(PeriodSearch *search, const double *final_width) {
    Block *block = search->block;
    Row neutral = {0};
    for (size_t lane = 0; lane < block->lanes; lane++) {
        if (block->active[lane] == 0)
            continue;
        const double early = search->growth[0][lane], late = search->growth[1][lane];
        if (regime_is_chaotic(early, late, final_width[lane] / search->halfway_width[lane]))
            search->regime[lane] = REGIME_CHAOTIC;
        neutral[lane] = search->plan->can_be_quasiperiodic && regime_is_neutral(early, late);
        block_retire(block, lane);
    }
    if (!row_any(neutral, block->lanes))
        return;
    block_trial_begin(search->trial, block, neutral);
    find_tori(search);
    block_trial_end(search->trial, block);
}
