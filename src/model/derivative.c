#include "model/derivative.h"

#include "model/algebra.h"

/* Up to this many variables, forming the Jacobian once is cheaper than differentiating along
 * each direction. Beyond it a dense Jacobian would grow with the square of the model's size. */
enum { SMALL_JACOBIAN = 8 };

Node derivative_of_function(Graph *g, Elementary function, Node a, Node value) {
    const Node one = graph_constant(g, 1), two = graph_constant(g, 2);
    const Node square = algebra_multiply(g, a, a);
    const Node complement = /* 1 - a^2, without cancellation */
        algebra_multiply(g, algebra_subtract(g, one, a), algebra_add(g, one, a));
    Node reciprocal = NO_NODE;
    switch (function) {
    case ELEMENTARY_SIN: return graph_call(g, ELEMENTARY_COS, a, NO_NODE);
    case ELEMENTARY_COS: return algebra_negate(g, graph_call(g, ELEMENTARY_SIN, a, NO_NODE));
    case ELEMENTARY_TAN: return algebra_multiply_add(g, value, value, one);
    case ELEMENTARY_SINH: return graph_call(g, ELEMENTARY_COSH, a, NO_NODE);
    case ELEMENTARY_COSH: return graph_call(g, ELEMENTARY_SINH, a, NO_NODE);
    case ELEMENTARY_EXP: return value;
    case ELEMENTARY_ERF:
    case ELEMENTARY_ERFC: {
        const Node scale = algebra_divide(g, two, graph_op1(g, OP_SQRT, graph_pi(g)));
        const Node bell = algebra_multiply(
            g, scale, graph_call(g, ELEMENTARY_EXP, algebra_negate(g, square), NO_NODE));
        return function == ELEMENTARY_ERF ? bell : algebra_negate(g, bell);
    }
    case ELEMENTARY_TANH: { /* 1 - tanh^2 would round to 0 where tanh saturates */
        const Node cosh = graph_call(g, ELEMENTARY_COSH, a, NO_NODE);
        reciprocal = algebra_multiply(g, cosh, cosh);
        break;
    }
    case ELEMENTARY_ASIN: reciprocal = graph_op1(g, OP_SQRT, complement); break;
    case ELEMENTARY_ACOS: reciprocal = algebra_negate(g, graph_op1(g, OP_SQRT, complement)); break;
    case ELEMENTARY_ATAN: reciprocal = algebra_add(g, one, square); break;
    case ELEMENTARY_ASINH: reciprocal = graph_op1(g, OP_SQRT, algebra_add(g, one, square)); break;
    case ELEMENTARY_ACOSH: reciprocal = graph_op1(g, OP_SQRT, algebra_negate(g, complement)); break;
    case ELEMENTARY_ATANH: reciprocal = complement; break;
    case ELEMENTARY_LOG: reciprocal = a; break;
    case ELEMENTARY_LOG10:
        reciprocal =
            algebra_multiply(g, a, graph_call(g, ELEMENTARY_LOG, graph_constant(g, 10), NO_NODE));
        break;
    case ELEMENTARY_POW:
    case ELEMENTARY_ATAN2:
    case ELEMENTARY_COUNT: return NO_NODE;
    }
    return algebra_divide(g, one, reciprocal);
}

/* `factor`, or 0 where `gate` is 0: the limit that 0 times infinity would turn into NaN. */
static Node zero_with(Graph *g, Node gate, Node factor) {
    return graph_op3(g, OP_SELECT, gate, factor, graph_constant(g, 0));
}

/* d(a^b) = b a^(b-1) da + a^b ln a db */
static Node power_change(Graph *g, const Node *x, const Node *dx, Node value) {
    const Node lowered =
        graph_call(g, ELEMENTARY_POW, x[0], algebra_subtract(g, x[1], graph_constant(g, 1)));
    const Node by_base = zero_with(g, x[1], algebra_multiply(g, x[1], lowered));
    const Node by_exponent = zero_with(
        g, value, algebra_multiply(g, value, graph_call(g, ELEMENTARY_LOG, x[0], NO_NODE)));
    return algebra_multiply_add(g, by_base, dx[0], algebra_multiply(g, by_exponent, dx[1]));
}

/* d atan2(a, b) = (b da - a db) / (a^2 + b^2) */
static Node angle_change(Graph *g, const Node *x, const Node *dx) {
    const Node cross =
        algebra_multiply_add(g, x[1], dx[0], algebra_negate(g, algebra_multiply(g, x[0], dx[1])));
    return algebra_divide(g, cross,
                          algebra_multiply_add(g, x[0], x[0], algebra_multiply(g, x[1], x[1])));
}

