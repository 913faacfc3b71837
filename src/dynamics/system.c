#include "dynamics/system.h"

#include "dynamics/section.h"
#include "model/algebra.h"
#include "model/discrete.h"
#include "model/periodicity.h"
#include "model/query.h"
#include "model/turns.h"

#include <assert.h>
#include <math.h>

/* For a variable that only waves read, the longest of their periods, commensurate or not. */
static void find_phases(Node *periods, const System *system, const Formula *dynamics) {
    const Model *model = system->spec.model;
    Graph *g = model->graph;
    const Periodicity found = periodicity_of(system->arena, model, *dynamics);
    for (size_t root = 0; root < dynamics->root_count; root++) {
        const LinearForm form = periodicity_root(&found, root);
        for (size_t k = 0; k < form.count; k++)
            found.is_aperiodic[form.terms[k].coordinate] = true;
    }
    for (size_t k = 0; k < found.waves.count; k++) {
        const Wave wave = found.waves.items[k];
        if (wave.coordinate == TIME_COORDINATE || found.is_aperiodic[wave.coordinate])
            continue;
        Node *longest = &periods[wave.coordinate - 1];
        const Node own = graph_op1(g, OP_ABS, wave.period);
        *longest =
            *longest ? graph_op3(g, OP_SELECT, graph_op2(g, OP_LESS, own, *longest), *longest, own)
                     : own;
    }
}

static void add_setup(System *system, const Formula *dynamics) {
    const Model *model = system->spec.model;
    const size_t n = system->variables;
    Assignment *assignments = NEW(system->arena, Assignment, 2 * n);
    Node *periods = NEW(system->arena, Node, 2 * n + 1), *phases = periods + n + 1;
    const bool is_adaptive = !system->is_map && !system_has_fixed_step(system);
    if (is_adaptive)
        find_phases(phases, system, dynamics);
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
        phases[i] = phases[i] && !variable->angle_period ? phases[i] : periods[i];
        system->has_angles |= variable->angle_period != NO_NODE;
    }
    if (system->spec.sampling.kind == SAMPLING_STROBE)
        periods[n] = system->spec.sampling.left;
    system->setup =
        kernels_add(system->kernels, (KernelSpec){assignments, 2 * n, periods,
                                                  is_adaptive ? 2 * n + 1 : n + 1, .seldom = true});
}

static void find_read(System *system, const Formula *dynamics) {
    const size_t n = system->variables, first = model_state_slot(system->spec.model);
    const bool none = !formula_reads(dynamics, first, n);
    system->is_read = NEW(system->arena, bool, n);
    for (size_t i = 0; i < n; i++)
        system->is_read[i] = none;
    for (const Operation *step = dynamics->steps; step < dynamics->steps + dynamics->length; step++)
        if (step->op == OP_INPUT && step->index >= first && step->index < first + n)
            system->is_read[step->index - first] = true;
}

static void find_constants(System *system, const Formula *dynamics) {
    system->least_constant = system->greatest_constant = 1;
    for (size_t i = 0; i < dynamics->length; i++) {
        const double size = fabs(dynamics->steps[i].value);
        if (dynamics->steps[i].op == OP_CONSTANT && size > 0) {
            system->least_constant = fmin(system->least_constant, size);
            system->greatest_constant = fmax(system->greatest_constant, size);
        }
    }
}

/* A section that reads an angle as it is needs it unreduced. */
static void add_turns(System *system) {
    const Model *model = system->spec.model;
    if (!model_reduces_angles(model))
        return;
    const bool *is_read =
        turns_read_by(system->arena, model, system->spec.grid, system->spec.solver.section, 2);
    for (size_t i = 0; !system->is_map && i < system->variables; i++)
        if (model->variables.items[i].is_reduced && !is_read[i])
            PUSH(system->arena, system->spinning, i);
    system->turn_rows = !system->is_map || model->counts_turns ? system->variables : 0;
    system->turn_slot = kernels_add_slots(system->kernels, system->turn_rows);
    assert(system->turn_slot == system->clock_slot + CLOCK_ROWS);
}

