#include "model/formula.h"

#include "base/cancel.h"
#include "base/order.h"
#include "model/fallback.h"

/* Nodes and a number for each, by open addressing. Where the set would be a large part of the
 * graph, it has a place for every node instead. So a formula costs in proportion to its own length.
 */
typedef struct {
    Arena *arena;
    size_t graph_size, capacity; /* a power of 2, or the graph's size */
    Node *keys;                  /* NULL if there is a place for every node */
    uint32_t *numbers;           /* 0 for a node that is not in the set */
    NodeList members;
} NodeSet;

static uint32_t *number_of(const NodeSet *set, Node node) {
    if (!set->keys)
        return &set->numbers[node];
    size_t place = node * 0x9e3779b97f4a7c15U >> 32 & (set->capacity - 1);
    while (set->keys[place] != NO_NODE && set->keys[place] != node)
        place = (place + 1) & (set->capacity - 1);
    set->keys[place] = node;
    return &set->numbers[place];
}

static void add_member(NodeSet *set, Node node) {
    enum { FIRST_CAPACITY = 256, GROWTH = 8 };
    if (set->capacity < set->graph_size && 2 * set->members.count >= set->capacity) {
        const size_t wanted = size_max(GROWTH * set->capacity, FIRST_CAPACITY);
        const bool is_hashed = GROWTH * wanted < set->graph_size;
        set->capacity = is_hashed ? wanted : set->graph_size;
        set->keys = is_hashed ? NEW(set->arena, Node, wanted) : NULL;
        set->numbers = NEW(set->arena, uint32_t, set->capacity);
        for (size_t k = 0; k < set->members.count; k++)
            *number_of(set, set->members.items[k]) = 1;
    }
    uint32_t *number = number_of(set, node);
    if (*number == 0)
        PUSH(set->arena, set->members, node);
    *number = 1;
}

static void sort_members(const NodeSet *set) {
    if (set->keys)
        indices_sort(set->members.items, set->members.count);
    for (Node node = 1, k = 0; !set->keys && k < set->members.count; node++)
        if (set->numbers[node])
            set->members.items[k++] = node;
}

Formula formula_symbolic(Arena *arena, Graph *graph, const Node *roots, size_t root_count) {
    const Node zero = graph_constant(graph, 0);
    NodeSet needed = {arena_child(arena), .graph_size = graph_size(graph)};
    for (size_t i = 0; i < root_count; i++)
        add_member(&needed, roots[i] == NO_NODE ? zero : roots[i]);
    for (size_t k = 0; k < needed.members.count; k++) {
        const Operation operation = graph_operation(graph, needed.members.items[k]);
        for (size_t i = 0; i < op_arity(operation.op); i++)
            add_member(&needed, operation.args[i]);
    }
    sort_members(&needed);

    const size_t length = needed.members.count;
    cancel_point(length);
    Formula formula = {graph,
                       length,
                       NEW(arena, Operation, length),
                       NEW(arena, Node, length),
                       root_count,
                       NEW(arena, size_t, root_count),
                       NULL};
    for (uint32_t step = 0; step < length; step++) {
        const Node node = formula.nodes[step] = needed.members.items[step];
        Operation operation = graph_operation(graph, node);
        for (size_t i = 0; i < op_arity(operation.op); i++)
            operation.args[i] = *number_of(&needed, operation.args[i]);
        formula.steps[step] = operation;
        *number_of(&needed, node) = step;
    }
    for (size_t i = 0; i < root_count; i++)
        formula.roots[i] = *number_of(&needed, roots[i] == NO_NODE ? zero : roots[i]);
    arena_free(needed.arena);
    return formula;
}

Formula formula_new(Arena *arena, Graph *graph, const Node *roots, size_t root_count) {
    Formula formula = formula_symbolic(arena, graph, roots, root_count);
    formula.hazards = hazards_find(arena, &formula);
    return formula;
}

void formula_evaluate(double *values, const Formula *formula, const double *inputs,
                      double *scratch) {
    formula_evaluate_with(values, formula, inputs, scratch, NULL);
}

void formula_evaluate_with(double *values, const Formula *formula, const double *inputs,
                           double *scratch, Fallback *fallback) {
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
