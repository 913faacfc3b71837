/* Other spellings of a switch, rewritten with abs, floor and comparisons so that it can be found:
 * x/abs(x), sqrt(x^2), mod, and the waves asin(sin(x)), acos(cos(x)) and atan(tan(x)). A step that
 * multiplies an exponential becomes a selection. */
#pragma once

#include "model/formula.h"

/* -1, 0 or 1. */
Node respell_sign(Graph *g, Node a);

/* The b of mod(a, b), and its a; NO_NODE if the node is no remainder. */
Node respell_modulus(Node *dividend, Graph *g, Node node);

void respell_switches(Node *roots, const Formula *formula);
