#include "model/clocks.h"

#include "model/algebra.h"
#include "model/discrete.h"
#include "model/periodicity.h"
#include "model/query.h"
#include "model/respell.h"

/* The c of a flow's rule c, or of a map's rule x + c; or else NO_NODE. */
static Node rate_of(Arena *arena, const Model *model, size_t variable, Node rule) {
    Graph *g = model->graph;
    if (model->kind == MODEL_FLOW)
        return model_is_fixed(model, rule) ? rule : NO_NODE;
    const Formula formula = formula_new(arena, g, &rule, 1);
    const Node zero = graph_constant(g, 0);
    Node rate;
    formula_substitute(&rate, &formula, model_state_slot(model) + variable, &zero, 1);
    if (!model_is_fixed(model, rate))
        return NO_NODE;
    const Periodicity found = periodicity_of(arena, model, formula);
    const bool adds =
        !found.is_aperiodic[1 + variable] && found.waves.count == 0 &&
        linear_slope(periodicity_root(&found, 0), 1 + variable) == graph_constant(g, 1);
    return adds ? rate : NO_NODE;
}

/* initial + rate (t - start), without the terms that are 0. */
static Node reading(const Model *model, const Grid *grid, size_t variable, Node rate,
                    double start) {
    Graph *g = model->graph;
    const size_t slot = model_initial_slot(model) + variable;
    const Node initial =
        grid_axis_of(grid, slot) ? graph_input(g, slot) : model->variables.items[variable].initial;
    const Node elapsed = algebra_subtract(g, graph_input(g, model_time_slot(model)),
                                          start == 0 ? NO_NODE : graph_constant(g, start));
    const Node advance =
        graph_is_constant(g, rate, 1) ? elapsed : graph_op2(g, OP_MUL, rate, elapsed);
    return graph_is_constant(g, initial, 0) ? advance : graph_op2(g, OP_ADD, advance, initial);
}

/* A map's phase that is written as an angle, and turns by no simple fraction of its period, stays
 * one. Its orbit is then seen to be quasiperiodic. */
static Node clock_value(Arena *arena, const Model *model, const ParameterSpace *space,
                        size_t variable, double start) {
    const Variable *own = &model->variables.items[variable];
    Node lift = own->rule, dividend;
    Node modulus = respell_modulus(&dividend, model->graph, own->rule);
    if (model->kind == MODEL_MAP && modulus && model_is_fixed(model, modulus))
        lift = dividend;
    else
        modulus = NO_NODE;
    const Node rate = rate_of(arena, model, variable, lift);
    const Node period = modulus ? modulus : own->angle_period;
    double range[2] = {0};
    if (rate)
        parameter_space_range(range, space, rate);
    if ((range[0] == 0 && range[1] == 0) ||
        (model->kind == MODEL_MAP && period && !common_multiple(space, period, rate)))
        return NO_NODE;
    if (!modulus)
        return reading(model, space->grid, variable, rate, start);
    const Node before = reading(model, space->grid, variable, rate, start + 1);
    const Formula rule = formula_new(arena, model->graph, &own->rule, 1);
    Node value;
    formula_substitute(&value, &rule, model_state_slot(model) + variable, &before, 1);
    return value;
}

/* For each variable: whether it may be a clock by the look of its rule, which reads no other and is
 * not curved. */
static bool *find_candidates(Arena *arena, const Model *model) {
    const Formula rules = model_rules(arena, model);
    const size_t n = model->variables.count;
    size_t *reads =
        NEW(arena, size_t, rules.length); /* 0 for none, one slot, or SIZE_MAX for no clock */
    for (size_t i = 0; i < rules.length; i++) {
        const Operation *step = &rules.steps[i];
        reads[i] = step->op == OP_INPUT && step->index >= model_time_slot(model) ? step->index : 0;
        for (size_t j = 0; j < op_arity(step->op); j++) {
            const size_t other = reads[step->args[j]];
            reads[i] =
                reads[i] && other && other != reads[i] ? SIZE_MAX : size_max(reads[i], other);
        }
        const bool is_curved = step->op == OP_UNARY || step->op == OP_BINARY ||
                               (step->op == OP_DIV && reads[step->args[1]]) ||
                               (step->op == OP_MUL && reads[step->args[0]] && reads[step->args[1]]);
        reads[i] = reads[i] && is_curved ? SIZE_MAX : reads[i];
    }
    bool *candidates = NEW(arena, bool, n);
    for (size_t i = 0; i < n; i++)
        candidates[i] =
            !model->variables.items[i].refuses_clock &&
            reads[rules.roots[i]] == (model->kind == MODEL_MAP ? model_state_slot(model) + i : 0);
    for (size_t r = 0; r < model->resets.count; r++)
        for (size_t i = 0; i < model->resets.items[r].actions.count; i++)
            candidates[model->resets.items[r].actions.items[i].variable] = false;
    return candidates;
}

