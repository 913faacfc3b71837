#include "model/taylor_rules.h"

#include "model/algebra.h"
#include "model/derivative.h"

#define LARGEST_EXPONENTIAL 1e250 /* which leaves its terms room to grow */

/* What is known of one node of the graph. A node with no coefficient is constant in time. */
typedef struct {
    Node coefficient, at_start;
    uint32_t stored[2]; /* 1 + its place among the stored series, as it is and weighted by k */
    bool is_known, is_linear;
} NodeSeries;

typedef struct {
    Node node;
    bool is_weighted; /* coefficient k is multiplied by k, as in theta times the derivative */
} StoredSeries;

typedef struct {
    Arena *arena, *scratch;
    Graph *graph;
    TaylorRules rules;
    size_t time_slot;
    Node scale;
    LIST(NodeSeries) nodes;
    LIST(StoredSeries) stored;
} Expansion;

/* The pointer lasts until the next call. */
static NodeSeries *series_of(Expansion *e, Node node) {
    while (e->nodes.count <= node)
        PUSH(e->scratch, e->nodes, (NodeSeries){0});
    return &e->nodes.items[node];
}

static Node order_input(const Expansion *e, OrderSlot slot) {
    return graph_input(e->graph, e->rules.first_slot + slot);
}

static size_t add_fixed(Expansion *e, Node value) {
    PUSH(e->arena, e->rules.fixed, value);
    return taylor_rules_fixed_slot(&e->rules) + e->rules.fixed.count - 1;
}

/* A node's value at t0, which is computed once for all orders. */
static Node at_start(Expansion *e, Node node) {
    const Operation step = graph_operation(e->graph, node);
    if (op_arity(step.op) == 0)
        return node;
    if (step.op == OP_NEG)
        return algebra_negate(e->graph, at_start(e, step.args[0]));
    if (!series_of(e, node)->at_start)
        series_of(e, node)->at_start = graph_input(e->graph, add_fixed(e, node));
    return series_of(e, node)->at_start;
}

static size_t store(Expansion *e, Node node, bool is_weighted) {
    uint32_t *place = &series_of(e, node)->stored[is_weighted];
    if (*place == 0) {
        PUSH(e->scratch, e->stored, ((StoredSeries){node, is_weighted}));
        *place = (uint32_t)e->stored.count;
    }
    return *place - 1;
}

/* `b` need not have its coefficient yet, which is how a function's series can refer to itself. */
static Node inner_sum(Expansion *e, Node a, bool is_weighted, Node b) {
    const Operation second = graph_operation(e->graph, b);
    if (second.op == OP_NEG)
        return algebra_negate(e->graph, inner_sum(e, a, is_weighted, second.args[0]));
    const bool is_linear = series_of(e, a)->is_linear;
    if (!is_weighted && !is_linear && series_of(e, b)->is_linear)
        return inner_sum(e, b, false, a);
    const size_t first = store(e, a, is_weighted && !is_linear);
    const CauchySum sum = {first, store(e, b, false), add_fixed(e, NO_NODE), is_linear};
    PUSH(e->arena, e->rules.sums, sum);
    return graph_input(e->graph, sum.slot);
}

static Node coefficient(Expansion *e, Node node);

/* rest + factor's value at t0 times `term` */
static Node add_scaled(Expansion *e, Node factor, Node term, Node rest) {
    return term ? algebra_multiply_add(e->graph, at_start(e, factor), term, rest) : rest;
}

static Node product(Expansion *e, Node a, Node b, Node rest) {
    const Node da = coefficient(e, a), db = coefficient(e, b);
    if (da && db)
        rest = algebra_add(e->graph, inner_sum(e, a, false, b), rest);
    if (a == b)
        return add_scaled(e, algebra_add(e->graph, a, a), da, rest);
    return add_scaled(e, b, da, add_scaled(e, a, db, rest));
}

static Node over(Expansion *e, Node term, Node divisor) {
    return add_scaled(e, algebra_divide(e->graph, graph_constant(e->graph, 1), divisor), term,
                      NO_NODE);
}

/* q b = a, solved for q_k. */
static Node quotient(Expansion *e, Node q, Node a, Node b) {
    Graph *g = e->graph;
    const Node db = coefficient(e, b);
    Node rest = coefficient(e, a);
    if (db)
        rest = algebra_subtract(g, rest, inner_sum(e, b, false, q));
    return over(e, add_scaled(e, algebra_negate(g, q), db, rest), b);
}

/* f' = g u' gives k f_k = the sum of j u_j g_(k-j) over 0 < j <= k. */
static Node chain_rule(Expansion *e, Node slope, Node u, Node rest) {
    const Node du = coefficient(e, u);
    if (!du)
        return rest;
    const Node sum = inner_sum(e, u, true, slope);
    return add_scaled(e, slope, du,
                      algebra_multiply_add(e->graph, order_input(e, ORDER_INVERSE), sum, rest));
}

/* An exponential that is about to overflow is held constant, which is right for the saturated
 * sigmoid that it is usually part of. */
static Node exponential(Expansion *e, Node f, Node u) {
    Graph *g = e->graph;
    const Node is_moderate = graph_op2(g, OP_LESS, f, graph_constant(g, LARGEST_EXPONENTIAL));
    const Node sum = algebra_multiply(g, order_input(e, ORDER_INVERSE), inner_sum(e, u, true, f));
    return add_scaled(e, graph_op3(g, OP_SELECT, is_moderate, f, graph_constant(g, 0)),
                      coefficient(e, u), sum);
}

