#include "kernel/precise.h"

#include <criterion/criterion.h>
#include <math.h>

enum { BITS = 256 };

static Arena *arena;
static Graph *graph;

static void set_up(void) {
    arena = arena_new();
    graph = graph_new(arena);
}

static void tear_down(void) {
    arena_free(arena);
}

TestSuite(precise, .init = set_up, .fini = tear_down);

static double value_of(Node node) {
    mpfr_ptr value = precise_numbers(arena, 1, BITS);
    precise_value(value, graph, node, NULL);
    return mpfr_get_d(value, MPFR_RNDN);
}

Test(precise, decimals_and_pi_keep_their_full_value) {
    const Node tenths =
        graph_op2(graph, OP_DIV, graph_constant(graph, 3), graph_constant(graph, 10));
    cr_expect_eq(value_of(graph_op2(graph, OP_SUB, graph_decimal(graph, "0.3"), tenths)), 0);
    cr_expect_lt(fabs(value_of(graph_call(graph, ELEMENTARY_SIN, graph_pi(graph), NO_NODE))),
                 1e-75);
}

Test(precise, every_operation_agrees_with_double_precision) {
    const Node a = graph_constant(graph, 0.625), b = graph_constant(graph, 1.75);
    const Node nan = graph_constant(graph, NAN), zero = graph_constant(graph, 0);
    const Node firsts[] = {a, b, nan, zero};
    for (size_t i = 0; i < COUNT_OF(firsts); i++) {
        LIST(Node) nodes = {0};
        for (Op op = OP_NEG; op <= OP_SELECT; op++)
            if (op != OP_UNARY && op != OP_BINARY)
                PUSH(arena, nodes,
                     graph_op3(graph, op, firsts[i], op_arity(op) > 1 ? b : NO_NODE,
                               op_arity(op) > 2 ? a : NO_NODE));
        for (Elementary function = 0; function < ELEMENTARY_COUNT; function++)
            PUSH(arena, nodes,
                 graph_call(graph, function, firsts[i], function < ELEMENTARY_POW ? NO_NODE : b));
        for (size_t j = 0; j < nodes.count; j++) {
            const double got = value_of(nodes.items[j]);
            const double rough = formula_value(graph, nodes.items[j], NULL);
            cr_expect(got == rough || fabs(got - rough) < 4e-16 * fabs(rough) ||
                          (isnan(got) && isnan(rough)),
                      "argument %zu, operation %zu: %g, %g", i, j, got, rough);
        }
    }
}

Test(precise, hoisted_steps_change_only_when_asked) {
    const Node r = graph_input(graph, 0), x = graph_input(graph, 1);
    const Node roots[] = {graph_op2(graph, OP_MUL, graph_op2(graph, OP_MUL, r, r), x),
                          graph_call(graph, ELEMENTARY_COS, x, NO_NODE),
                          graph_call(graph, ELEMENTARY_SIN, x, NO_NODE)};
    const Formula formula = formula_new(arena, graph, roots, COUNT_OF(roots));
    Precise *precise = precise_new(arena, &formula, BITS, 1);
    mpfr_ptr inputs = precise_numbers(arena, 2, BITS);
    mpfr_set_d(inputs, 3, MPFR_RNDN);
    precise_hoist(precise, inputs);
    mpfr_set_d(inputs, 5, MPFR_RNDN);
    mpfr_set_d(inputs + 1, 2, MPFR_RNDN);
    precise_evaluate(precise, inputs);
    cr_expect_eq(mpfr_cmp_d(precise_root(precise, 0), 18), 0);
    cr_expect_float_eq(mpfr_get_d(precise_root(precise, 1), MPFR_RNDN), cos(2), 1e-15);
    cr_expect_float_eq(mpfr_get_d(precise_root(precise, 2), MPFR_RNDN), sin(2), 1e-15);
    precise_hoist(precise, inputs);
    precise_evaluate(precise, inputs);
    cr_expect_eq(mpfr_cmp_d(precise_root(precise, 0), 50), 0);
}
