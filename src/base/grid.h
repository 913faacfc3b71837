/* The grid of swept values. Points are numbered in row-major order: the last axis runs fastest. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { MAX_AXES = 24 };

typedef enum { SPACING_LINEAR, SPACING_LOG, SPACING_LIST } Spacing;

/* The slot of an axis that sweeps dt. */
#define STEP_SLOT SIZE_MAX

typedef struct {
    const char *name;
    size_t slot; /* of the parameter, initial value or step that it sets */
    Spacing spacing;
    size_t count;
    double from, to;
    const double *listed;
} Axis;

typedef struct {
    size_t axis_count, points; /* with no axes there is one point */
    Axis axes[MAX_AXES];
} Grid;

/* The ends are exactly `from` and `to`. */
double axis_value(const Axis *axis, size_t index);

/* The same, as a Dimension's `coordinate`. */
double axis_coordinate(const void *axis, size_t index);

double axis_least(const Axis *axis);
double axis_greatest(const Axis *axis);

/* The axis that sets a slot, or NULL. */
const Axis *grid_axis_of(const Grid *grid, size_t slot);