Node *clocks_find(Arena *arena, const Model *model, const ParameterSpace *space, double start) {
    const size_t n = model->variables.count;
    Arena *scratch = arena_child(arena);
    const bool *candidates = find_candidates(scratch, model);
    Node *values = NEW(arena, Node, n);
    Model rest = *model;
    rest.variables.items = NEW(scratch, Variable, n);
    for (size_t i = 0; i < n; i++) {
        if (candidates[i]) {
            Arena *own = arena_child(scratch);
            values[i] = clock_value(own, model, space, i, start);
            arena_free(own);
        }
        rest.variables.items[i] = model->variables.items[i];
        rest.variables.items[i].rule = values[i] ? NO_NODE : model->variables.items[i].rule;
    }
    const Formula motion = discrete_dynamics(scratch, &rest);
    size_t count = 0;
    for (size_t i = 0; i < n; i++) {
        if (values[i] && !formula_reads(&motion, model_state_slot(model) + i, 1))
            values[i] = NO_NODE;
        count += values[i] != NO_NODE;
    }
    arena_free(scratch);
    return count > 0 && count < n ? values : NULL;
}

/* Lays out the new model's names, and gives each slot of the old its node in the new. */
static Node *renumber(Arena *arena, Model *driven, const Model *model, const Node *values,
                      Grid *grid) {
    Graph *g = model->graph;
    const size_t n = model->variables.count, first = model_initial_slot(model);
    Node *image = NEW(arena, Node, model_slot_count(model) + 1);
    for (size_t i = 0; i < first; i++)
        PUSH(arena, driven->parameters, model->parameters.items[i]);
    for (size_t i = 0; i < n; i++) {
        const Variable *variable = &model->variables.items[i];
        const Axis *axis = grid_axis_of(grid, first + i);
        if (!values[i]) {
            PUSH(arena, driven->variables, *variable);
        } else if (axis) {
            image[first + i] = graph_input(g, driven->parameters.count);
            PUSH(arena, driven->parameters,
                 (Quantity){variable->name, graph_constant(g, axis->from)});
        } else {
            image[first + i] = variable->initial;
        }
    }
    for (size_t i = 0, kept = 0; i < n; i++)
        if (!values[i]) {
            image[first + i] = graph_input(g, model_initial_slot(driven) + kept);
            image[model_state_slot(model) + i] = graph_input(g, model_state_slot(driven) + kept++);
        }
    image[model_time_slot(model)] = graph_input(g, model_time_slot(driven));
    image[model_interval_slot(model)] = graph_input(g, model_interval_slot(driven));
    for (Axis *axis = grid->axes; axis < grid->axes + grid->axis_count; axis++)
        if (axis->slot != STEP_SLOT && axis->slot >= first)
            axis->slot = graph_operation(g, image[axis->slot]).index;
    return image;
}

static void rewrite(Node *nodes, size_t count, const Model *driven) {
    Arena *scratch = arena_child(graph_arena(driven->graph));
    const Formula formula = formula_new(scratch, driven->graph, nodes, count);
    formula_substitute(nodes, &formula, 0, driven->written_slots.items,
                       driven->written_slots.count);
    arena_free(scratch);
}

static Reset rewritten_reset(Arena *arena, Reset written, const Model *driven, const Model *model) {
    Reset reset = {written.condition, .direction = written.direction};
    rewrite(&reset.condition, 1, driven);
    for (size_t i = 0; i < written.actions.count; i++) {
        ResetAction action = written.actions.items[i];
        const Node target = driven->written_slots.items[model_state_slot(model) + action.variable];
        action.variable = graph_operation(model->graph, target).index - model_state_slot(driven);
        rewrite(&action.value, 1, driven);
        PUSH(arena, reset.actions, action);
    }
    return reset;
}

Model *clocks_replace(Arena *arena, const Model *model, const Node *values, Grid *grid) {
    const size_t n = model->variables.count;
    Model *driven = NEW(arena, Model, 1);
    *driven = (Model){model->name,           model->title,
                      model->source,         model->kind,
                      model->graph,          .defaults = model->defaults,
                      .scope = model->scope, .refuses_strobe = model->refuses_strobe};
    Node *image = driven->written_slots.items = renumber(arena, driven, model, values, grid);
    driven->written_slots.count = model_slot_count(model) + 1;
    driven->clock_count = n - driven->variables.count;
    for (size_t i = 0; i < n; i++)
        if (values[i]) {
            Node value = values[i];
            rewrite(&value, 1, driven);
            image[model_state_slot(model) + i] = value;
        }
    Node *rules = NEW(arena, Node, n);
    for (size_t i = 0; i < driven->variables.count; i++)
        rules[i] = driven->variables.items[i].rule;
    rewrite(rules, driven->variables.count, driven);
    for (size_t i = 0; i < driven->variables.count; i++) {
        driven->variables.items[i].rule = rules[i];
        driven->variables.items[i].exact = NO_NODE;
    }
    for (size_t r = 0; r < model->resets.count; r++)
        PUSH(arena, driven->resets, rewritten_reset(arena, model->resets.items[r], driven, model));
    return driven;
}
