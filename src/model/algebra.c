#include "model/algebra.h"

/* Strips a negation, and returns whether there was one. */
static bool take_sign(const Graph *graph, Node *node) {
    const Operation operation = graph_operation(graph, *node);
    if (operation.op == OP_NEG)
        *node = operation.args[0];
    return operation.op == OP_NEG;
}

static bool is_unit(const Graph *graph, Node node) {
    take_sign(graph, &node);
    return graph_is_constant(graph, node, 1);
}

Node algebra_negate(Graph *graph, Node a) {
    return a == NO_NODE || take_sign(graph, &a) ? a : graph_op1(graph, OP_NEG, a);
}

Node algebra_add(Graph *graph, Node a, Node b) {
    if (a == NO_NODE || b == NO_NODE)
        return a == NO_NODE ? b : a;
    const bool minus_a = take_sign(graph, &a), minus_b = take_sign(graph, &b);
    if (minus_a != minus_b)
        return graph_op2(graph, OP_SUB, minus_a ? b : a, minus_a ? a : b);
    const Node sum = a == b ? graph_op2(graph, OP_MUL, graph_constant(graph, 2), a)
                            : graph_op2(graph, OP_ADD, a, b);
    return minus_a ? algebra_negate(graph, sum) : sum;
}

Node algebra_subtract(Graph *graph, Node a, Node b) {
    return algebra_add(graph, a, algebra_negate(graph, b));
}

/* p (2 x) is taken as (2 p) x, because with p a parameter 2 p is computed only once. */
static Node regrouped_product(Graph *graph, Node a, Node b) {
    const Node two = graph_constant(graph, 2);
    for (int turn = 0; turn < 2; turn++) {
        const Node leaf = turn ? b : a;
        const Operation other = graph_operation(graph, turn ? a : b);
        if (op_arity(graph_operation(graph, leaf).op) == 0 && other.op == OP_MUL &&
            (other.args[0] == two || other.args[1] == two))
            return graph_op2(graph, OP_MUL, graph_op2(graph, OP_MUL, two, leaf),
                             other.args[other.args[0] == two]);
    }
    return graph_op2(graph, OP_MUL, a, b);
}

Node algebra_multiply(Graph *graph, Node a, Node b) {
    if (a == NO_NODE || b == NO_NODE)
        return NO_NODE;
    const bool minus_a = take_sign(graph, &a), minus_b = take_sign(graph, &b);
    Node product = is_unit(graph, a) ? b : a;
    if (!is_unit(graph, a) && !is_unit(graph, b))
        product = regrouped_product(graph, a, b);
    return minus_a != minus_b ? algebra_negate(graph, product) : product;
}

Node algebra_divide(Graph *graph, Node a, Node b) {
    return a == NO_NODE ? NO_NODE : graph_op2(graph, OP_DIV, a, b);
}

Node algebra_multiply_add(Graph *graph, Node a, Node b, Node c) {
    if (a == NO_NODE || b == NO_NODE || c == NO_NODE || is_unit(graph, a) || is_unit(graph, b))
        return algebra_add(graph, algebra_multiply(graph, a, b), c);
    /* a b + a b is an addition, which does not compete with the products for their units. */
    const Operation term = graph_operation(graph, c);
    if (term.op == OP_MUL && term.args[0] == (a < b ? a : b) && term.args[1] == (a < b ? b : a))
        return graph_op2(graph, OP_ADD, c, c);
    /* The product's sign goes on its older factor, which is the likelier to be fixed. */
    const bool minus_a = take_sign(graph, &a), minus_b = take_sign(graph, &b);
    const Node older = a < b ? a : b, newer = a < b ? b : a;
    return graph_op3(graph, OP_FMA, minus_a != minus_b ? algebra_negate(graph, older) : older,
                     newer, c);
}

Node algebra_or_zero(Graph *graph, Node a) {
    return a == NO_NODE ? graph_constant(graph, 0) : a;
}
