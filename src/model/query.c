#include "model/query.h"

#include "base/text.h"
#include "model/discrete.h"

#include <string.h>

Formula model_rules(Arena *arena, const Model *model) {
    Node *rules = NEW(arena, Node, model->variables.count);
    for (size_t i = 0; i < model->variables.count; i++)
        rules[i] = model->variables.items[i].rule;
    return formula_new(arena, model->graph, rules, model->variables.count);
}

const char *model_setting_name(const Model *model, size_t slot) {
    const size_t first_initial = model_initial_slot(model);
    return slot < first_initial ? model->parameters.items[slot].name
                                : model->variables.items[slot - first_initial].name;
}

static fg_status find_slot(size_t *slot, const Model *model, size_t first, const char *typed,
                           const char *origin, Diagnostic *diagnostic) {
    Arena *arena = graph_arena(model->graph);
    const char *name = model_fold_name(arena, typed);
    StringList known = {0};
    for (*slot = first; *slot < model_time_slot(model); ++*slot) {
        if (string_equal(model_setting_name(model, *slot), name))
            return FG_OK;
        PUSH(arena, known, model_setting_name(model, *slot));
    }
    return REFUSE(diagnostic, "%s: the model has no %s named '%s'%s", origin,
                  first < model_initial_slot(model) ? "parameter or variable" : "variable", typed,
                  string_suggestion(arena, name, known.items, known.count));
}

fg_status model_find_setting(size_t *slot, const Model *model, const char *name, const char *origin,
                             Diagnostic *diagnostic) {
    return find_slot(slot, model, 0, name, origin, diagnostic);
}

fg_status model_find_variable(size_t *index, const Model *model, const char *name,
                              const char *origin, Diagnostic *diagnostic) {
    TRY(find_slot(index, model, model_initial_slot(model), name, origin, diagnostic));
    *index -= model_initial_slot(model);
    return FG_OK;
}

fg_status model_assign(size_t *slot, Model *model, const char *assignment, Diagnostic *diagnostic) {
    const char *equals = strchr(assignment, '=');
    if (!equals)
        return REFUSE(diagnostic, "--set %s: write NAME=VALUE", assignment);
    const char *name =
        string_trim(graph_arena(model->graph), assignment, (size_t)(equals - assignment));
    Node value;
    TRY(model_find_setting(slot, model, name, "--set", diagnostic));
    TRY(model_constant(&value, model->graph, equals + 1, "--set", diagnostic));
    if (*slot < model_initial_slot(model))
        model->parameters.items[*slot].value = value;
    else
        model->variables.items[*slot - model_initial_slot(model)].initial = value;
    return FG_OK;
}

/* Parameters first, since initial values read them. One formula for each keeps this linear. */
double *model_inputs(Arena *arena, const Model *model) {
    const size_t parameters = model->parameters.count, variables = model->variables.count;
    double *inputs = NEW(arena, double, model_slot_count(model));
    Arena *scratch = arena_child(arena);
    Node *nodes = NEW(scratch, Node, parameters + variables);
    for (size_t i = 0; i < parameters; i++)
        nodes[i] = model->parameters.items[i].value;
    for (size_t i = 0; i < variables; i++)
        nodes[parameters + i] = model->variables.items[i].initial;
    const Formula values = formula_new(scratch, model->graph, nodes, parameters);
    const Formula initial = formula_new(scratch, model->graph, nodes + parameters, variables);
    double *steps = NEW(scratch, double, values.length + initial.length);
    formula_evaluate(inputs, &values, NULL, steps);
    formula_evaluate(inputs + parameters, &initial, inputs, steps);
    memcpy(inputs + model_state_slot(model), inputs + parameters, variables * sizeof *inputs);
    arena_free(scratch);
    return inputs;
}

const char *model_default(const Model *model, const char *option) {
    for (size_t i = model->defaults.count; i-- > 0;)
        if (string_equal(model->defaults.items[i].option, option))
            return model->defaults.items[i].value;
    return NULL;
}

bool model_is_forced(const Model *model) {
    Arena *scratch = arena_child(graph_arena(model->graph));
    const Formula rules = discrete_dynamics(scratch, model);
    const bool forced = formula_reads(&rules, model_time_slot(model), 1);
    arena_free(scratch);
    return forced;
}

static bool is_short_and_fixed(const Model *model, Node node, int *budget) {
    const Operation step = graph_operation(model->graph, node);
    bool holds = --*budget >= 0 && (step.op != OP_INPUT || step.index < model_time_slot(model));
    for (size_t j = 0; holds && j < op_arity(step.op); j++)
        holds = is_short_and_fixed(model, step.args[j], budget);
    return holds;
}

bool model_is_fixed(const Model *model, Node node) {
    if (is_short_and_fixed(model, node, &(int){SHORT_EXPRESSION}))
        return true;
    Arena *scratch = arena_child(graph_arena(model->graph));
    const Formula formula = formula_new(scratch, model->graph, &node, 1);
    const size_t first = model_time_slot(model);
    const bool varies = formula_reads(&formula, first, model_interval_slot(model) + 1 - first);
    arena_free(scratch);
    return !varies;
}

bool model_reduces_angles(const Model *model) {
    for (size_t i = 0; i < model->variables.count; i++)
        if (model->variables.items[i].is_reduced)
            return true;
    return false;
}
