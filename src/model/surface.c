#include "model/surface.h"

#include "model/algebra.h"

enum { MAX_TERMS = 64 }; /* a longer sum is taken apart no further */

/* constant + sum of weight * term, by rising term. */
typedef struct {
    size_t count, budget;
    Node terms[MAX_TERMS];
    double weights[MAX_TERMS], constant;
} LinearForm;

static void add_term(LinearForm *form, Node term, double weight) {
    size_t place = 0;
    while (place < form->count && form->terms[place] < term)
        place++;
    if (place == form->count || form->terms[place] != term) {
        for (size_t i = form->count++; i > place; i--)
            form->terms[i] = form->terms[i - 1], form->weights[i] = form->weights[i - 1];
        form->terms[place] = term, form->weights[place] = 0;
    }
    form->weights[place] += weight;
}

static void add(LinearForm *form, const Graph *graph, Node node, double weight) {
    const Operation step = graph_operation(graph, node);
    const Operation a = graph_operation(graph, step.args[0]);
    const Operation b = graph_operation(graph, step.args[1]);
    const bool splits = form->budget > 0;
    form->budget -= splits;
    if (step.op == OP_CONSTANT) {
        form->constant += weight * step.value;
    } else if (splits && step.op == OP_NEG) {
        add(form, graph, step.args[0], -weight);
    } else if (splits && (step.op == OP_ADD || step.op == OP_SUB)) {
        add(form, graph, step.args[0], weight);
        add(form, graph, step.args[1], step.op == OP_ADD ? weight : -weight);
    } else if (splits && (step.op == OP_MUL || step.op == OP_DIV) && b.op == OP_CONSTANT) {
        add(form, graph, step.args[0], step.op == OP_MUL ? weight * b.value : weight / b.value);
    } else if (splits && step.op == OP_MUL && a.op == OP_CONSTANT) {
        add(form, graph, step.args[1], weight * a.value);
    } else {
        add_term(form, node, weight);
    }
}

/* Moves the fixed factors of a product to `factor`. */
static Node without_factors(Node *factor, Graph *graph, Node node, const bool *is_fixed) {
    for (;;) {
        const Operation step = graph_operation(graph, node);
        const size_t fixed = step.op == OP_MUL && is_fixed[step.args[0]] ? 0 : 1;
        if (step.op == OP_NEG) {
            *factor = algebra_negate(graph, *factor);
            node = step.args[0];
        } else if ((step.op == OP_MUL || step.op == OP_DIV) && is_fixed[step.args[fixed]]) {
            *factor = algebra_multiply(graph, *factor, step.args[fixed]);
            node = step.args[1 - fixed];
        } else {
            return node;
        }
    }
}

/* Counts how often a product has `base` as a factor, alone or as its abs; false if it has another.
 * `base` is the first factor if it starts as NO_NODE. */
static bool is_power_of(Node *base, size_t *signed_factors, const Graph *graph, Node node,
                        size_t *budget) {
    const Operation step = graph_operation(graph, node);
    if (step.op == OP_MUL && *budget > 0) {
        --*budget;
        return is_power_of(base, signed_factors, graph, step.args[0], budget) &&
               is_power_of(base, signed_factors, graph, step.args[1], budget);
    }
    const Node factor = step.op == OP_ABS ? step.args[0] : node;
    *base = *base ? *base : factor;
    *signed_factors += step.op != OP_ABS;
    return factor == *base;
}

/* x^3 and x abs(x) have the sign of x, but a multiple root, at which no crossing can be timed. */
static Node without_odd_power(const Graph *graph, Node node) {
    Node base = NO_NODE;
    size_t signed_factors = 0, budget = MAX_TERMS;
    return is_power_of(&base, &signed_factors, graph, node, &budget) && signed_factors % 2 ? base
                                                                                           : node;
}

Surface surface_of(Graph *graph, Node a, Node b, const bool *is_fixed) {
    Surface surface = {.factor = graph_constant(graph, 1)};
    if (graph_is_constant(graph, a, 0) && b) {
        surface.factor = algebra_negate(graph, surface.factor);
        a = b, b = NO_NODE;
    }
    if (b && graph_is_constant(graph, b, 0))
        b = NO_NODE;
    if (!b && is_fixed)
        a = without_factors(&surface.factor, graph, a, is_fixed);
    if (!b)
        a = without_odd_power(graph, a);
    surface.level = b ? graph_op2(graph, OP_SUB, a, b) : a;

    LinearForm form = {.budget = MAX_TERMS - 1};
    add(&form, graph, surface.level, 1);
    double leading = 0;
    for (size_t i = 0; i < form.count; i++) {
        leading = leading == 0 ? form.weights[i] : leading;
        if (form.weights[i] != 0)
            surface.key =
                algebra_multiply_add(graph, graph_constant(graph, form.weights[i] / leading),
                                     form.terms[i], surface.key);
    }
    const double offset = form.constant / (leading == 0 ? 1 : leading) + 0.0;
    surface.key = algebra_add(graph, surface.key, graph_constant(graph, offset));
    if (leading < 0) {
        surface.level = algebra_negate(graph, surface.level);
        surface.factor = algebra_negate(graph, surface.factor);
    }
    return surface;
}