/* a db + b da + rest. A unit factor goes innermost, where it costs no multiplication. */
static Node product_change(Graph *g, const Node *x, const Node *dx, Node rest) {
    const Node one = graph_constant(g, 1);
    const size_t inner = dx[0] == one || dx[0] == algebra_negate(g, one) ? 0 : 1;
    return algebra_multiply_add(g, x[inner], dx[1 - inner],
                                algebra_multiply_add(g, x[1 - inner], dx[inner], rest));
}

/* The nodes that are looked at to tell whether one denominator saturates. */
enum { MAX_SEARCHED = 64 };

static bool is_fixed(const Graph *g, Node node, int *budget) {
    const Operation step = graph_operation(g, node);
    bool fixed = --*budget >= 0 && (step.op != OP_INPUT || graph_is_parameter(g, node));
    for (size_t j = 0; fixed && j < op_arity(step.op); j++)
        fixed = is_fixed(g, step.args[j], budget);
    return fixed;
}

/* Whether a node surely has no pole in the variables. Notes any exponential in it. */
static bool has_no_pole(const Graph *g, Node node, bool *has_exponential, int *budget) {
    const Operation step = graph_operation(g, node);
    if (graph_roles(g, node) & ROLE_ARGUMENT)
        return true;
    if (operation_is_logarithm(&step) || operation_calls(&step, ELEMENTARY_POW))
        return is_fixed(g, node, budget);
    if (step.op == OP_DIV)
        return is_fixed(g, step.args[1], budget) &&
               has_no_pole(g, step.args[0], has_exponential, budget);
    *has_exponential |= operation_is_exponential(&step);
    bool holds = --*budget >= 0;
    for (size_t j = 0; holds && j < op_arity(step.op); j++)
        holds = has_no_pole(g, step.args[j], has_exponential, budget);
    return holds;
}

/* d(a/b) = (da - q db) / b. Where an exponential has made b overflow, as in a saturated sigmoid, q
 * is 0 and db is left out. That keeps such a lane off the slow path. */
static Node quotient_change(Graph *g, const Node *x, const Node *dx, Node value) {
    Node db = dx[1];
    bool has_exponential = false;
    if (db && has_no_pole(g, x[1], &has_exponential, &(int){MAX_SEARCHED}) && has_exponential) {
        /* A constant over b is 0 only there. */
        const Operation top = graph_operation(g, x[0]);
        const Node is_finite =
            top.op == OP_CONSTANT
                ? value
                : graph_op2(g, OP_LESS, graph_op1(g, OP_ABS, x[1]), graph_constant(g, INFINITY));
        db = zero_with(g, is_finite, db);
    }
    return algebra_divide(g, algebra_multiply_add(g, algebra_negate(g, value), db, dx[0]), x[1]);
}

/* The change of value = step(x) when its arguments change by dx. */
static Node step_change(Graph *g, const Operation *step, const Node *x, const Node *dx,
                        Node value) {
    switch (step->op) {
    case OP_NEG: return algebra_negate(g, dx[0]);
    case OP_ABS:
        return graph_op3(g, OP_SELECT, graph_op2(g, OP_LESS, x[0], graph_constant(g, 0)),
                         algebra_negate(g, dx[0]), dx[0]);
    case OP_SQRT: return algebra_divide(g, dx[0], algebra_add(g, value, value));
    case OP_UNARY:
        return algebra_multiply(g, derivative_of_function(g, (Elementary)step->index, x[0], value),
                                dx[0]);
    case OP_ADD: return algebra_add(g, dx[0], dx[1]);
    case OP_SUB: return algebra_subtract(g, dx[0], dx[1]);
    case OP_MUL:
    case OP_FMA: return product_change(g, x, dx, dx[2]);
    case OP_DIV: return quotient_change(g, x, dx, value);
    case OP_BINARY:
        return step->index == ELEMENTARY_POW ? power_change(g, x, dx, value)
                                             : angle_change(g, x, dx);
    case OP_SELECT:
        if (dx[1] == dx[2])
            return dx[1];
        return graph_op3(g, OP_SELECT, x[0], algebra_or_zero(g, dx[1]), algebra_or_zero(g, dx[2]));
    default: return NO_NODE;
    }
}

