#include "model/monomial.h"

#include "model/algebra.h"

#include <string.h>

enum {
    MAX_FACTORS = 16, /* that are searched for in one operand */
    MAX_DIGITS = 12,  /* of a decimal that is taken as a fraction, with its point and exponent */
    MAX_DECIMALS = 15
};

#define MAX_WHOLE 0x1p52 /* two such numbers have an exact sum */

typedef struct {
    Node node;
    int power;
} Factor;

typedef struct {
    double numerator, denominator;
    size_t count;
    Factor factors[2 * MAX_FACTORS]; /* in the order of their nodes */
} Monomial;

static double common_divisor(double a, double b) {
    while (b != 0) {
        const double rest = fmod(a, b);
        a = b, b = rest;
    }
    return fabs(a);
}

/* Returns false, and changes nothing, if the fraction would not be exact. */
static bool scale(Monomial *m, double numerator, double denominator) {
    numerator *= m->numerator, denominator *= m->denominator;
    if (!(fabs(numerator) <= MAX_WHOLE && fabs(denominator) <= MAX_WHOLE) || denominator == 0)
        return false;
    const double divisor = copysign(common_divisor(numerator, denominator), denominator);
    m->numerator = numerator / divisor, m->denominator = denominator / divisor;
    return true;
}

static bool take_number(Monomial *m, const Operation *constant, int power) {
    if (constant->decimal && strlen(constant->decimal) > MAX_DIGITS)
        return false;
    double unit = 1;
    for (int decimals = 0; decimals <= MAX_DECIMALS; decimals++) {
        const double whole = rint(constant->value * unit);
        if (whole / unit == constant->value)
            return power > 0 ? scale(m, whole, unit) : scale(m, unit, whole);
        unit *= 10;
    }
    return false;
}

static void take_factor(Monomial *m, Node node, int power) {
    Factor *place = m->factors, *const end = m->factors + m->count;
    while (place < end && place->node < node)
        place++;
    if (place == end || place->node != node) {
        memmove(place + 1, place, (size_t)(end - place) * sizeof *place);
        *place = (Factor){node, 0};
        m->count++;
    }
    place->power += power;
}

/* Multiplies by the node, or divides if `power` is -1. */
static void take(Monomial *m, const Graph *graph, Node node, int power, int *budget) {
    const Operation step = graph_operation(graph, node);
    if (step.op == OP_NEG) {
        m->numerator = -m->numerator;
        take(m, graph, step.args[0], power, budget);
    } else if ((step.op == OP_MUL || step.op == OP_DIV) && --*budget > 0) {
        take(m, graph, step.args[0], power, budget);
        take(m, graph, step.args[1], step.op == OP_MUL ? power : -power, budget);
    } else if (step.op != OP_CONSTANT || !take_number(m, &step, power)) {
        take_factor(m, node, power);
    }
}

static Monomial times(Monomial m, const Graph *graph, Node node, int power) {
    take(&m, graph, node, power, &(int){MAX_FACTORS});
    return m;
}

static Monomial monomial_of(const Graph *graph, Node node) {
    return times((Monomial){.numerator = 1, .denominator = 1}, graph, node, 1);
}

/* The whole number, pi, and then the other factors whose power has this sign. NO_NODE for 1. */
static Node side_of(Graph *graph, const Monomial *m, double whole, int sign) {
    const Node pi = graph_pi(graph);
    Node product = whole == 1 ? NO_NODE : graph_constant(graph, whole);
    for (int pass = 0; pass < 2; pass++)
        for (const Factor *factor = m->factors; factor < m->factors + m->count; factor++)
            for (int k = 0; (factor->node != pi) == pass && k < sign * factor->power; k++)
                product = product ? graph_op2(graph, OP_MUL, product, factor->node) : factor->node;
    return product;
}

static Node node_of(Graph *graph, const Monomial *m) {
    if (m->numerator == 0)
        return NO_NODE;
    const Node above = side_of(graph, m, fabs(m->numerator), 1);
    const Node below = side_of(graph, m, m->denominator, -1);
    const Node top = above ? above : graph_constant(graph, 1);
    const Node size = below ? graph_op2(graph, OP_DIV, top, below) : top;
    return m->numerator < 0 ? algebra_negate(graph, size) : size;
}

static Node combine(Graph *graph, Node a, Node b, int power) {
    if (!a || !b)
        return NO_NODE;
    const Monomial m = times(monomial_of(graph, a), graph, b, power);
    return node_of(graph, &m);
}

Node monomial_product(Graph *graph, Node a, Node b) {
    return combine(graph, a, b, 1);
}

Node monomial_quotient(Graph *graph, Node a, Node b) {
    return combine(graph, a, b, -1);
}

Node monomial_scaled(Graph *graph, Node a, double factor) {
    return combine(graph, a, graph_constant(graph, factor), 1);
}

/* a + b = b (a / b + 1), which is a monomial if a / b is a number. */
Node monomial_sum(Graph *graph, Node a, Node b) {
    if (!a || !b)
        return a ? a : b;
    const Monomial ratio = times(monomial_of(graph, a), graph, b, -1);
    Monomial sum = monomial_of(graph, b);
    bool alike = true;
    for (size_t i = 0; i < ratio.count; i++)
        alike &= ratio.factors[i].power == 0;
    return alike && scale(&sum, ratio.numerator + ratio.denominator, ratio.denominator)
               ? node_of(graph, &sum)
               : algebra_add(graph, a, b);
}
