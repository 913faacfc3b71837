/* The expression graph. Equal subexpressions are one node, and a node's arguments come before
 * it. Nothing is simplified here, so a formula is evaluated exactly as it was written. */
#pragma once

#include "base/arena.h"
#include "base/elementary.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

typedef uint32_t Node;
typedef LIST(Node) NodeList;

/* No node. As a derivative or a seed it stands for zero. */
#define NO_NODE ((Node)0)

/* NaN passes through every operation, comparisons and a selection's condition included, so an
 * undefined value cannot be hidden by a branch. */
typedef enum {
    OP_INPUT,    /* the value in slot `index` */
    OP_CONSTANT, /* `value` */
    OP_PI,
    OP_NEG,
    OP_ABS,
    OP_SQRT,
    OP_FLOOR,
    OP_UNARY, /* the Elementary function `index` */
    OP_ADD,
    OP_SUB,
    OP_MUL,
    OP_DIV,
    OP_LESS, /* comparisons give 1 or 0 */
    OP_LESS_EQUAL,
    OP_EQUAL,
    OP_BINARY, /* the Elementary function `index` */
    OP_FMA,    /* a b + c, rounded once */
    OP_SELECT  /* a != 0 ? b : c */
} Op;

typedef struct {
    Op op;
    uint32_t index;
    Node args[3];
    double value;        /* of a constant or pi, rounded to a double */
    const char *decimal; /* a constant's full value if a double may not hold it, or else NULL */
} Operation;

typedef struct Graph Graph;

static inline size_t op_arity(Op op) {
    return op <= OP_PI ? 0 : op <= OP_UNARY ? 1 : op <= OP_BINARY ? 2 : 3;
}

static inline bool op_is_comparison(Op op) {
    return op == OP_LESS || op == OP_LESS_EQUAL || op == OP_EQUAL;
}

/* Whether it is constant between its jumps. */
static inline bool op_is_step(Op op) {
    return op_is_comparison(op) || op == OP_FLOOR;
}

static inline bool operation_calls(const Operation *step, Elementary function) {
    return (step->op == OP_UNARY || step->op == OP_BINARY) && step->index == function;
}

static inline bool operation_is_exponential(const Operation *step) {
    return operation_calls(step, ELEMENTARY_EXP) || operation_calls(step, ELEMENTARY_SINH) ||
           operation_calls(step, ELEMENTARY_COSH);
}

static inline bool operation_is_logarithm(const Operation *step) {
    return operation_calls(step, ELEMENTARY_LOG) || operation_calls(step, ELEMENTARY_LOG10);
}

static inline bool operation_is_periodic(const Operation *step) {
    return operation_calls(step, ELEMENTARY_SIN) || operation_calls(step, ELEMENTARY_COS) ||
           operation_calls(step, ELEMENTARY_TAN);
}

/* The value of a comparison of a with b. */
static inline double op_truth(bool holds, double a, double b) {
    return isunordered(a, b) ? (double)NAN : holds ? 1.0 : 0.0;
}

static inline double op_selection(double condition, double yes, double no) {
    const double chosen = condition != 0 ? yes : no;
    return isnan(condition) ? condition : chosen;
}

/* The operation's value in double precision, with the bits that the kernels give. */
double operation_apply(const Operation *operation, double a, double b, double c);

Graph *graph_new(Arena *arena);
Arena *graph_arena(const Graph *graph);

/* One more than the last node. */
size_t graph_size(const Graph *graph);
Operation graph_operation(const Graph *graph, Node node);

/* The node for an operation, which is added if it is new. */
Node graph_intern(Graph *graph, Operation operation);

Node graph_input(Graph *graph, size_t slot);
Node *graph_inputs(Arena *arena, Graph *graph, size_t first_slot, size_t count);
Node graph_constant(Graph *graph, double value);
Node graph_decimal(Graph *graph, const char *digits);
Node graph_pi(Graph *graph);
Node graph_op1(Graph *graph, Op op, Node a);
Node graph_op2(Graph *graph, Op op, Node a, Node b);
Node graph_op3(Graph *graph, Op op, Node a, Node b, Node c);

/* `b` is NO_NODE for a function of one argument. */
Node graph_call(Graph *graph, Elementary function, Node a, Node b);

bool graph_is_constant(const Graph *graph, Node node, double value);

/* The first `count` slots are parameters: they stay as they are along an orbit. */
void graph_set_parameters(Graph *graph, size_t count);
bool graph_is_parameter(const Graph *graph, Node node);

/* Where the model's own formulas begin and end within a larger one, such as a solver's step. Roles
 * change no value. They let a limit be taken of one rule at one stage. */
typedef enum { ROLE_ARGUMENT = 1, ROLE_RESULT = 2 } Role;

void graph_add_roles(Graph *graph, Node node, unsigned roles);
unsigned graph_roles(const Graph *graph, Node node);
