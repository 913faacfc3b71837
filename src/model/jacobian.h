/* The Jacobian's entries that are not identically zero. */
#pragma once

#include "model/formula.h"
#include "numerics/sparse.h"

typedef struct {
    Sparsity pattern; /* a row for each root, and a column for each slot */
    Node *entries;
} SparseJacobian;

/* The roots' derivatives by `count` slots from `first_slot` on, at a cost in proportion to the
 * steps that each slot reaches. Returns false if there are over `max_entries`. */
bool jacobian_derive(SparseJacobian *jacobian, Arena *arena, const Formula *formula,
                     size_t first_slot, size_t count, size_t max_entries);
