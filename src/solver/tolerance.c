#include "solver/tolerance.h"

#include "base/rows.h"
#include "model/derivative.h"
#include "model/query.h"
#include "solver/integrator.h"
#include "solver/noise.h"
#include "solver/swamping.h"

#include <float.h>
#include <string.h>

/* Attempts between reviews. A variable under control falls by less than PASSED_ON in that many. The
 * round-off costs more to find, and may be far more out of date. */
enum { REVIEW_INTERVAL = 8, NOISE_INTERVAL = 32 };

/* A damped variable passes on this much of its share, however deep it is. So a chain of them is
 * left to die away, and only in a loop do the shares sink without end. A linear one passes on all.
 */
#define PASSED_ON 1e-2

/* After this many rejections in a row, each attempt has the round-off found anew. */
#define MANY_REJECTIONS 4.0

/* Reviews in the first window. Each later one is as long as all before it. */
#define FIRST_WINDOW 8.0

/* A variable holds to its size if it keeps this much of it from one window to the next. */
#define HOLDING 0.5

/* Below this, an error's weight could overflow. */
#define LEAST_FLOOR 1e-300

#define ARRIVAL_FLOOR 1e-12 /* of its scale, for one that reaches 0 */
#define ONSET_CHANGE 1e-3   /* of its size in one step, if a variable is leaving or reaching 0 */

/* A damped variable that starts at 0 is not followed below this, over the square of the spread. A
 * front that runs down a chain would otherwise be followed from LEAST_FLOOR up, link by link. */
#define FIRST_FLOOR 1e-50

const TolerancePlan *tolerance_plan_new(Arena *arena, KernelSet *kernels, const Model *model,
                                        const Scheme *scheme) {
    const size_t stage_slot = scheme->stage_slot;
    const size_t n = model->variables.count;
    TolerancePlan *plan = NEW(arena, TolerancePlan, 1);
    *plan = (TolerancePlan){model, couplings_find(arena, model), .stage_slot = stage_slot};
    Node *outputs = NEW(arena, Node, 2 * n);
    const Formula rules =
        scheme->events ? formula_symbolic(arena, model->graph, scheme->events->switching.rules, n)
                       : model_rules(arena, model);
    derivative_round_off(outputs, &rules);
    for (size_t i = 0; i < n; i++)
        outputs[n + i] = plan->couplings.variables[i].self_rate;
    const Formula terms = formula_symbolic(arena, model->graph, outputs, 2 * n);
    formula_substitute(outputs, &terms, model_time_slot(model),
                       graph_inputs(arena, model->graph, stage_slot, 1 + n), 1 + n);
    plan->terms = kernels_add(
        kernels, (KernelSpec){.outputs = outputs, .output_count = 2 * n, .seldom = true});
    return plan;
}

Tolerances *tolerances_new(Arena *arena, const TolerancePlan *plan, Row *frame) {
    const size_t n = plan->model->variables.count;
    Tolerances *tolerances = NEW(arena, Tolerances, 1);
    *tolerances = (Tolerances){.variables = NEW(arena, VariableTolerance, n),
                               .terms = NEW(arena, Row, 2 * n),
                               .frame = frame,
                               .plan = plan,
                               .inputs = NEW(arena, Interval, model_slot_count(plan->model)),
                               .steps = NEW(arena, Interval, plan->couplings.at_zero.length)};
    for (size_t slot = 0; slot < model_slot_count(plan->model); slot++)
        tolerances->inputs[slot] = WHOLE_LINE;
    return tolerances;
}

/* A variable is damped if its own rate near 0 is negative, whatever the others and the time are. */
static void examine_lane(Tolerances *tolerances, size_t lane, double spread) {
    const Model *model = tolerances->plan->model;
    const Formula *at_zero = &tolerances->plan->couplings.at_zero;
    for (size_t slot = 0; slot < model_time_slot(model); slot++)
        tolerances->inputs[slot].low = tolerances->inputs[slot].high =
            tolerances->frame[slot][lane];
    interval_evaluate(tolerances->steps, at_zero, tolerances->inputs);
    const size_t n = model->variables.count;
    bool is_singular = false;
    for (size_t i = 0; i < n; i++) {
        is_singular |= isinf(tolerances->steps[at_zero->roots[RULE_AT_ORIGIN * n + i]].high);
        const Coupling *coupling = &tolerances->plan->couplings.variables[i];
        VariableTolerance *own = &tolerances->variables[i];
        const Interval source = tolerances->steps[at_zero->roots[RULE_AT_OWN_ZERO * n + i]];
        own->is_population[lane] = source.low == 0 && source.high == 0;
        own->share[lane] = own->damped[lane] =
            tolerances->steps[at_zero->roots[RATE_AT_OWN_ZERO * n + i]].high < 0 ||
            (coupling->is_linear && coupling->is_polynomial);
        if (own->damped[lane] != 0 && own->scale[lane] == 0)
            own->onset[lane] = greater(FIRST_FLOOR / spread / spread, LEAST_FLOOR);
    }
    tolerances->held_size[lane] = swamping_held_size(spread, is_singular);
}

