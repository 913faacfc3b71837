#include "model/reader/builtin.h"

#include "model/reader/bounds.h"

#include <math.h>

static Node less(Graph *g, Node a, Node b) {
    return graph_op2(g, OP_LESS, a, b);
}

static Node zero(Graph *g) {
    return graph_constant(g, 0);
}

Node builtin_not(Graph *graph, Node a) {
    return graph_op2(graph, OP_EQUAL, a, zero(graph));
}

/* 1 or 0, or NaN for NaN. */
static Node truth(Graph *g, Node a) {
    const Op op = graph_operation(g, a).op;
    const bool already = op == OP_LESS || op == OP_LESS_EQUAL || op == OP_EQUAL;
    return already ? a : builtin_not(g, builtin_not(g, a));
}

Node builtin_and(Graph *graph, Node a, Node b) {
    const Node first = truth(graph, a);
    return graph_op2(graph, OP_MUL, first, truth(graph, b));
}

Node builtin_or(Graph *graph, Node a, Node b) {
    const Node first = truth(graph, a), sum = graph_op2(graph, OP_ADD, first, truth(graph, b));
    return less(graph, zero(graph), sum);
}

/* A small whole exponent gives ((x x) x)..., as a user's own loop would have it. */
Node builtin_power(Graph *graph, Node base, Node exponent) {
    Operation literal = graph_operation(graph, exponent);
    const bool negative = literal.op == OP_NEG;
    if (negative)
        literal = graph_operation(graph, literal.args[0]);
    if (literal.op != OP_CONSTANT || literal.decimal || literal.value < 1 ||
        literal.value > MAX_MULTIPLIED_POWER || literal.value != floor(literal.value))
        return graph_call(graph, ELEMENTARY_POW, base, exponent);
    Node product = base;
    for (int factors = 1; factors < (int)literal.value; factors++)
        product = graph_op2(graph, OP_MUL, product, base);
    return negative ? graph_op2(graph, OP_DIV, graph_constant(graph, 1), product) : product;
}

#define UNARY(name, result)                      \
    static Node name(Graph *g, Node a, Node b) { \
        (void)b;                                 \
        return result;                           \
    }
UNARY(absolute, graph_op1(g, OP_ABS, a))
UNARY(square_root, graph_op1(g, OP_SQRT, a))
UNARY(round_down, graph_op1(g, OP_FLOOR, a))
UNARY(round_up, graph_op2(g, OP_SUB, zero(g), graph_op1(g, OP_FLOOR, graph_op1(g, OP_NEG, a))))
UNARY(heaviside, graph_op2(g, OP_LESS_EQUAL, zero(g), a))
UNARY(negation, builtin_not(g, a))

static Node sign(Graph *g, Node a, Node b) {
    (void)b;
    const Node above = less(g, zero(g), a);
    return graph_op2(g, OP_SUB, above, less(g, a, zero(g)));
}

static Node larger(Graph *g, Node a, Node b) {
    return graph_op3(g, OP_SELECT, less(g, a, b), b, a);
}

static Node smaller(Graph *g, Node a, Node b) {
    return graph_op3(g, OP_SELECT, less(g, b, a), b, a);
}

/* a - b floor(a/b), with the sign of b. The fused product makes it exact, and a quotient that
 * rounded up to a whole number shows as a remainder of the wrong sign. */
static Node modulo(Graph *g, Node a, Node b) {
    if (graph_is_constant(g, b, 1))
        return graph_op2(g, OP_SUB, a, graph_op1(g, OP_FLOOR, a));
    const Node quotient = graph_op1(g, OP_FLOOR, graph_op2(g, OP_DIV, a, b));
    const Node remainder = graph_op3(g, OP_FMA, graph_op1(g, OP_NEG, b), quotient, a);
    const Node along_b = graph_op2(g, OP_MUL, remainder, sign(g, b, NO_NODE));
    const Node overshot = less(g, along_b, zero(g));
    return graph_op3(g, OP_SELECT, overshot, graph_op2(g, OP_ADD, remainder, b), remainder);
}

#define ELEMENTARY_BUILTIN(NAME, name, accuracy) {#name, 1, NULL, ELEMENTARY_##NAME},
const Builtin builtins[] = {
    {"ln", 1, NULL, ELEMENTARY_LOG},     {"atan2", 2, NULL, ELEMENTARY_ATAN2},
    {"pow", 2, .build = builtin_power},  {"abs", 1, .build = absolute},
    {"sqrt", 1, .build = square_root},   {"flr", 1, .build = round_down},
    {"floor", 1, .build = round_down},   {"ceil", 1, .build = round_up},
    {"heav", 1, .build = heaviside},     {"sign", 1, .build = sign},
    {"not", 1, .build = negation},       {"max", 2, .build = larger},
    {"min", 2, .build = smaller},        {"mod", 2, .build = modulo},
    ELEMENTARY_UNARY(ELEMENTARY_BUILTIN)};
const size_t builtin_count = COUNT_OF(builtins);

const Builtin *builtin_find(Span name) {
    for (size_t i = 0; i < builtin_count; i++)
        if (span_is(name, builtins[i].name))
            return &builtins[i];
    return NULL;
}

Node builtin_apply(const Builtin *builtin, Graph *graph, Node a, Node b) {
    return builtin->build ? builtin->build(graph, a, b)
                          : graph_call(graph, builtin->elementary, a, b);
}

const char *builtin_missing(Span name) {
    static const struct {
        const char *name, *feature;
    } missing[] = {{"delay", "delay equations"},    {"del_shft", "delay equations"},
                   {"ran", "random numbers"},       {"normal", "random numbers"},
                   {"poisson", "random numbers"},   {"besselj", "Bessel functions"},
                   {"bessely", "Bessel functions"}, {"besseli", "Bessel functions"},
                   {"lgamma", "gamma functions"},   {"hom_bcs", "boundary value problems"},
                   {"ishift", "assignments"},       {"set", "assignments"}};
    for (size_t i = 0; i < COUNT_OF(missing); i++)
        if (span_is(name, missing[i].name))
            return missing[i].feature;
    return NULL;
}
