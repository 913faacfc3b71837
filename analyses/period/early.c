/* A flow that has reached a stable cycle need not sit out the rest of its transient, which would
 * only repeat that cycle. The pace offers each lane that goes round steadily for a short probe. */
#include "period/search.h"

#include "dynamics/units.h"
#include "model/discrete.h"
#include "model/periodicity.h"

#include <math.h>

/* The round-off in the ratio of two periods. */
#define WHOLE_SLACK 1e-9

Formula early_drive_periods(const System *system) {
    Arena *arena = system->arena;
    const Model *model = system->spec.model;
    NodeList periods = {0};
    const Periodicity found = periodicity_of(arena, model, discrete_dynamics(arena, model));
    bool is_aperiodic = found.is_aperiodic[TIME_COORDINATE];
    for (size_t root = 0; root < found.formula.root_count; root++)
        is_aperiodic |= linear_slope(periodicity_root(&found, root), TIME_COORDINATE) != NO_NODE;
    for (size_t k = 0; k < found.waves.count; k++)
        if (found.waves.items[k].coordinate == TIME_COORDINATE)
            PUSH(arena, periods, found.waves.items[k].period);
    if (is_aperiodic || periods.count == 0)
        PUSH(arena, periods, graph_constant(model->graph, NAN));
    return formula_new(arena, model->graph, periods.items, periods.count);
}

/* Any other drive may have a change in store. Two strobes allow for one such as sin(t)^2. */
static bool drive_repeats(const PeriodSearch *search, size_t lane) {
    const Block *block = search->block;
    double *state = search->trace->returns.state;
    lane_gather(state, block->state, block->system->variables, lane);
    const double *periods = observer_evaluate(&search->drive, lane, block->time[lane], state);
    for (size_t k = 0; k < search->plan->drive_periods.root_count; k++) {
        const double ratio = fabs(2 * block->strobe_period[lane] / periods[k]);
        if (!(fabs(ratio - rint(ratio)) <= WHOLE_SLACK * ratio))
            return false;
    }
    return true;
}

void early_look(void *context, const double *offered) {
    PeriodSearch *search = context;
    Block *block = search->block;
    Row chosen = {0};
    for (size_t lane = 0; lane < block->lanes; lane++)
        chosen[lane] =
            offered[lane] != 0 && (!block->system->is_forced || drive_repeats(search, lane));
    if (!row_any(chosen, block->lanes))
        return;
    block_trial_begin(search->trial, block, chosen);
    block->tolerances->forbids_underflow = true;
    units_choose(block);
    probe_until_closed(search, size_min(SHORT_PROBE, search->plan->longest), 1);
    probe_settle_stable(search);
    block->tolerances->forbids_underflow = false;
    block_trial_end(search->trial, block);
    for (size_t lane = 0; lane < block->lanes; lane++)
        if (chosen[lane] != 0 && search->period[lane] != 0)
            block_retire(block, lane);
}
