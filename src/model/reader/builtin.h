/* The language's functions and operators, in terms of the graph's few operations. */
#pragma once

#include "model/graph.h"
#include "model/reader/span.h"

typedef struct {
    const char *name;
    size_t arity;
    Node (*build)(Graph *graph, Node a, Node b); /* NULL for an Elementary function */
    Elementary elementary;
} Builtin;

extern const Builtin builtins[];
extern const size_t builtin_count;

/* NULL if there is none. */
const Builtin *builtin_find(Span name);

/* `b` is NO_NODE for a function of one argument. */
Node builtin_apply(const Builtin *builtin, Graph *graph, Node a, Node b);

/* What one of XPPAUT's other functions would need, such as "delay equations", or NULL. */
const char *builtin_missing(Span name);

Node builtin_power(Graph *graph, Node base, Node exponent);
Node builtin_not(Graph *graph, Node a);
Node builtin_and(Graph *graph, Node a, Node b);
Node builtin_or(Graph *graph, Node a, Node b);
