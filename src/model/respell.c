#include "model/respell.h"

#include "model/algebra.h"

enum { MAX_FACTORS = 16 }; /* that are searched in a product */

Node respell_sign(Graph *g, Node a) {
    const Node zero = graph_constant(g, 0);
    return graph_op2(g, OP_SUB, graph_op2(g, OP_LESS, zero, a), graph_op2(g, OP_LESS, a, zero));
}

/* product / factor, if the product has that factor; or else NO_NODE. */
static Node cofactor(Graph *g, Node product, Node factor, int *budget) {
    const Operation operation = graph_operation(g, product);
    if (product == factor)
        return graph_constant(g, 1);
    const Operation other = graph_operation(g, factor);
    if (product == algebra_negate(g, factor) ||
        (operation.op == OP_SUB && other.op == OP_SUB && operation.args[0] == other.args[1] &&
         operation.args[1] == other.args[0]))
        return algebra_negate(g, graph_constant(g, 1));
    if (--*budget < 0)
        return NO_NODE;
    if (operation.op == OP_NEG)
        return algebra_negate(g, cofactor(g, operation.args[0], factor, budget));
    for (size_t i = 0; operation.op == OP_MUL && i < 2; i++) {
        const Node rest = cofactor(g, operation.args[i], factor, budget);
        if (rest)
            return algebra_multiply(g, rest, operation.args[1 - i]);
    }
    return NO_NODE;
}

/* c x/abs(x) and c abs(x)/x are c sign(x). */
static Node respell_quotient(Graph *g, Node top, Node bottom) {
    const Operation below = graph_operation(g, bottom);
    int budget = MAX_FACTORS;
    const Node a = below.op == OP_ABS ? below.args[0] : bottom;
    const Node rest = cofactor(g, top, below.op == OP_ABS ? a : graph_op1(g, OP_ABS, a), &budget);
    return rest ? algebra_multiply(g, rest, respell_sign(g, a)) : NO_NODE;
}

/* a, less the whole number of periods that brings it nearest to 0. */
static Node sawtooth(Graph *g, Node a, Node period) {
    const Node turns = algebra_add(g, algebra_divide(g, a, period), graph_constant(g, 0.5));
    return algebra_subtract(g, a, algebra_multiply(g, period, graph_op1(g, OP_FLOOR, turns)));
}

static Node respell_wave(Graph *g, Elementary outer, Operation inner) {
    if (inner.op != OP_UNARY)
        return NO_NODE;
    const Node a = inner.args[0];
    if (outer == ELEMENTARY_ATAN && inner.index == ELEMENTARY_TAN)
        return sawtooth(g, a, graph_pi(g));
    if (outer == ELEMENTARY_ACOS && inner.index == ELEMENTARY_COS)
        return graph_op1(g, OP_ABS, sawtooth(g, a, graph_constant(g, 2 * M_PI)));
    if (outer != ELEMENTARY_ASIN || inner.index != ELEMENTARY_SIN)
        return NO_NODE;
    const Node quarter = graph_constant(g, M_PI_2);
    const Node tooth = sawtooth(g, algebra_subtract(g, a, quarter), graph_constant(g, 2 * M_PI));
    return algebra_subtract(g, quarter, graph_op1(g, OP_ABS, tooth));
}

/* mod(a, b) is the only source of an FMA in a model's own formula. It mends a remainder that
 * round-off made negative, which would be a second switch on top of the floor. */
static bool is_remainder(const Graph *g, const Operation *select) {
    const Operation mended = graph_operation(g, select->args[1]);
    return graph_operation(g, select->args[2]).op == OP_FMA && mended.op == OP_ADD &&
           (mended.args[0] == select->args[2] || mended.args[1] == select->args[2]);
}