void tolerances_reset(Tolerances *tolerances, size_t lanes, const double *spread) {
    const Model *model = tolerances->plan->model;
    tolerances->lanes = lanes;
    memset(tolerances->variables, 0, model->variables.count * sizeof(VariableTolerance));
    row_fill(tolerances->reviews, 0);
    row_fill(tolerances->near_underflow, 0);
    row_fill(tolerances->rejections, 0);
    row_fill(tolerances->is_stale, 0);
    row_fill(tolerances->window_end, FIRST_WINDOW);
    for (size_t i = 0; i < model->variables.count; i++) {
        VariableTolerance *own = &tolerances->variables[i];
        row_fill(own->floor, LEAST_FLOOR);
        row_fill(own->onset, LEAST_FLOOR);
        for (size_t lane = 0; lane < lanes; lane++)
            own->peak[lane] = own->scale[lane] = own->early[lane] =
                fabs(tolerances->frame[model_initial_slot(model) + i][lane]);
    }
    tolerances->forbids_underflow = false;
    for (size_t lane = 0; lane < lanes; lane++)
        examine_lane(tolerances, lane, spread[lane]);
}

void tolerances_allow_onset(const Tolerances *tolerances, Row *end, size_t lane) {
    const Model *model = tolerances->plan->model;
    for (size_t i = 0; i < model->variables.count; i++) {
        VariableTolerance *own = &tolerances->variables[i];
        const double start = fabs(tolerances->frame[model_state_slot(model) + i][lane]);
        const double change = fabs(fabs(end[i][lane]) - start);
        if (start <= DBL_EPSILON * own->scale[lane] && change > ONSET_CHANGE * start &&
            isfinite(change))
            own->onset[lane] = own->floor[lane] = greater(
                fabs(end[i][lane]) < start ? ARRIVAL_FLOOR * own->scale[lane] : start + change,
                own->floor[lane]);
    }
}

LANE_KERNEL static void measure_sizes(Tolerances *tolerances, const double *due, double holds) {
    const Model *model = tolerances->plan->model;
    EACH_LANE(lane, tolerances->lanes)
        tolerances->near_underflow[lane] *= 1 - due[lane];
    for (size_t i = 0; i < model->variables.count; i++) {
        VariableTolerance *own = &tolerances->variables[i];
        const double *state = tolerances->frame[model_state_slot(model) + i];
        const double passed_on = tolerances->plan->couplings.variables[i].is_linear ? 1 : PASSED_ON;
        EACH_LANE(lane, tolerances->lanes) {
            const double now = fabs(state[lane]), size = due[lane] != 0 ? now : 0;
            const double scale = greater(size, own->scale[lane]), depth = size / scale;
            own->window_size[lane] = greater(size, own->window_size[lane]);
            own->scale[lane] = scale;
            const double held = tolerances->held_size[lane];
            const bool sinking = (size >= held) & (size < NEAR_UNDERFLOW * held) &
                                 (own->floor[lane] < NEAR_UNDERFLOW * held);
            tolerances->near_underflow[lane] += (sinking ? holds : 0) + due[lane] * own->held[lane];
            own->peak[lane] = greater(size, own->peak[lane]);
            own->depth[lane] = greater(scale > 0 ? depth : 1, passed_on * own->share[lane]);
        }
    }
}

