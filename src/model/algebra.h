/* Arithmetic for the expressions that feigen derives: tangents and solver steps. Unlike a model's
 * own formula, these drop zeros (NO_NODE) and ones, and fuse products into sums. */
#pragma once

#include "model/graph.h"

Node algebra_negate(Graph *graph, Node a);
Node algebra_add(Graph *graph, Node a, Node b);
Node algebra_subtract(Graph *graph, Node a, Node b);
Node algebra_multiply(Graph *graph, Node a, Node b);
Node algebra_divide(Graph *graph, Node a, Node b);

/* a b + c */
Node algebra_multiply_add(Graph *graph, Node a, Node b, Node c);

/* The node itself, or the constant 0 for NO_NODE. */
Node algebra_or_zero(Graph *graph, Node a);
