/* The part of a graph that some roots need, in order of evaluation. */
#pragma once

#include "model/graph.h"

typedef struct Hazards Hazards;

typedef struct {
    Graph *graph;
    size_t length;
    Operation *steps; /* their arguments index `steps` */
    Node *nodes;      /* each step's node in the graph */
    size_t root_count;
    size_t *roots;          /* indices into `steps` */
    const Hazards *hazards; /* where doubles can fail in it, or NULL */
} Formula;

/* A root that is NO_NODE stands for zero. */
Formula formula_new(Arena *arena, Graph *graph, const Node *roots, size_t root_count);

/* The same without its hazards, which take far longer to find. It is not to be evaluated. */
Formula formula_symbolic(Arena *arena, Graph *graph, const Node *roots, size_t root_count);

/* The roots' values. `inputs` is indexed by slot, and `scratch` holds `length` doubles. Overflow
 * and 0/0 on the way to a finite value are made good. */
void formula_evaluate(double *values, const Formula *formula, const double *inputs,
                      double *scratch);

/* The same, for a caller that may return to a singularity: `fallback` remembers the limits. */
typedef struct Fallback Fallback;
void formula_evaluate_with(double *values, const Formula *formula, const double *inputs,
                           double *scratch, Fallback *fallback);

/* The value of one node. `inputs` may be NULL for a constant expression. */
double formula_value(Graph *graph, Node node, const double *inputs);

/* A step with each argument replaced by its node in `image`, which is indexed by step. */
Operation formula_step_on(const Formula *formula, size_t index, const Node *image);

/* The roots with `count` slots from `first_slot` on replaced. NO_NODE keeps a slot as it is. */
void formula_substitute(Node *roots, const Formula *formula, size_t first_slot,
                        const Node *replacements, size_t count);

/* Whether any of `count` slots from `first_slot` on is read. */
bool formula_reads(const Formula *formula, size_t first_slot, size_t count);

bool formula_uses(const Formula *formula, Op op);

/* Whether it can be NaN other than by overflow. */
bool formula_has_domain(const Formula *formula);
