#include "continuation/problems/borders.h"

#include "model/respell.h"

Borders borders_new(Arena *arena, const Model *model, const Formula *rules) {
    Graph *g = model->graph;
    Node *roots = NEW(arena, Node, rules->root_count);
    respell_switches(roots, rules);
    const Formula formula = formula_new(arena, g, roots, rules->root_count);
    NodeList levels = {0};
    for (size_t r = 0; r < model->resets.count; r++)
        PUSH(arena, levels, model->resets.items[r].condition);
    for (size_t i = 0; i < formula.length; i++) {
        const Operation step = graph_operation(g, formula.nodes[i]);
        if (step.op == OP_LESS || step.op == OP_LESS_EQUAL)
            PUSH(arena, levels, graph_op2(g, OP_SUB, step.args[0], step.args[1]));
        else if (step.op == OP_ABS || (step.op == OP_BINARY && step.index == ELEMENTARY_ATAN2))
            PUSH(arena, levels, step.args[0]);
    }
    const size_t first_floor = levels.count;
    for (size_t i = 0; i < formula.length; i++)
        if (formula.steps[i].op == OP_FLOOR)
            PUSH(arena, levels, formula.nodes[formula.steps[i].args[0]]);
    return (Borders){bounded_formula_new(arena, formula_new(arena, g, levels.items, levels.count)),
                     first_floor};
}

void borders_find_sides(double *sides, const Borders *borders, const double *inputs,
                        const double *input_errors) {
    const BoundedFormula *levels = &borders->levels;
    formula_evaluate(levels->values, &levels->formula, inputs, levels->steps);
    if (input_errors)
        roundoff_bound(levels, input_errors);
    for (size_t k = 0; k < levels->formula.root_count; k++) {
        const double level = levels->values[k];
        const bool is_floor = k >= borders->first_floor;
        const bool is_clear =
            !input_errors || fabs(level - (is_floor ? round(level) : 0)) > levels->errors[k];
        sides[k] = !is_clear ? (double)NAN : is_floor ? floor(level) : copysign(1, level);
    }
}
