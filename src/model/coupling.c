#include "model/coupling.h"

#include "model/jacobian.h"
#include "model/query.h"

/* A larger Jacobian takes too long to derive, and all the variables are then taken to matter. */
enum { MAX_EXAMINED_ENTRIES = 550 * 550 };

static bool is_polynomial_in(const Operation *step, size_t argument) {
    switch (step->op) {
    case OP_NEG:
    case OP_ADD:
    case OP_SUB:
    case OP_MUL:
    case OP_FMA: return true;
    case OP_DIV: return argument == 0;
    case OP_SELECT: return argument > 0;
    default: return false;
    }
}

/* Marks backward from every operation that is no polynomial, and from the resets' conditions. */
static void find_polynomial(Coupling *variables, Arena *arena, const Model *model) {
    const size_t n = model->variables.count, first = model_state_slot(model);
    NodeList roots = {0};
    for (size_t r = 0; r < model->resets.count; r++)
        PUSH(arena, roots, model->resets.items[r].condition);
    for (size_t i = 0; i < model->aux.count; i++)
        PUSH(arena, roots, model->aux.items[i].value);
    for (size_t i = 0; i < n; i++) {
        PUSH(arena, roots, model->variables.items[i].rule);
        variables[i].is_polynomial = true;
    }
    const Formula formula = formula_symbolic(arena, model->graph, roots.items, roots.count);
    bool *magnified = NEW(arena, bool, formula.length);
    for (size_t r = 0; r < model->resets.count; r++)
        magnified[formula.roots[r]] = true;
    for (size_t i = formula.length; i-- > 0;) {
        const Operation *step = &formula.steps[i];
        for (size_t j = 0; j < op_arity(step->op); j++)
            magnified[step->args[j]] |= magnified[i] || !is_polynomial_in(step, j);
        if (magnified[i] && step->op == OP_INPUT && step->index >= first && step->index < first + n)
            variables[step->index - first].is_polynomial = false;
    }
}

static void find_linear(Coupling *variables, Arena *arena, const Model *model,
                        const SparseJacobian *jacobian) {
    const size_t n = model->variables.count, time_slot = model_time_slot(model);
    const Sparsity *pattern = &jacobian->pattern;
    const Formula entries =
        formula_symbolic(arena, model->graph, jacobian->entries, sparsity_count(pattern));
    bool *varies = NEW(arena, bool, entries.length);
    for (size_t k = 0; k < entries.length; k++) {
        const Operation *step = &entries.steps[k];
        varies[k] = step->op == OP_INPUT && step->index - time_slot <= n;
        for (size_t j = 0; j < op_arity(step->op); j++)
            varies[k] |= varies[step->args[j]];
    }
    LIST(size_t) nonlinear = {0};
    for (size_t i = 0; i < n; i++) {
        variables[i].is_linear = model->resets.count == 0;
        for (size_t entry = pattern->starts[i]; entry < pattern->starts[i + 1]; entry++)
            variables[i].is_linear &= !varies[entries.roots[entry]];
        if (!variables[i].is_linear)
            PUSH(arena, nonlinear, i);
    }
    for (size_t k = 0; k < nonlinear.count; k++) {
        const Coupling *source = &variables[nonlinear.items[k]];
        for (size_t r = 0; r < source->readers.count; r++)
            if (variables[source->readers.items[r]].is_linear) {
                variables[source->readers.items[r]].is_linear = false;
                PUSH(arena, nonlinear, source->readers.items[r]);
            }
    }
}

Couplings couplings_find(Arena *arena, const Model *model) {
    const size_t n = model->variables.count, first = model_state_slot(model);
    Arena *scratch = arena_child(arena);
    Coupling *variables = NEW(arena, Coupling, n);
    Node *at_zero = NEW(scratch, Node, AT_ZERO_COUNT * n);
    const Formula rules = model_rules(scratch, model);
    SparseJacobian jacobian;
    if (jacobian_derive(&jacobian, scratch, &rules, first, n, MAX_EXAMINED_ENTRIES)) {
        const Node zero = graph_constant(model->graph, 0);
        const Sparsity *pattern = &jacobian.pattern;
        Node *origin = NEW(scratch, Node, 1 + n);
        for (size_t i = 0; i <= n; i++)
            origin[i] = i == 0 ? graph_constant(model->graph, 1) : zero;
        formula_substitute(at_zero + RULE_AT_ORIGIN * n, &rules, model_time_slot(model), origin,
                           1 + n);
        find_polynomial(variables, scratch, model);
        for (size_t i = 0; i < n; i++) {
            for (size_t entry = pattern->starts[i]; entry < pattern->starts[i + 1]; entry++)
                if (pattern->columns[entry] == i)
                    variables[i].self_rate = jacobian.entries[entry];
                else
                    PUSH(arena, variables[pattern->columns[entry]].readers, i);
            const Formula rule =
                formula_symbolic(scratch, model->graph, &model->variables.items[i].rule, 1);
            formula_substitute(&at_zero[RULE_AT_OWN_ZERO * n + i], &rule, first + i, &zero, 1);
            if (!variables[i].is_polynomial)
                continue;
            const Formula rate =
                formula_symbolic(scratch, model->graph, &variables[i].self_rate, 1);
            formula_substitute(&at_zero[RATE_AT_OWN_ZERO * n + i], &rate, first + i, &zero, 1);
        }
        find_linear(variables, scratch, model, &jacobian);
    }
    const Couplings couplings = {variables,
                                 formula_symbolic(arena, model->graph, at_zero, AT_ZERO_COUNT * n)};
    arena_free(scratch);
    return couplings;
}