/* After a transient that was far larger than the motion, the scale comes down to the motion. */
static void end_window(Tolerances *tolerances, size_t lane) {
    for (size_t i = 0; i < tolerances->plan->model->variables.count; i++) {
        VariableTolerance *own = &tolerances->variables[i];
        const double size = own->window_size[lane];
        if (tolerances->reviews[lane] > FIRST_WINDOW && size > HOLDING * own->earlier_size[lane] &&
            size > NEAR_UNDERFLOW * tolerances->held_size[lane])
            own->scale[lane] = size;
        if (own->early[lane] == 0)
            own->early[lane] = size;
        own->earlier_peak[lane] = greater(own->earlier_size[lane], own->earlier_peak[lane]);
        own->earlier_size[lane] = size;
        own->window_size[lane] = 0;
        own->onset[lane] = size > own->onset[lane] / DBL_EPSILON ? LEAST_FLOOR : own->onset[lane];
    }
    tolerances->window_end[lane] *= 2;
}

LANE_KERNEL static void set_floors(const Tolerances *tolerances, const SolverChoice *choice,
                                   const double *due) {
    const size_t lanes = tolerances->lanes;
    const double atol = choice->atol, own_scale = choice->scales_atol;
    for (size_t i = 0; i < tolerances->plan->model->variables.count; i++) {
        VariableTolerance *own = &tolerances->variables[i];
        const Coupling *coupling = &tolerances->plan->couplings.variables[i];
        Row share;
        rows_copy(&share, &own->damped, 1, lanes);
        for (size_t r = 0; coupling->is_polynomial && r < coupling->readers.count; r++) {
            const double *depth = tolerances->variables[coupling->readers.items[r]].depth;
            EACH_LANE(lane, lanes)
                share[lane] = lesser(depth[lane], share[lane]);
        }
        EACH_LANE(lane, lanes) {
            const double scaled = greater(atol * share[lane] * own->scale[lane], own->noise[lane]);
            const double floor = greater(own_scale != 0 ? scaled : atol, own->onset[lane]);
            const double old_floor = own->floor[lane], old_share = own->share[lane];
            own->floor[lane] = due[lane] != 0 ? floor : old_floor;
            own->share[lane] = due[lane] != 0 ? share[lane] : old_share;
        }
    }
}

LANE_KERNEL static bool count_attempts(double *due, double *noise_due, Tolerances *tolerances,
                                       const double *trying, const double *rejected) {
    EACH_LANE(lane, tolerances->lanes) {
        const double own = trying[lane];
        const double phase = tolerances->phase[lane], intervals = phase / REVIEW_INTERVAL;
        const double rejections = tolerances->rejections[lane];
        const double stale = tolerances->is_stale[lane];
        tolerances->is_stale[lane] = stale * (1 - own);
        const bool struggles = rejections >= MANY_REJECTIONS;
        due[lane] = ((floor(intervals) == intervals) | struggles | (stale != 0)) ? own : 0;
        noise_due[lane] =
            ((phase == 0) | struggles | (tolerances->near_underflow[lane] != 0)) ? due[lane] : 0;
        tolerances->rejections[lane] =
            own * rejected[lane] * (rejections + 1) + (1 - own) * rejections;
        tolerances->phase[lane] = phase + own < NOISE_INTERVAL ? phase + own : 0;
        tolerances->reviews[lane] += due[lane];
    }
    return row_any(due, tolerances->lanes);
}

void tolerances_review(Tolerances *tolerances, const SolverChoice *choice, const double *trying,
                       const double *step, const double *rejected, double *failure) {
    Row due, noise_due;
    if (!count_attempts(due, noise_due, tolerances, trying, rejected))
        return;
    noise_mark_stale(noise_due, tolerances, due);
    if (row_any(noise_due, tolerances->lanes))
        noise_review(tolerances, noise_due, step);
    measure_sizes(tolerances, due, choice->scales_atol);
    for (size_t lane = 0; lane < tolerances->lanes; lane++)
        if (tolerances->reviews[lane] >= tolerances->window_end[lane])
            end_window(tolerances, lane);
    set_floors(tolerances, choice, due);
    if (choice->scales_atol && !row_any(tolerances->near_underflow, tolerances->lanes))
        return;
    for (size_t lane = 0; lane < tolerances->lanes; lane++)
        if (!choice->scales_atol && due[lane] != 0)
            swamping_watch_atol(tolerances, choice->atol, lane);
        else if (tolerances->near_underflow[lane] * due[lane] != 0 &&
                 swamping_watch_underflow(tolerances, lane) && tolerances->forbids_underflow)
            failure[lane] = FAILURE_UNDERFLOW;
}
