/* Whether one period is a multiple of another, at every point of a job's grid. Periods are
 * expressions in the parameters, of either sign. */
#pragma once

#include "base/grid.h"
#include "model/model.h"

typedef struct {
    Graph *graph;
    const Grid *grid;
    double *inputs; /* the model's, but for the swept slots, which are scratch */
} ParameterSpace;

ParameterSpace parameter_space(Arena *arena, const Model *model, const Grid *grid);

/* The least and greatest value over the grid; NaN is left out. */
void parameter_space_range(double range[2], const ParameterSpace *space, Node node);

/* Whether a / b is whole but for round-off. */
bool is_multiple(const ParameterSpace *space, Node a, Node b);

/* The least common multiple, or NO_NODE unless a / b is a simple fraction. `a` may be NO_NODE for
 * no period yet. */
Node common_multiple(const ParameterSpace *space, Node a, Node b);
