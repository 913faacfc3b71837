#include "model/discrete.h"

#include "model/algebra.h"
#include "model/derivative.h"

/* `global 0 t {...}` is XPPAUT's way to compute initial values. */
static bool sets_initial_state(const Model *model, const Reset *reset) {
    const Operation condition = graph_operation(model->graph, reset->condition);
    return reset->direction == 0 && condition.op == OP_INPUT &&
           condition.index == model_time_slot(model);
}

Formula discrete_dynamics(Arena *arena, const Model *model) {
    NodeList roots = {0};
    for (size_t i = 0; i < model->variables.count; i++)
        PUSH(arena, roots, model->variables.items[i].rule);
    for (size_t r = 0; r < model->resets.count; r++) {
        const Reset *reset = &model->resets.items[r];
        if (sets_initial_state(model, reset))
            continue;
        PUSH(arena, roots, reset->condition);
        for (size_t i = 0; i < reset->actions.count; i++)
            if (!model->variables.items[reset->actions.items[i].variable].is_passive)
                PUSH(arena, roots, reset->actions.items[i].value);
    }
    return formula_new(arena, model->graph, roots.items, roots.count);
}

/* An assignment that neither stretches nor shrinks a difference: to a constant, a count, a toggle.
 */
static bool is_rigid(Graph *graph, Node slope) {
    const Node one = graph_constant(graph, 1);
    return slope == NO_NODE || slope == one || slope == algebra_negate(graph, one);
}

/* Withdraws what the assignments to `variable` contradict, and returns whether there was any. */
static bool review(Model *model, size_t variable, const Formula *values, Node *seeds,
                   Node *slopes) {
    Graph *graph = model->graph;
    Variable *own = &model->variables.items[variable];
    const Variable before = *own;
    const Node one = graph_constant(graph, 1);
    derivative_along(slopes, values, model_state_slot(model) + variable, &one, 1);
    for (size_t i = 0; i < values->root_count; i++)
        if (!is_rigid(graph, slopes[i]))
            own->is_discrete = own->is_passive = false;
    seeds[0] = one;
    for (size_t i = 0; i < model->variables.count; i++) /* unlike seeds, so that none cancel */
        seeds[1 + i] = model->variables.items[i].is_discrete
                           ? NO_NODE
                           : graph_input(graph, model_state_slot(model) + i);
    derivative_along(slopes, values, model_time_slot(model), seeds, 1 + model->variables.count);
    for (size_t i = 0; i < values->root_count; i++)
        own->is_discrete &= own->is_passive || slopes[i] == NO_NODE;
    return own->is_discrete != before.is_discrete || own->is_passive != before.is_passive;
}

/* Every candidate starts as discrete and passive, and loses what it must, to a fixed point. */
void discrete_classify(Model *model) {
    Arena *arena = arena_child(graph_arena(model->graph));
    const size_t n = model->variables.count;
    NodeList *assigned = NEW(arena, NodeList, n);
    Formula *values = NEW(arena, Formula, n);
    size_t total = 0;
    for (size_t r = 0; r < model->resets.count; r++)
        for (size_t i = 0; i < model->resets.items[r].actions.count; i++, total++) {
            const ResetAction action = model->resets.items[r].actions.items[i];
            PUSH(arena, assigned[action.variable], action.value);
        }
    for (size_t i = 0; i < n; i++) {
        Variable *variable = &model->variables.items[i];
        variable->is_discrete = variable->is_passive =
            assigned[i].count > 0 && graph_is_constant(model->graph, variable->rule, 0);
        if (variable->is_discrete)
            values[i] = formula_new(arena, model->graph, assigned[i].items, assigned[i].count);
    }
    Node *seeds = NEW(arena, Node, 1 + n), *slopes = NEW(arena, Node, total);
    for (bool changed = true; changed;) {
        const Formula dynamics = discrete_dynamics(arena, model);
        changed = false;
        for (size_t i = 0; i < n; i++) {
            Variable *variable = &model->variables.items[i];
            if (variable->is_passive && formula_reads(&dynamics, model_state_slot(model) + i, 1))
                variable->is_passive = false, changed = true;
            if (variable->is_discrete)
                changed |= review(model, i, &values[i], seeds, slopes);
        }
    }
    arena_free(arena);
}

size_t continuous_count(const Model *model) {
    size_t count = 0;
    for (size_t i = 0; i < model->variables.count; i++)
        count += !model->variables.items[i].is_discrete;
    return count > 0 ? count : 1;
}
