/* The part of a tree that is worth its range, where a few far values would flatten the rest. */
#pragma once

#include "base/arena.h"
#include "base/lanes.h"

/* It is empty if low > high. */
typedef struct {
    double low, high;
} Extent;

/* The values of a block's columns, one in each lane. NaN stands for none. */
typedef struct {
    Row *values;
    size_t rows, lanes;
    double *spare; /* room for one column */
} ColumnValues;

/* Takes the thin tails off each column's extent. */
void bulk_of_columns(Extent *extents, ColumnValues columns);

/* The range for columns with these extents and bulks. It is the whole, unless that is many times
 * wider than the bulk. Values within `flat` of their size count as one. */
Extent bulk_of_tree(Arena *arena, const Extent *extents, const Extent *bulks, size_t count,
                    double flat);