Node respell_modulus(Node *dividend, Graph *g, Node node) {
    const Operation step = graph_operation(g, node), second = graph_operation(g, step.args[1]);
    if (step.op == OP_SELECT && is_remainder(g, &step)) {
        const Operation remainder = graph_operation(g, step.args[2]);
        *dividend = remainder.args[2];
        const bool floor_first = graph_operation(g, remainder.args[0]).op == OP_FLOOR;
        return algebra_negate(g, remainder.args[floor_first]);
    }
    *dividend = step.args[0];
    return step.op == OP_SUB && second.op == OP_FLOOR && second.args[0] == step.args[0]
               ? graph_constant(g, 1)
               : NO_NODE;
}

/* A comparison that is a factor of the product; or else NO_NODE. */
static Node gate_of(const Graph *g, Node product, int *budget) {
    const Operation step = graph_operation(g, product);
    if (step.op == OP_LESS || step.op == OP_LESS_EQUAL)
        return product;
    if (--*budget < 0 ||
        (step.op != OP_MUL && step.op != OP_DIV && step.op != OP_NEG && step.op != OP_SELECT))
        return NO_NODE;
    if (step.op == OP_SELECT)
        return graph_is_constant(g, step.args[2], 0) ? gate_of(g, step.args[0], budget) : NO_NODE;
    const Node first = gate_of(g, step.args[0], budget);
    return first || step.op != OP_MUL ? first : gate_of(g, step.args[1], budget);
}

/* heav(t - a) exp(a - t) is 0 before its onset, however far the exponential has overflowed. */
static Node respell_onset(Graph *g, const Operation *step, const bool *overflows) {
    for (size_t i = 0; i < 2; i++) {
        int budget = MAX_FACTORS;
        const Node gate = overflows[i] ? gate_of(g, step->args[1 - i], &budget) : NO_NODE;
        if (gate)
            return graph_op3(g, OP_SELECT, gate, graph_intern(g, *step), graph_constant(g, 0));
    }
    return NO_NODE;
}

static Node respell(Graph *g, const Operation *step, const bool *overflows) {
    const Operation first = graph_operation(g, step->args[0]);
    switch (step->op) {
    case OP_MUL: return respell_onset(g, step, overflows);
    case OP_DIV: return respell_quotient(g, step->args[0], step->args[1]);
    case OP_SQRT:
        return first.op == OP_MUL && first.args[0] == first.args[1]
                   ? graph_op1(g, OP_ABS, first.args[0])
                   : NO_NODE;
    case OP_UNARY: return respell_wave(g, (Elementary)step->index, first);
    case OP_BINARY: /* atan2(0, a) jumps where a changes sign */
        return step->index == ELEMENTARY_ATAN2 && graph_is_constant(g, step->args[0], 0)
                   ? algebra_multiply(g, graph_pi(g),
                                      graph_op2(g, OP_LESS, step->args[1], step->args[0]))
                   : NO_NODE;
    case OP_SELECT: return is_remainder(g, step) ? step->args[2] : NO_NODE;
    default: return NO_NODE;
    }
}

void respell_switches(Node *roots, const Formula *formula) {
    Arena *scratch = arena_child(graph_arena(formula->graph));
    Node *image = NEW(scratch, Node, formula->length);
    bool *has_exp = NEW(scratch, bool, formula->length);
    for (size_t i = 0; i < formula->length; i++) {
        const Operation step = formula_step_on(formula, i, image);
        bool overflows[3] = {false};
        for (size_t j = 0; j < op_arity(step.op); j++)
            has_exp[i] |= overflows[j] = has_exp[formula->steps[i].args[j]];
        has_exp[i] |= step.op == OP_UNARY && step.index == ELEMENTARY_EXP;
        const Node respelled = respell(formula->graph, &step, overflows);
        image[i] = respelled ? respelled : graph_intern(formula->graph, step);
    }
    for (size_t i = 0; i < formula->root_count; i++)
        roots[i] = image[formula->roots[i]];
    arena_free(scratch);
}
