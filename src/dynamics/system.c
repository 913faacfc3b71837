#include "dynamics/system.h"

#include "dynamics/crossing.h"
#include "model/algebra.h"
#include "model/query.h"

#include <assert.h>
#include <math.h>

static bool has_domain(const Operation *step) {
    if (step->op == OP_DIV || step->op == OP_SQRT)
        return true;
    if (step->op != OP_UNARY && step->op != OP_BINARY)
        return false;
    const Elementary partial[] = {ELEMENTARY_ASIN,  ELEMENTARY_ACOS, ELEMENTARY_ACOSH,
                                  ELEMENTARY_ATANH, ELEMENTARY_LOG,  ELEMENTARY_LOG10,
                                  ELEMENTARY_POW};
    for (size_t i = 0; i < COUNT_OF(partial); i++)
        if (step->index == partial[i])
            return true;
    return false;
}

static void add_setup(System *system) {
    const Model *model = system->spec.model;
    const size_t n = system->variables;
    Assignment *assignments = NEW(system->arena, Assignment, 2 * n);
    Node *periods = NEW(system->arena, Node, n + 1);
    for (size_t i = 0; i < n; i++) {
        const Variable *variable = &model->variables.items[i];
        const size_t slot = model_initial_slot(model) + i;
        const Node initial = grid_axis_of(system->spec.grid, slot) ? graph_input(model->graph, slot)
                                                                   : variable->initial;
        assignments[i] = (Assignment){slot, initial};
        assignments[n + i] = (Assignment){model_state_slot(model) + i, initial};
        periods[i] = variable->angle_period
                         ? graph_op1(model->graph, OP_ABS, variable->angle_period)
                         : graph_constant(model->graph, INFINITY);
        system->has_angles |= variable->angle_period != NO_NODE;
    }
    if (system->spec.sampling.kind == SAMPLING_STROBE)
        periods[n] = system->spec.sampling.left;
    system->setup =
        kernels_add(system->kernels, (KernelSpec){assignments, 2 * n, periods, n + 1, true});
}

System *system_new(Arena *arena, SystemSpec spec, size_t max_tangents) {
    const Model *model = spec.model;
    const size_t n = model->variables.count;
    System *system = NEW(arena, System, 1);
    *system = (System){
        .spec = spec,
        .arena = arena,
        .variables = n,
        .max_tangents = max_tangents,
        .is_map = model->kind == MODEL_MAP,
        .is_forced = model_is_forced(model),
        .steps_differ = grid_axis_of(spec.grid, STEP_SLOT) != NULL,
        .parameters = model_inputs(arena, model),
        .kernels = kernels_new(arena, model->graph, model_slot_count(model) + n * max_tangents)};
    const Formula rules = model_rules(arena, model);
    for (size_t i = 0; i < rules.length; i++)
        system->can_be_undefined |= has_domain(&rules.steps[i]);
    system->clock_slot = kernels_add_slots(system->kernels, CLOCK_ROWS);
    add_setup(system);
    system_scheme(system, 0);
    if (spec.sampling.kind == SAMPLING_SECTION)
        system->section = crossing_kernel(system->kernels, model, &spec.sampling, system->schemes);
    return system;
}

const Scheme *system_scheme(System *system, size_t tangents) {
    for (size_t i = 0; i < system->scheme_count; i++)
        if (system->schemes[i].tangents == tangents)
            return &system->schemes[i];
    assert(system->scheme_count < MAX_SCHEMES && tangents <= system->max_tangents);
    Scheme *scheme = &system->schemes[system->scheme_count++];
    scheme_build(scheme, system->kernels, system->spec.model, system->spec.solver, tangents,
                 system->clock_slot);
    return scheme;
}

const Kernel *system_recorder(System *system, const Node *outputs, size_t count) {
    const Model *model = system->spec.model;
    Graph *graph = model->graph;
    const size_t n = system->variables, time_slot = model_time_slot(model);
    Node *next = NEW(system->arena, Node, 1 + n), *recorded = NEW(system->arena, Node, count);
    Assignment *assignments = NEW(system->arena, Assignment, 1 + n);
    next[0] = algebra_add(graph, graph_input(graph, time_slot), graph_constant(graph, 1));
    for (size_t i = 0; i < n; i++)
        next[1 + i] = model->variables.items[i].rule;
    for (size_t i = 0; i <= n; i++)
        assignments[i] = (Assignment){time_slot + i, next[i]};
    const Formula formula = formula_new(system->arena, graph, outputs, count);
    formula_substitute(recorded, &formula, time_slot, next, 1 + n);
    const size_t timeless = !system->is_forced && !formula_reads(&formula, time_slot, 1);
    return kernels_add(system->kernels, (KernelSpec){assignments + timeless, 1 + n - timeless,
                                                     recorded, count, false});
}

void system_set_tolerances(System *system, double rtol, double atol) {
    system->spec.solver.rtol = rtol;
    system->spec.solver.atol = atol;
    for (size_t i = 0; i < system->scheme_count; i++)
        system->schemes[i].choice = system->spec.solver;
}

double system_cost(const System *system, const Scheme *scheme, double duration) {
    /* How long an adaptive step will be is not known, but most models' time runs in units
     * near 1. */
    const double usual_adaptive_step = 0.1;
    const double step = system->is_map                  ? 1
                        : system_has_fixed_step(system) ? system->spec.dt
                                                        : usual_adaptive_step;
    return scheme_step_cost(scheme) * duration / step;
}