/* A slope of 1 / d is taken as d f' = u', which needs one sum and not two. */
static Node function_of_one(Expansion *e, Node f, const Operation *step) {
    Graph *g = e->graph;
    const Node u = step->args[0], one = graph_constant(g, 1);
    if (step->index == ELEMENTARY_EXP)
        return exponential(e, f, u);
    if (step->index == ELEMENTARY_TANH) /* whose usual slope overflows where it saturates */
        return chain_rule(e, algebra_subtract(g, one, algebra_multiply(g, f, f)), u, NO_NODE);
    const Node slope = derivative_of_function(g, (Elementary)step->index, u, f);
    const Operation reciprocal = graph_operation(g, slope);
    if (reciprocal.op != OP_DIV)
        return chain_rule(e, slope, u, NO_NODE);
    const Node d = reciprocal.args[1], weight = algebra_negate(g, order_input(e, ORDER_INVERSE));
    return over(e, algebra_multiply_add(g, weight, inner_sum(e, f, true, d), coefficient(e, u)), d);
}

static Node function_of_two(Expansion *e, Node f, const Operation *step) {
    Graph *g = e->graph;
    const Node a = step->args[0], b = step->args[1];
    Node by_a, by_b;
    if (step->index == ELEMENTARY_POW) {
        by_a = algebra_multiply(g, b, algebra_divide(g, f, a));
        by_b = algebra_multiply(g, f, graph_call(g, ELEMENTARY_LOG, a, NO_NODE));
    } else {
        const Node square = algebra_multiply_add(g, a, a, algebra_multiply(g, b, b));
        by_a = algebra_divide(g, b, square);
        by_b = algebra_negate(g, algebra_divide(g, a, square));
    }
    return chain_rule(e, by_a, a, chain_rule(e, by_b, b, NO_NODE));
}

static Node selection(Expansion *e, Node condition, Node yes, Node no) {
    Graph *g = e->graph;
    return yes == no ? yes
                     : graph_op3(g, OP_SELECT, at_start(e, condition), algebra_or_zero(g, yes),
                                 algebra_or_zero(g, no));
}

static Node input_coefficient(Expansion *e, size_t slot) {
    if (slot == e->time_slot)
        return algebra_multiply(e->graph, e->scale, order_input(e, ORDER_IS_FIRST));
    return slot > e->time_slot && slot - e->time_slot <= e->rules.width
               ? graph_input(e->graph, e->rules.first_slot + ORDER_SLOTS + slot - e->time_slot - 1)
               : NO_NODE;
}

/* `d` holds the coefficients of the arguments, of which at least one has one. */
static Node operation_coefficient(Expansion *e, Node node, const Operation *step, const Node *d) {
    Graph *g = e->graph;
    const Node a = step->args[0], b = step->args[1];
    switch (step->op) {
    case OP_NEG: return algebra_negate(g, d[0]);
    case OP_ADD: return algebra_add(g, d[0], d[1]);
    case OP_SUB: return algebra_subtract(g, d[0], d[1]);
    case OP_MUL:
    case OP_FMA: return product(e, a, b, d[2]);
    case OP_DIV: return quotient(e, node, a, b);
    case OP_SQRT:
        return over(e, algebra_subtract(g, d[0], inner_sum(e, node, false, node)),
                    algebra_add(g, node, node));
    case OP_UNARY: return function_of_one(e, node, step);
    case OP_BINARY: return function_of_two(e, node, step);
    case OP_ABS:
        return selection(e, graph_op2(g, OP_LESS, a, graph_constant(g, 0)), algebra_negate(g, d[0]),
                         d[0]);
    case OP_SELECT: return selection(e, a, d[1], d[2]);
    default: return NO_NODE;
    }
}

static Node coefficient(Expansion *e, Node node) {
    if (series_of(e, node)->is_known)
        return series_of(e, node)->coefficient;
    const Operation step = graph_operation(e->graph, node);
    Node d[3] = {NO_NODE}, own = NO_NODE;
    bool is_linear = step.op != OP_INPUT || step.index == e->time_slot;
    for (size_t j = 0; j < op_arity(step.op); j++) {
        d[j] = coefficient(e, step.args[j]);
        is_linear &= !d[j] || series_of(e, step.args[j])->is_linear;
    }
    if (step.op == OP_INPUT) {
        own = input_coefficient(e, step.index);
    } else if (d[0] || d[1] || d[2]) {
        const size_t sums = e->rules.sums.count;
        own = operation_coefficient(e, node, &step, d);
        is_linear &= e->rules.sums.count == sums;
    }
    NodeSeries *series = series_of(e, node);
    series->coefficient = own, series->is_known = true, series->is_linear = is_linear;
    return own;
}

TaylorRules taylor_rules_new(Arena *arena, const Formula *rules, size_t time_slot, Node scale,
                             size_t first_slot) {
    Graph *g = rules->graph;
    Expansion e = {arena,     arena_child(arena), g, {rules->root_count, .first_slot = first_slot},
                   time_slot, .scale = scale};
    for (size_t i = 0; i < rules->length; i++) /* in order, which keeps the recursion shallow */
        coefficient(&e, rules->nodes[i]);
    const Node factor = algebra_multiply(g, scale, order_input(&e, ORDER_NEXT_INVERSE));
    for (size_t i = 0; i < rules->root_count; i++) {
        const Node rule = rules->nodes[rules->roots[i]];
        PUSH(arena, e.rules.first, algebra_multiply(g, scale, rule));
        PUSH(arena, e.rules.next, algebra_multiply(g, factor, coefficient(&e, rule)));
    }
    /* A slope's series may add more, as a sine adds its cosine. */
    for (size_t i = 0; i < e.stored.count; i++) {
        const StoredSeries series = e.stored.items[i];
        const Node own = coefficient(&e, series.node);
        PUSH(arena, e.rules.stored,
             series.is_weighted ? algebra_multiply(g, order_input(&e, ORDER_K), own) : own);
    }
    arena_free(e.scratch);
    return e.rules;
}
