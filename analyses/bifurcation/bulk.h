/* The part of a tree that is worth its range, where a few far values would flatten the rest. */
#pragma once

#include "base/arena.h"

/* It is empty if low > high. */
typedef struct {
    double low, high;
} Extent;

/* One column's `extent` without its thin tails. May sort the values. */
Extent bulk_of_column(double *values, size_t count, Extent extent);

/* The range for columns with these extents and bulks. It is the whole, unless that is many times
 * wider than the bulk. Values within `flat` of their size count as one. */
Extent bulk_of_tree(Arena *arena, const Extent *extents, const Extent *bulks, size_t count,
                    double flat);
