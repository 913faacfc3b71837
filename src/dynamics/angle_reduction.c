#include "dynamics/angle_reduction.h"

#include "model/turns.h"
#include "solver/events.h"

LANE_KERNEL static bool find_spun(double *spun, const Block *block, size_t variable) {
    const double *angle = block->state[variable], *period = block->angle_periods[variable];
    EACH_LANE(lane, block->lanes) {
        const double active = block->active[lane];
        spun[lane] = fabs(angle[lane]) > LONG_SPIN * period[lane] ? active : 0;
    }
    return row_any(spun, block->lanes);
}

/* A level that is on its switch could be put across it by the round-off of a reduction. */
static bool is_at_switch(const Events *events, size_t lane) {
    if (events->modes[0][lane] == PHASE_PENDING || events->modes[0][lane] == PHASE_ARRIVING)
        return true;
    for (size_t k = 0; events->modes[0][lane] == PHASE_MOVING && k < events->kernels->count; k++)
        if (events_row(events, k, SWITCH_EDGE)[lane] != 0 &&
            events_row(events, k, SWITCH_SLIDING)[lane] == 0)
            return true;
    return false;
}

/* The mode of a floor counts turns too, and is found again. Other modes are periodic. */
static void forget_floors(const Events *events, size_t lane) {
    for (size_t k = 0; k < events->kernels->count; k++)
        if (events->kernels->switching.switches.items[k].is_floor &&
            events->modes[0][lane] == PHASE_MOVING)
            events->modes[0][lane] = PHASE_UNKNOWN;
}

/* The count is even, as the function of a section changes sign with each turn. */
static void reduce_lane(Block *block, Integrator *it, size_t variable, size_t lane) {
    const double period = block->angle_periods[variable][lane];
    const double turns = 2 * rint(block->state[variable][lane] / (2 * period));
    double *const rows[] = {block->state[variable], block->low[variable], block->high[variable],
                            it->scheme->choice.method->family != FAMILY_ADAMS && it->history
                                ? it->history[variable]
                                : NULL};
    for (size_t k = 0; k < COUNT_OF(rows) && rows[k]; k++)
        rows[k][lane] = fma(-turns, period, rows[k][lane]);
    block->turns[variable][lane] += turns;
    if (it->events)
        forget_floors(it->events, lane);
}

void angles_reduce(Block *block, Integrator *integrator, const double *until) {
    const System *system = block->system;
    for (size_t k = 0; k < system->spinning.count; k++) {
        Row spun;
        if (!find_spun(spun, block, system->spinning.items[k]))
            continue;
        for (size_t lane = 0; lane < block->lanes; lane++)
            if (spun[lane] != 0 && (!until || block->time[lane] < until[lane]) &&
                !(integrator->events && is_at_switch(integrator->events, lane)))
                reduce_lane(block, integrator, system->spinning.items[k], lane);
    }
}

double angles_unreduced(const Block *block, size_t variable, size_t lane, double value) {
    const double turns = block->turns ? block->turns[variable][lane] : 0;
    return turns == 0 ? value : fma(turns, block->angle_periods[variable][lane], value);
}

double angles_shown(const Block *block, size_t variable, size_t lane, double value) {
    const Model *model = block->system->spec.model;
    const double low = block->low[variable][lane], high = block->high[variable][lane];
    const double period = block->angle_periods[variable][lane];
    const double start = block->frame[model_initial_slot(model) + variable][lane];
    const bool swings = high - low < period && fabs((low + high) / 2 - start) < period;
    return model->variables.items[variable].is_inferred_angle && swings
               ? value
               : block_wrap(block, variable, lane, value);
}