Node derivative_of_step(const Formula *formula, size_t index, const Node *changes) {
    const Operation *step = &formula->steps[index];
    Node x[3] = {NO_NODE}, dx[3] = {NO_NODE};
    for (size_t j = 0; j < op_arity(step->op); j++) {
        x[j] = formula->nodes[step->args[j]];
        dx[j] = changes[step->args[j]];
    }
    return dx[0] || dx[1] || dx[2] ? step_change(formula->graph, step, x, dx, formula->nodes[index])
                                   : NO_NODE;
}

void derivative_along(Node *changes, const Formula *formula, size_t first_slot, const Node *seeds,
                      size_t count) {
    Arena *scratch = arena_child(graph_arena(formula->graph));
    Node *change = NEW(scratch, Node, formula->length);
    for (size_t i = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        if (step->op == OP_INPUT && step->index >= first_slot && step->index - first_slot < count)
            change[i] = seeds[step->index - first_slot];
        else
            change[i] = derivative_of_step(formula, i, change);
    }
    for (size_t i = 0; i < formula->root_count; i++)
        changes[i] = change[formula->roots[i]];
    arena_free(scratch);
}

/* bound = |value| + the sum of |d value / d argument| times the argument's bound */
void derivative_round_off(Node *bounds, const Formula *formula) {
    Graph *g = formula->graph;
    Arena *scratch = arena_child(graph_arena(g));
    Node *bound = NEW(scratch, Node, formula->length);
    for (size_t i = 0; i < formula->length; i++) {
        const Operation step = formula_step_on(formula, i, formula->nodes);
        bound[i] = graph_op1(g, OP_ABS, formula->nodes[i]);
        for (size_t j = 0; j < op_arity(step.op); j++) {
            Node dx[3] = {NO_NODE};
            dx[j] = bound[formula->steps[i].args[j]];
            const bool is_exponent = step.op == OP_BINARY && j == 1; /* whose slope may be NaN */
            const Node change =
                is_exponent ? NO_NODE : step_change(g, &step, step.args, dx, formula->nodes[i]);
            bound[i] = algebra_add(g, bound[i], change ? graph_op1(g, OP_ABS, change) : NO_NODE);
        }
    }
    for (size_t i = 0; i < formula->root_count; i++)
        bounds[i] = bound[formula->roots[i]];
    arena_free(scratch);
}

void derivative_jacobian(Node *jacobian, const Formula *formula, size_t first_slot, size_t count) {
    Arena *scratch = arena_child(graph_arena(formula->graph));
    Node *column = NEW(scratch, Node, formula->root_count);
    const Node one = graph_constant(formula->graph, 1);
    for (size_t i = 0; i < count; i++) {
        derivative_along(column, formula, first_slot + i, &one, 1);
        for (size_t root = 0; root < formula->root_count; root++) {
            jacobian[root * count + i] = column[root];
            graph_add_roles(formula->graph, column[root], ROLE_RESULT);
        }
    }
    arena_free(scratch);
}

/* Seeds whose factors differ only in sign are added first, as in s (v - u). Terms with a unit
 * factor come before the others, which then fuse onto them. */
static Node dot_product(Graph *g, const Node *factors, const Node *seeds, size_t count) {
    const Node one = graph_constant(g, 1), minus_one = algebra_negate(g, one);
    Node grouped[SMALL_JACOBIAN] = {NO_NODE}, sum = NO_NODE;
    for (size_t i = 0; i < count; i++) {
        size_t first = 0;
        while (factors[first] != factors[i] && factors[first] != algebra_negate(g, factors[i]))
            first++;
        grouped[first] = (factors[first] == factors[i] ? algebra_add : algebra_subtract)(
            g, grouped[first], seeds[i]);
    }
    for (int units = 1; units >= 0; units--)
        for (size_t i = 0; i < count; i++)
            if ((factors[i] == one || factors[i] == minus_one) == units)
                sum = algebra_multiply_add(g, factors[i], grouped[i], sum);
    return sum;
}

void derivative_tangents(Node *changes, const Formula *formula, size_t first_slot,
                         const Node *seeds, size_t count, size_t vectors) {
    const size_t roots = formula->root_count;
    if (count > SMALL_JACOBIAN || vectors == 0) {
        for (size_t k = 0; k < vectors; k++)
            derivative_along(changes + k * roots, formula, first_slot, seeds + k * count, count);
        return;
    }
    Node *jacobian = NEW(graph_arena(formula->graph), Node, roots * count);
    derivative_jacobian(jacobian, formula, first_slot, count);
    for (size_t k = 0; k < vectors; k++)
        for (size_t root = 0; root < roots; root++)
            changes[k * roots + root] =
                dot_product(formula->graph, jacobian + root * count, seeds + k * count, count);
}
