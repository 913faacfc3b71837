/* Arithmetic on expressions in the parameters, in the normal form (p a b ...) / (q c d ...) with
 * whole p and q. Equal factors cancel, so 2 pi / (2 pi / T) is the node T itself, and it stays
 * exact in any precision. As in algebra.h, NO_NODE is zero. */
#pragma once

#include "model/graph.h"

Node monomial_product(Graph *graph, Node a, Node b);

/* `b` is not NO_NODE. */
Node monomial_quotient(Graph *graph, Node a, Node b);

/* Unlike terms give a sum, which is one factor from then on. */
Node monomial_sum(Graph *graph, Node a, Node b);

/* The product with a number. */
Node monomial_scaled(Graph *graph, Node a, double factor);
