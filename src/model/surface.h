/* Recognises one switching surface under different spellings: x > a, heav(a - x), sign(2*(x - a)).
 */
#pragma once

#include "model/graph.h"

/* a - b has the sign of factor * level. Two levels with one key are positive multiples of each
 * other. */
typedef struct {
    Node key, level;
    Node factor; /* a constant, or a formula of parameters; only its sign matters */
} Surface;

/* `b` may be NO_NODE. `is_fixed` tells the nodes that hold parameters only, and may be NULL to take
 * no such factor out. */
Surface surface_of(Graph *graph, Node a, Node b, const bool *is_fixed);
