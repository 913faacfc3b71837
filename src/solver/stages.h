/* An explicit Runge-Kutta method unrolled on the expression graph. */
#pragma once

#include "model/formula.h"
#include "solver/method.h"

typedef struct {
    Arena *arena;
    const Formula *rules; /* of the time at `time_slot` and the state after it */
    size_t time_slot;
    const Tableau *tableau;
    const Node *start; /* the time, then the state */
    Node step;
    Node *slopes; /* stage by stage, with room for MAX_STAGES */
} Stages;

/* base + step * the weighted sum of the first `count` slopes. `base` may be NULL. */
Node *stages_combine(const Stages *stages, const Node *base, const double *weights, size_t count);

/* Fills in the slopes of stages `first` to `last` - 1. */
void stages_evaluate(const Stages *stages, size_t first, size_t last);
