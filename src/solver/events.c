#include "solver/events.h"

Events *events_new(Arena *arena, Integrator *it) {
    const EventKernels *kernels = it->scheme->events;
    const size_t count = kernels->count, n = it->scheme->variables;
    const size_t pushes = 2 * kernels->filippov.sliders.count;
    Events *events = NEW(arena, Events, 1);
    events->kernels = kernels;
    events->interpolant = interpolant_new(arena, it);
    events->modes = it->inputs.frame + kernels->phase_slot;
    events->before_jump = NEW(arena, Row, n);
    events->levels = NEW(arena, Row, 3 * count + n + pushes + 1);
    events->rates = events->levels + count;
    events->slope = events->rates + count;
    events->pushes = events->slope + n;
    events->ambiguous = events->pushes + pushes;
    events->round_off = events->ambiguous + 1;
    events->fits = NEW(arena, Row, count * LEVEL_ROWS + 1);
    events->definedness = events->fits + count * LEVEL_ROWS;
    events->push_fits = NEW(arena, Row, pushes * LEVEL_ROWS);
    events->candidates = NEW(arena, Row, count);
    events->known = NEW(arena, Row, count);
    events->crossed = NEW(arena, Row, count);
    events->flips = NEW(arena, Row, count);
    events->fired = NEW(arena, Row, kernels->switching.model->resets.count);
    events->shifts = NEW(arena, Row, it->scheme->tangents);
    events->spare = NEW(arena, Row, 2 * n + count);
    return events;
}

/* A point on a corner belongs to both its sides. */
void events_keep_admissible(double *mask, Integrator *it, Row *point) {
    const Events *events = it->events;
    const size_t n = it->scheme->variables;
    rows_copy(events->spare, it->state, n, it->lanes);
    rows_copy(it->state, point, n, it->lanes);
    events_probe(it);
    rows_copy(it->state, events->spare, n, it->lanes);
    for (size_t k = 0; k < events->kernels->count; k++)
        for (size_t lane = 0; lane < it->lanes; lane++) {
            const double mode = events_row(events, k, SWITCH_MODE)[lane],
                         level = events->levels[k][lane];
            const bool is_floor = events->kernels->switching.switches.items[k].is_floor;
            if (events_row(events, k, SWITCH_SLIDING)[lane] == 0 &&
                (is_floor ? floor(level) != mode : level * mode < 0))
                mask[lane] = 0;
        }
}
