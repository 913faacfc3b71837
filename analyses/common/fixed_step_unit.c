#include "common/fixed_step_unit.h"

#include "dynamics/pace.h"
#include "model/query.h"

#include <math.h>

/* Steps outside this range are not those of a model of unit pace. */
#define LEAST_USUAL_STEP 1e-4
#define GREATEST_USUAL_STEP 1.0

/* A pace within this factor of the usual one changes nothing, so that such runs keep their bits. */
#define UNUSUAL_PACE 8.0

#define RESTING_UNITS 4000.0 /* as a decay is followed for hundreds of e-folds */
#define MAX_STEPS 1e7
#define PILOT_RTOL 1e-6
enum { MAX_PILOT_VARIABLES = 50 }; /* more could take longer than the job */

/* NaN if the model does not settle. */
static double unit_of_model(const Plan *plan, Arena *arena, double start, double affordable) {
    static const Grid one_point = {.points = 1};
    SystemSpec spec = {.grid = &one_point,
                       .solver = {.rtol = PILOT_RTOL,
                                  .atol = 1e-12,
                                  .scales_atol = true,
                                  .horizon = USUAL_TRANSIENT + USUAL_TIME,
                                  .max_steps = MAX_STEPS},
                       .start = start,
                       .dt = INFINITY,
                       .bound = 1e300};
    Diagnostic ignored;
    if (model_parse(&spec.model, arena, plan->model->source, plan->model->name, "", NULL,
                    &ignored) != FG_OK ||
        method_find(&spec.solver.method, arena, "auto", &ignored) != FG_OK)
        return NAN;
    System *system = system_new(arena, spec, 0);
    kernels_build(system->kernels, ENGINE_INTERPRETED, 0, NULL);
    Block *block = block_new(arena, system);
    block_load(block, &one_point, 0, 1);
    Pace *pace =
        pace_new(arena, block, (Durations){USUAL_TRANSIENT, USUAL_TIME, true, true, false, false});
    pace_discard_transient(pace, 0);
    const double transient = pace->transient[0];
    if (pace->failed[0] != 0 || pace->unsettled[0] != 0)
        return NAN;
    if (pace->at_rest[0] == 0)
        return lesser(transient / USUAL_TRANSIENT, affordable);
    /* Where it rests, other points of a sweep may go round more slowly than it decays. */
    const double unit = transient / RESTING_UNITS;
    return unit > 1 && unit <= affordable ? unit : (double)NAN;
}

/* The pilot's model is as written, so a phase that was inferred to be an angle would drift in it.
 */
static bool is_worth_a_pilot(const Model *model) {
    for (size_t i = 0; i < model->variables.count; i++)
        if (model->variables.items[i].is_inferred_angle)
            return false;
    return !model_is_forced(model) && model->variables.count <= MAX_PILOT_VARIABLES;
}

double fixed_step_unit(const Plan *plan, const SystemSpec *spec) {
    const bool is_usual = spec->dt >= LEAST_USUAL_STEP && spec->dt <= GREATEST_USUAL_STEP;
    const double by_step = is_usual ? 1 : spec->dt / USUAL_STEP;
    if (!is_worth_a_pilot(plan->model) || grid_axis_of(&plan->grid, STEP_SLOT) ||
        (settings_has(plan->settings, OPTION_TRANSIENT) &&
         settings_has(plan->settings, OPTION_TIME)))
        return by_step;
    Arena *arena = arena_child(plan->arena);
    const double unit = unit_of_model(plan, arena, spec->start,
                                      MAX_STEPS * spec->dt / (USUAL_TRANSIENT + USUAL_TIME));
    arena_free(arena);
    const bool is_unusual =
        unit >= UNUSUAL_PACE * by_step || (unit <= by_step / UNUSUAL_PACE && unit > spec->dt);
    return is_unusual ? unit : by_step;
}
