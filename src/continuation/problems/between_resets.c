#include "continuation/problems/between_resets.h"

static bool only_resets_change(const Model *model, size_t variable) {
    if (!graph_is_constant(model->graph, model->variables.items[variable].rule, 0))
        return false;
    for (size_t r = 0; r < model->resets.count; r++)
        for (size_t i = 0; i < model->resets.items[r].actions.count; i++)
            if (model->resets.items[r].actions.items[i].variable == variable)
                return true;
    return false;
}

Node between_resets_translate(const BetweenResets *flow, Node node) {
    if (flow->held.count == 0)
        return node;
    const Model *whole = flow->whole;
    Arena *scratch = arena_child(graph_arena(whole->graph));
    const Formula formula = formula_new(scratch, whole->graph, &node, 1);
    formula_substitute(&node, &formula, model_initial_slot(whole), flow->replacements,
                       2 * whole->variables.count + 1);
    arena_free(scratch);
    return node;
}

BetweenResets between_resets(Arena *arena, const Model *whole) {
    const size_t n = whole->variables.count;
    BetweenResets flow = {*whole, whole, .replacements = NEW(arena, Node, 2 * n + 1)};
    Model *model = &flow.model;
    Node *initial = flow.replacements, *state = initial + n + 1;
    model->variables = (__typeof__(model->variables)){0};
    model->resets = (__typeof__(model->resets)){0};
    for (size_t i = 0; i < n; i++) {
        const Variable variable = whole->variables.items[i];
        if (only_resets_change(whole, i)) {
            initial[i] = state[i] = variable.initial;
            PUSH(arena, flow.held, variable.name);
        } else {
            PUSH(arena, model->variables, variable);
        }
    }
    initial[n] = graph_input(model->graph, model_time_slot(model));
    for (size_t i = 0, kept = 0; i < n; i++)
        if (!state[i]) {
            initial[i] = graph_input(model->graph, model_initial_slot(model) + kept);
            state[i] = graph_input(model->graph, model_state_slot(model) + kept++);
        }
    for (size_t i = 0; i < model->variables.count; i++)
        model->variables.items[i].rule =
            between_resets_translate(&flow, model->variables.items[i].rule);
    for (size_t r = 0; r < whole->resets.count; r++) {
        const Reset *reset = &whole->resets.items[r];
        const Node condition = between_resets_translate(&flow, reset->condition);
        const Formula formula = formula_new(arena, model->graph, &condition, 1);
        if (!formula_reads(&formula, model_time_slot(model), 1))
            PUSH(arena, model->resets, (Reset){condition, .direction = reset->direction});
    }
    return flow;
}
