#include "base/grid.h"

#include <criterion/criterion.h>
#include <float.h>

Test(grid, linear_axes_are_exact_at_the_ends) {
    const Axis axis = {.count = 7, .from = 0.1, .to = 0.7 + 0.2};
    cr_expect_eq(axis_value(&axis, 0), 0.1);
    cr_expect_eq(axis_value(&axis, 6), 0.7 + 0.2);
    cr_expect_eq(axis_value(&axis, 2), 0.1 + (0.7 + 0.2 - 0.1) * 2 / 6);
    cr_expect_eq(axis_value(&(Axis){.count = 1, .from = 3, .to = 4}, 0), 3);
    cr_expect_eq(axis_value(&(Axis){.count = 3, .from = -DBL_MAX, .to = DBL_MAX}, 1), 0);
}

Test(grid, log_axes_have_a_constant_ratio_on_either_side_of_zero) {
    const Axis decades = {.spacing = SPACING_LOG, .count = 4, .from = 0.001, .to = 1};
    cr_expect_float_eq(axis_value(&decades, 1), 0.01, 0.01 * DBL_EPSILON);
    cr_expect_float_eq(axis_value(&decades, 2), 0.1, 0.1 * DBL_EPSILON);
    const Axis negative = {.spacing = SPACING_LOG, .count = 3, .from = -8, .to = -2};
    cr_expect_float_eq(axis_value(&negative, 1), -4, 1e-14);
}
