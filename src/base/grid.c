#include "base/grid.h"

#include "base/elementary.h"

#include <math.h>

static double interpolate(double from, double to, size_t index, size_t count) {
    const double steps = (double)(count - 1), value = from + (to - from) * (double)index / steps;
    const double share = (double)index / steps;
    return isfinite(value) ? value : from * (1 - share) + to * share;
}

double axis_value(const Axis *axis, size_t index) {
    if (axis->spacing == SPACING_LIST)
        return axis->listed[index];
    if (index == 0)
        return axis->from;
    if (index + 1 == axis->count)
        return axis->to;
    if (axis->spacing == SPACING_LINEAR)
        return interpolate(axis->from, axis->to, index, axis->count);
    /* Base 10 puts the points of 0.001:1:4:log on the decades. */
    const double from = elementary_unary(ELEMENTARY_LOG10, fabs(axis->from));
    const double to = elementary_unary(ELEMENTARY_LOG10, fabs(axis->to));
    const double exponent = interpolate(from, to, index, axis->count);
    return copysign(elementary_binary(ELEMENTARY_POW, 10, exponent), axis->from);
}

static double axis_extreme(const Axis *axis, double (*pick)(double, double)) {
    double extreme = pick(axis->from, axis->to);
    for (size_t i = 0; axis->spacing == SPACING_LIST && i < axis->count; i++)
        extreme = pick(extreme, axis->listed[i]);
    return extreme;
}

double axis_least(const Axis *axis) {
    return axis_extreme(axis, fmin);
}

double axis_greatest(const Axis *axis) {
    return axis_extreme(axis, fmax);
}

const Axis *grid_axis_of(const Grid *grid, size_t slot) {
    for (size_t i = 0; i < grid->axis_count; i++)
        if (grid->axes[i].slot == slot)
            return &grid->axes[i];
    return NULL;
}

double axis_coordinate(const void *axis, size_t index) {
    return axis_value(axis, index);
}
