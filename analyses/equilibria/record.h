/* An atlas as datasets. */
#pragma once

#include "equilibria/atlas.h"

/* The points, and along a sweep the special points. Unless `observable` is NO_NODE, its value at
 * each point is stored too, as `observed`. */
void atlas_record(const Atlas *atlas, Node observable);

/* What the figure of one setting shows besides the points: the graph of a rule of one variable, or
 * curves of equilibria. */
void atlas_record_backdrop(const Atlas *atlas);
