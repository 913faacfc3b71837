/* The symbolic part of a sparse LU factoring with diagonal pivots: their order, by minimum degree
 * on the pattern of A + A^T (Tinney and Walker, 1967), and the entries that the factors fill. */
#pragma once

#include "base/arena.h"
#include "numerics/sparse.h"

#include <stdbool.h>

/* Indices keep their own numbers, so a solve permutes nothing. The row of pivot k has entries of L
 * from starts[k] on, the pivot at diagonals[k], and then entries of U up to starts[k + 1] - 1. */
typedef struct {
    size_t size;
    const uint32_t *pivots, *ranks; /* the index of each pivot, and the inverse of that */
    const uint32_t *starts, *diagonals;
    const uint32_t *columns; /* within L, in the order of their pivots */
    double products;         /* that a factoring takes */
} Elimination;

/* `pattern` is square. Returns false if the factors would have over `max_entries`. */
bool elimination_plan(Elimination *plan, Arena *arena, const Sparsity *pattern, size_t max_entries);

static inline size_t elimination_entries(const Elimination *plan) {
    return plan->starts[plan->size];
}
