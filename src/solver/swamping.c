#include "solver/swamping.h"

#include "base/rows.h"

/* A variable is held at this size times the square of the spread, so that the terms that it enters
 * do not underflow either. Within the last factor of that, it is left uncontrolled while it falls.
 */
#define HELD_SIZE 1e-280
#define MAX_HELD_SIZE 1e-120
#define BARELY_HELD 1e3

/* A population that was held is back at this share of its peak. Short of that it may only be
 * growing for a season, on its way out. */
#define RETURNED 1e-12

#define SUNK_SIZE 100.0 /* absolute tolerances, within which a variable may jitter */

#define FOLLOWED_SHARE 1e-4 /* below which a variable would not be left to die away */

/* A ratio such as x y / (x + y) needs its products of tiny variables too. */
double swamping_held_size(double spread, bool is_singular) {
    return is_singular ? MAX_HELD_SIZE : lesser(HELD_SIZE * spread * spread, MAX_HELD_SIZE);
}

void swamping_prevent_underflow(const Tolerances *tolerances, Row *end) {
    const Model *model = tolerances->plan->model;
    if (!row_any(tolerances->near_underflow, tolerances->lanes))
        return;
    for (size_t i = 0; i < model->variables.count; i++) {
        const double *state = tolerances->frame[model_state_slot(model) + i];
        EACH_LANE(lane, tolerances->lanes) {
            const double start = state[lane], reached = end[i][lane];
            const double held = tolerances->held_size[lane];
            const bool sinks = (tolerances->near_underflow[lane] != 0) & (fabs(start) >= held) &
                               (fabs(start) < NEAR_UNDERFLOW * held) &
                               (fabs(reached) < BARELY_HELD * held) &
                               (copysign(1, start) * reached < held);
            end[i][lane] = sinks ? copysign(held, start) : reached;
        }
    }
}

bool swamping_watch_underflow(const Tolerances *tolerances, size_t lane) {
    const Model *model = tolerances->plan->model;
    bool returns = false;
    for (size_t i = 0; i < model->variables.count; i++) {
        VariableTolerance *own = &tolerances->variables[i];
        const double size = fabs(tolerances->frame[model_state_slot(model) + i][lane]);
        const double held = tolerances->held_size[lane];
        if (own->held[lane] != 0 &&
            size > greater(RETURNED * own->peak[lane], NEAR_UNDERFLOW * held)) {
            own->swamped[lane] = SWAMPING_RETURNED;
            own->held[lane] = 0;
            returns = true;
        }
        if (size >= held && size < BARELY_HELD * held &&
            !(own->is_population[lane] * own->rate[lane] > 0)) {
            own->held[lane] = own->is_population[lane];
            own->floor[lane] = greater(held, own->floor[lane]);
        }
    }
    return returns;
}

/* A dip counts if the variable is not left to die away, and is not on its first way up from 0. */
void swamping_watch_atol(const Tolerances *tolerances, double atol, size_t lane) {
    const Model *model = tolerances->plan->model;
    for (size_t i = 0; i < model->variables.count; i++) {
        VariableTolerance *own = &tolerances->variables[i];
        const double size = fabs(tolerances->frame[model_state_slot(model) + i][lane]);
        const bool sunk = size > 0 && size < SUNK_SIZE * atol && own->share[lane] < FOLLOWED_SHARE;
        if (own->swamped[lane] == SWAMPING_NONE && sunk &&
            (size < own->peak[lane] || own->early[lane] > 0))
            own->swamped[lane] = SWAMPING_SUNK;
        if (own->swamped[lane] == SWAMPING_SUNK && size > SUNK_SIZE * SWAMPED_SIZE * atol)
            own->swamped[lane] = SWAMPING_RETURNED;
    }
}

size_t swamping_first_variable(const Tolerances *tolerances, const SolverChoice *choice,
                               size_t lane, bool failed) {
    const double atol = choice->scales_atol ? 0 : choice->atol;
    for (size_t i = 0; i < tolerances->plan->model->variables.count; i++) {
        const VariableTolerance *own = &tolerances->variables[i];
        const double peak = own->peak[lane];
        if ((peak > SWAMPED_SIZE * own->noise[lane] && peak < SWAMPED_SIZE * atol) ||
            own->swamped[lane] >= (failed ? SWAMPING_SUNK : SWAMPING_RETURNED))
            return i + 1;
    }
    return 0;
}
