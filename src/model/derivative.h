/* Exact derivatives, by forward differentiation on the graph. A derivative that is identically
 * zero is NO_NODE. Steps and comparisons have slope 0, and abs has slope 1 at 0. */
#pragma once

#include "model/formula.h"

/* d/da of value = function(a), for a function of one argument. */
Node derivative_of_function(Graph *g, Elementary function, Node a, Node value);

/* The roots' change when `count` slots from `first_slot` on change by `seeds`. */
void derivative_along(Node *changes, const Formula *formula, size_t first_slot, const Node *seeds,
                      size_t count);

/* A running bound on each root's round-off, in units of epsilon. */
void derivative_round_off(Node *bounds, const Formula *formula);

/* The change of one step, from the `changes` of the steps before it. */
Node derivative_of_step(const Formula *formula, size_t index, const Node *changes);

/* jacobian[root * count + i] is the root's derivative by slot `first_slot + i`. */
void derivative_jacobian(Node *jacobian, const Formula *formula, size_t first_slot, size_t count);

/* derivative_along for `vectors` directions: seeds[vector * count + i] gives
 * changes[vector * root_count + root]. */
void derivative_tangents(Node *changes, const Formula *formula, size_t first_slot,
                         const Node *seeds, size_t count, size_t vectors);
