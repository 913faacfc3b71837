#include "model/formula.h"

#include "base/cancel.h"
#include "model/fallback.h"

Formula formula_new(Arena *arena, Graph *graph, const Node *roots, size_t root_count) {
    const Node zero = graph_constant(graph, 0);
    const size_t size = graph_size(graph);
    cancel_point(size);
    Arena *scratch = arena_child(arena);
    bool *needed = NEW(scratch, bool, size);
    Node *position = NEW(scratch, Node, size);
    Formula formula = {.graph = graph, .root_count = root_count};

    for (size_t i = 0; i < root_count; i++)
        needed[roots[i] == NO_NODE ? zero : roots[i]] = true;
    for (Node node = (Node)size - 1; node > NO_NODE; node--) {
        if (!needed[node])
            continue;
        const Operation operation = graph_operation(graph, node);
        for (size_t i = 0; i < op_arity(operation.op); i++)
            needed[operation.args[i]] = true;
        formula.length++;
    }

    formula.steps = NEW(arena, Operation, formula.length);
    formula.nodes = NEW(arena, Node, formula.length);
    formula.roots = NEW(arena, size_t, root_count);
    for (Node node = 1, step = 0; node < size; node++) {
        if (!needed[node])
            continue;
        Operation operation = graph_operation(graph, node);
        for (size_t i = 0; i < COUNT_OF(operation.args); i++)
            operation.args[i] = position[operation.args[i]];
        cancel_point(sizeof operation);
        formula.steps[step] = operation;
        formula.nodes[step] = node;
        position[node] = step++;
    }
    for (size_t i = 0; i < root_count; i++)
        formula.roots[i] = position[roots[i] == NO_NODE ? zero : roots[i]];
    arena_free(scratch);
    formula.hazards = hazards_find(arena, &formula);
    return formula;
}

void formula_evaluate(double *values, const Formula *formula, const double *inputs,
                      double *scratch) {
    formula_evaluate_with(values, formula, inputs, scratch, NULL);
}

void formula_evaluate_with(double *values, const Formula *formula, const double *inputs,
                           double *scratch, Fallback *fallback) {
    cancel_point(formula->length);
    for (size_t i = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        if (step->op == OP_INPUT && inputs)
            scratch[i] = inputs[step->index];
        else
            scratch[i] = operation_apply(step, scratch[step->args[0]], scratch[step->args[1]],
                                         scratch[step->args[2]]);
    }
    if (formula->hazards)
        fallback_correct(scratch, formula, fallback);
    for (size_t i = 0; i < formula->root_count; i++)
        values[i] = scratch[formula->roots[i]];
}

double formula_value(Graph *graph, Node node, const double *inputs) {
    const Operation operation = graph_operation(graph, node);
    if (operation.op == OP_CONSTANT)
        return operation.value;
    Arena *scratch = arena_child(graph_arena(graph));
    const Formula formula = formula_new(scratch, graph, &node, 1);
    double value = 0;
    formula_evaluate(&value, &formula, inputs, NEW(scratch, double, formula.length));
    arena_free(scratch);
    return value;
}

static bool reads_slots(const Operation *step, size_t first_slot, size_t count) {
    return step->op == OP_INPUT && step->index >= first_slot && step->index - first_slot < count;
}

Operation formula_step_on(const Formula *formula, size_t index, const Node *image) {
    Operation step = formula->steps[index];
    for (size_t j = 0; j < op_arity(step.op); j++)
        step.args[j] = image[step.args[j]];
    return step;
}

/* Only a solver's stage, which is a fused sum, becomes an argument: any other replacement may also
 * be a part of the formula itself. */
void formula_substitute(Node *roots, const Formula *formula, size_t first_slot,
                        const Node *replacements, size_t count) {
    Graph *g = formula->graph;
    Arena *scratch = arena_child(graph_arena(g));
    Node *image = NEW(scratch, Node, formula->length);
    for (size_t i = 0; i < formula->length; i++) {
        const Operation step = formula_step_on(formula, i, image);
        const Node replacement =
            reads_slots(&step, first_slot, count) ? replacements[step.index - first_slot] : NO_NODE;
        image[i] = replacement ? replacement : graph_intern(g, step);
        if (!replacement)
            graph_add_roles(g, image[i], graph_roles(g, formula->nodes[i]));
        else if (graph_operation(g, replacement).op == OP_FMA)
            graph_add_roles(g, replacement, ROLE_ARGUMENT);
    }
    for (size_t i = 0; i < formula->root_count; i++) {
        roots[i] = image[formula->roots[i]];
        graph_add_roles(g, roots[i], ROLE_RESULT);
    }
    arena_free(scratch);
}

bool formula_reads(const Formula *formula, size_t first_slot, size_t count) {
    for (size_t i = 0; i < formula->length; i++)
        if (reads_slots(&formula->steps[i], first_slot, count))
            return true;
    return false;
}

bool formula_uses(const Formula *formula, Op op) {
    for (size_t i = 0; i < formula->length; i++)
        if (formula->steps[i].op == op)
            return true;
    return false;
}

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

bool formula_has_domain(const Formula *formula) {
    for (size_t i = 0; i < formula->length; i++)
        if (has_domain(&formula->steps[i]))
            return true;
    return false;
}
