#include "model/graph.h"

#include "base/cancel.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { INTERN_OPERATIONS = 100 }; /* a look-up, and the work that leads to one */

struct Graph {
    Arena *arena;
    LIST(Operation) nodes;
    LIST(uint8_t) roles; /* of each node */
    size_t parameter_count;
    Node *buckets; /* open addressing, at most half full */
    size_t bucket_count;
};

double operation_apply(const Operation *operation, double a, double b, double c) {
    switch (operation->op) {
    case OP_INPUT: break;
    case OP_CONSTANT:
    case OP_PI: return operation->value;
    case OP_NEG: return -a;
    case OP_ABS: return fabs(a);
    case OP_SQRT: return sqrt(a);
    case OP_FLOOR: return floor(a);
    case OP_UNARY: return elementary_unary((Elementary)operation->index, a);
    case OP_ADD: return a + b;
    case OP_SUB: return a - b;
    case OP_MUL: return a * b;
    case OP_DIV: return a / b;
    case OP_LESS: return op_truth(a < b, a, b);
    case OP_LESS_EQUAL: return op_truth(a <= b, a, b);
    case OP_EQUAL: return op_truth(a == b, a, b);
    case OP_BINARY: return elementary_binary((Elementary)operation->index, a, b);
    case OP_FMA: return fma(a, b, c);
    case OP_SELECT: return op_selection(a, b, c);
    }
    return NAN;
}

Graph *graph_new(Arena *arena) {
    Graph *graph = NEW(arena, Graph, 1);
    graph->arena = arena;
    PUSH(arena, graph->nodes, (Operation){.op = OP_CONSTANT, .value = NAN}); /* NO_NODE */
    PUSH(arena, graph->roles, 0);
    return graph;
}

Arena *graph_arena(const Graph *graph) {
    return graph->arena;
}

size_t graph_size(const Graph *graph) {
    return graph->nodes.count;
}

Operation graph_operation(const Graph *graph, Node node) {
    return graph->nodes.items[node];
}

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static bool same_operation(const Operation *a, const Operation *b) {
    if (a->op != b->op || a->index != b->index || memcmp(a->args, b->args, sizeof a->args) != 0 ||
        bits_of(a->value) != bits_of(b->value))
        return false;
    return a->decimal && b->decimal ? string_equal(a->decimal, b->decimal)
                                    : a->decimal == b->decimal;
}

static Node *find_bucket(const Graph *graph, const Operation *operation) {
    const uint64_t words[] = {operation->op,      operation->index,   operation->args[0],
                              operation->args[1], operation->args[2], bits_of(operation->value)};
    uint64_t hash = 0;
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        hash = (hash ^ words[i]) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 32;
    }
    for (;; hash++) {
        Node *bucket = &graph->buckets[hash & (graph->bucket_count - 1)];
        if (*bucket == NO_NODE || same_operation(&graph->nodes.items[*bucket], operation))
            return bucket;
    }
}

static void grow_buckets(Graph *graph) {
    graph->bucket_count = graph->bucket_count ? 4 * graph->bucket_count : 256;
    graph->buckets = NEW(graph->arena, Node, graph->bucket_count);
    for (Node node = 1; node < graph->nodes.count; node++) {
        cancel_point(INTERN_OPERATIONS);
        *find_bucket(graph, &graph->nodes.items[node]) = node;
    }
}

Node graph_intern(Graph *graph, Operation operation) {
    cancel_point(INTERN_OPERATIONS);
    const Op op = operation.op;
    const Node a = operation.args[0], b = operation.args[1];
    if ((op == OP_ADD || op == OP_MUL || op == OP_FMA) && b < a)
        operation.args[0] = b, operation.args[1] = a;
    if (2 * graph->nodes.count > graph->bucket_count)
        grow_buckets(graph);
    Node *bucket = find_bucket(graph, &operation);
    if (*bucket == NO_NODE) {
        if (operation.decimal)
            operation.decimal =
                string_copy(graph->arena, operation.decimal, strlen(operation.decimal));
        *bucket = (Node)graph->nodes.count;
        PUSH(graph->arena, graph->nodes, operation);
        PUSH(graph->arena, graph->roles, 0);
    }
    return *bucket;
}

Node graph_input(Graph *graph, size_t slot) {
    return graph_intern(graph, (Operation){.op = OP_INPUT, .index = (uint32_t)slot});
}

Node *graph_inputs(Arena *arena, Graph *graph, size_t first_slot, size_t count) {
    Node *inputs = NEW(arena, Node, count);
    for (size_t i = 0; i < count; i++)
        inputs[i] = graph_input(graph, first_slot + i);
    return inputs;
}

Node graph_constant(Graph *graph, double value) {
    return graph_intern(graph, (Operation){.op = OP_CONSTANT, .value = value});
}

Node graph_decimal(Graph *graph, const char *digits) {
    /* A whole number of up to 15 digits is exact as a double, with or without ".0". */
    const size_t whole = strspn(digits, "0123456789");
    const char *rest = digits + whole;
    if (*rest == '.')
        rest += 1 + strspn(rest + 1, "0");
    const bool exact = whole <= 15 && !*rest;
    return graph_intern(graph, (Operation){.op = OP_CONSTANT,
                                           .value = strtod(digits, NULL),
                                           .decimal = exact ? NULL : digits});
}

Node graph_pi(Graph *graph) {
    return graph_intern(graph, (Operation){.op = OP_PI, .value = M_PI});
}

Node graph_op1(Graph *graph, Op op, Node a) {
    return graph_op3(graph, op, a, NO_NODE, NO_NODE);
}

Node graph_op2(Graph *graph, Op op, Node a, Node b) {
    return graph_op3(graph, op, a, b, NO_NODE);
}

Node graph_op3(Graph *graph, Op op, Node a, Node b, Node c) {
    return graph_intern(graph, (Operation){.op = op, .args = {a, b, c}});
}

Node graph_call(Graph *graph, Elementary function, Node a, Node b) {
    return graph_intern(
        graph,
        (Operation){.op = b == NO_NODE ? OP_UNARY : OP_BINARY, .index = function, .args = {a, b}});
}

bool graph_is_constant(const Graph *graph, Node node, double value) {
    const Operation *operation = &graph->nodes.items[node];
    return operation->op == OP_CONSTANT && !operation->decimal && operation->value == value;
}

void graph_set_parameters(Graph *graph, size_t count) {
    graph->parameter_count = count;
}

bool graph_is_parameter(const Graph *graph, Node node) {
    const Operation *operation = &graph->nodes.items[node];
    return operation->op == OP_INPUT && operation->index < graph->parameter_count;
}

/* Sums and products take the sign off a result, and use what is under it. */
void graph_add_roles(Graph *graph, Node node, unsigned roles) {
    const Operation *operation = &graph->nodes.items[node];
    if (operation->op == OP_NEG)
        graph_add_roles(graph, operation->args[0], roles & ROLE_RESULT);
    graph->roles.items[node] |= (uint8_t)roles;
}

unsigned graph_roles(const Graph *graph, Node node) {
    return graph->roles.items[node];
}
