#include "solver/noise.h"

#include "base/rows.h"

#include <float.h>

/* An error estimate that is all round-off must still let the step grow. */
#define NOISE_EPSILONS 32.0
#define LITTLE_NOISE 1e-12 /* of the scale */

#define STALE 1e-11 /* of a variable: round-off that is about to count must be up to date */

/* Round-off above this share of a variable shows in the error of those that read it. It is passed
 * along this many links. */
#define NOISY 1e-9
enum { NOISE_PASSES = 4 };

void noise_find_terms(const Tolerances *tolerances) {
    kernel_run(tolerances->plan->terms, tolerances->frame, tolerances->terms, 1, tolerances->lanes);
}

/* A variable's own damping forgets its round-off after 1 / rate. Beside a singular point the
 * round-off is briefly huge, so more than a little counts only if it was there the last time too.
 */
LANE_KERNEL static void find_noise(const Tolerances *tolerances, const double *due,
                                   const double *step) {
    const size_t n = tolerances->plan->model->variables.count;
    rows_copy(tolerances->frame + tolerances->plan->stage_slot,
              tolerances->frame + model_time_slot(tolerances->plan->model), 1 + n,
              tolerances->lanes);
    noise_find_terms(tolerances);
    for (size_t i = 0; i < n; i++) {
        VariableTolerance *own = &tolerances->variables[i];
        const double *terms = tolerances->terms[i], *rate = tolerances->terms[n + i];
        EACH_LANE(lane, tolerances->lanes) {
            const double now = terms[lane] < (double)INFINITY ? terms[lane] : 0;
            const double before = own->terms[lane], noise = own->noise[lane];
            const double per_term =
                NOISE_EPSILONS * DBL_EPSILON * lesser(1 / fabs(rate[lane]), step[lane]);
            const double credible = greater(per_term * before, LITTLE_NOISE * own->scale[lane]);
            own->noise[lane] = due[lane] != 0 ? lesser(per_term * now, credible) : noise;
            own->terms[lane] = due[lane] != 0 ? now : before;
            const double old_rate = own->rate[lane], new_rate = rate[lane];
            own->rate[lane] = due[lane] != 0 ? new_rate : old_rate;
        }
    }
}

LANE_KERNEL static bool find_noisy(double *noisy, const Tolerances *tolerances, size_t variable,
                                   const double *due) {
    const double *state = tolerances->frame[model_state_slot(tolerances->plan->model) + variable];
    const double *noise = tolerances->variables[variable].noise;
    EACH_LANE(lane, tolerances->lanes) {
        const double own = due[lane];
        noisy[lane] = noise[lane] > NOISY * fabs(state[lane]) ? own : 0;
    }
    return row_any(noisy, tolerances->lanes);
}

/* A variable that has sunk into its round-off carries it to its readers, through the Jacobian. */
static void pass_noise_on(const Tolerances *tolerances, const double *due, const double *step) {
    const size_t n = tolerances->plan->model->variables.count;
    bool evaluated = false;
    for (size_t k = 0; tolerances->jacobian && k < (evaluated ? NOISE_PASSES : 1) * n; k++) {
        const size_t source = k % n;
        const Coupling *coupling = &tolerances->plan->couplings.variables[source];
        Row noisy;
        if (coupling->readers.count == 0 || !find_noisy(noisy, tolerances, source, due))
            continue;
        if (!evaluated)
            kernel_run(tolerances->jacobian, tolerances->frame, tolerances->derivatives, 1,
                       tolerances->lanes);
        evaluated = true;
        for (size_t r = 0; r < coupling->readers.count; r++) {
            VariableTolerance *own = &tolerances->variables[coupling->readers.items[r]];
            const uint32_t entry =
                sparsity_find(tolerances->pattern, coupling->readers.items[r], source);
            const double *gain = entry == NO_ENTRY ? zero_row : tolerances->derivatives[entry];
            const double *noise = tolerances->variables[source].noise;
            EACH_LANE(lane, tolerances->lanes) {
                const double span = lesser(1 / fabs(own->rate[lane]), step[lane]),
                             before = own->noise[lane];
                const double carried =
                    lesser(fabs(gain[lane]) * span * noise[lane], LITTLE_NOISE * own->scale[lane]);
                own->noise[lane] = ((noisy[lane] != 0) & (carried > before)) ? carried : before;
            }
        }
    }
}

LANE_KERNEL void noise_mark_stale(double *stale, const Tolerances *tolerances, const double *due) {
    const Model *model = tolerances->plan->model;
    for (size_t i = 0; i < model->variables.count; i++) {
        const double *state = tolerances->frame[model_state_slot(model) + i],
                     *noise = tolerances->variables[i].noise;
        EACH_LANE(lane, tolerances->lanes) {
            const double own = due[lane], before = stale[lane];
            stale[lane] = noise[lane] > STALE * fabs(state[lane]) ? own : before;
        }
    }
}

void noise_review(const Tolerances *tolerances, const double *due, const double *step) {
    find_noise(tolerances, due, step);
    pass_noise_on(tolerances, due, step);
}
