/* The monodromy matrix of one lane of a large model. A tangent for each variable in each lane would
 * hold LANES such matrices several times over. Here the lanes of a second block all follow the one
 * orbit, and each carries one column. */
#pragma once

#include "dynamics/block.h"

typedef struct {
    Block *source, *columns;
    const Scheme *scheme; /* with one tangent */
    double *matrix;       /* entry [j * variables + i] is d end_i / d start_j */
} Monodromy;

Monodromy *monodromy_new(Arena *arena, Block *source, const Scheme *scheme);

/* Of the source's `lane`, from its state in `start`. Returns false if the orbit fails. */
bool monodromy_find(const Monodromy *monodromy, size_t lane, LaneState start, double duration);