System *system_new(Arena *arena, SystemSpec spec, size_t max_tangents) {
    const Model *model = spec.model;
    const size_t n = model->variables.count;
    spec.solver.blind |= spec.sampling.kind == SAMPLING_STEP;
    if (spec.sampling.kind == SAMPLING_SECTION)
        spec.solver.section = section_function(model, &spec.sampling);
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
    const Formula dynamics = discrete_dynamics(arena, model);
    system->can_be_undefined = formula_has_domain(&dynamics);
    find_constants(system, &dynamics);
    find_read(system, &dynamics);
    system->clock_slot = kernels_add_slots(system->kernels, CLOCK_ROWS);
    add_turns(system);
    if (!system->is_map)
        system->events = event_kernels_new(arena, system->kernels, model, spec.solver.method,
                                           spec.solver.blind, system->clock_slot + CLOCK_STEP);
    add_setup(system, &dynamics);
    system_scheme(system, 0);
    if (!system->is_map && !system_has_fixed_step(system))
        system->tolerances = tolerance_plan_new(arena, system->kernels, model, system->schemes);
    if (spec.sampling.kind == SAMPLING_SECTION)
        system->section = section_kernel(system->kernels, model, &spec.sampling, system->schemes);
    return system;
}

const Scheme *system_scheme(System *system, size_t tangents) {
    for (size_t i = 0; i < system->scheme_count; i++)
        if (system->schemes[i].tangents == tangents)
            return &system->schemes[i];
    assert(system->scheme_count < MAX_SCHEMES && tangents <= system->max_tangents);
    Scheme *scheme = &system->schemes[system->scheme_count++];
    scheme_build(scheme, system->kernels, system->spec.model, system->spec.solver, tangents,
                 system->clock_slot, system->events);
    return scheme;
}

const Kernel *system_recorder(System *system, const Node *outputs, size_t count) {
    const Model *model = system->spec.model;
    Graph *graph = model->graph;
    const size_t n = system->variables, time_slot = model_time_slot(model);
    Node *next = NEW(system->arena, Node, 1 + n), *recorded = NEW(system->arena, Node, count);
    Assignment *assignments = NEW(system->arena, Assignment, 1 + 2 * n);
    Node *turns = NEW(system->arena, Node, n);
    next[0] = algebra_add(graph, graph_input(graph, time_slot), graph_constant(graph, 1));
    for (size_t i = 0; i < n; i++)
        next[1 + i] = model->variables.items[i].rule;
    turns_reduce_step(next + 1, turns, model, system->turn_slot);
    size_t assigned = 0;
    for (; assigned <= n; assigned++)
        assignments[assigned] = (Assignment){time_slot + assigned, next[assigned]};
    for (size_t i = 0; i < n; i++)
        if (turns[i])
            assignments[assigned++] = (Assignment){system->turn_slot + i, turns[i]};
    const size_t slots = assignments[assigned - 1].slot + 1;
    Node *updated = NEW(system->arena, Node, slots);
    for (size_t i = 0; i < assigned; i++)
        updated[assignments[i].slot] = assignments[i].value;
    const Formula formula = formula_new(system->arena, graph, outputs, count);
    formula_substitute(recorded, &formula, 0, updated, slots);
    const size_t timeless = !system->is_forced && !formula_reads(&formula, time_slot, 1);
    return kernels_add(system->kernels, (KernelSpec){assignments + timeless, assigned - timeless,
                                                     recorded, .output_count = count});
}

Node system_unreduced(const System *system, Node node) {
    return system->turn_rows > 0
               ? turns_restored(system->spec.model, system->spec.grid, node, system->turn_slot)
               : node;
}

void system_set_tolerances(System *system, double rtol, double atol, bool scales_atol) {
    system->spec.solver.rtol = rtol;
    system->spec.solver.atol = atol;
    system->spec.solver.scales_atol = scales_atol;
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
    return scheme->step_cost * duration / step;
}
