#include "numerics/newton.h"
#include "support/problems.h"

#include <criterion/criterion.h>
#include <math.h>

static Arena *arena;

static void open_arena(void) {
    arena = arena_new();
}

static void close_arena(void) {
    arena_free(arena);
}

TestSuite(newton, .init = open_arena, .fini = close_arena);

static bool solve(Problem *problem, double *u, Constraint constraint) {
    const Newton newton = newton_new(arena, problem);
    return newton_solve(&newton, u, constraint, NEWTON_FROM_AFAR);
}

static void circle(double *f, double *slopes, const double *u) {
    f[0] = u[0] * u[0] + u[1] * u[1] - 1;
    slopes[0] = 2 * u[0], slopes[1] = 2 * u[1];
}

Test(newton, holds_the_parameter) {
    double u[] = {30, 0.6};
    cr_assert(solve(problem_of(arena, 1, circle), u, FIXED_PARAMETER));
    cr_expect_float_eq(u[0], 0.8, 3e-16);
    cr_expect_eq(u[1], 0.6);
}

Test(newton, fails_where_there_is_no_root) {
    cr_expect(!solve(problem_of(arena, 1, circle), (double[]){0.3, 1.5}, FIXED_PARAMETER));
}

/* The line x - p = 0.2 meets the circle at (0.8, 0.6). */
Test(newton, moves_at_right_angles_to_a_normal) {
    double u[] = {0.5, 0.3};
    cr_assert(solve(problem_of(arena, 1, circle), u, (Constraint){.normal = (double[]){1, -1}}));
    cr_expect_float_eq(u[0], 0.8, 1e-15);
    cr_expect_float_eq(u[1], 0.6, 1e-15);
}

Test(newton, takes_the_shortest_steps_when_nothing_is_held) {
    double u[] = {0.56, 0.42};
    cr_assert(solve(problem_of(arena, 1, circle), u, (Constraint){0}));
    cr_expect_float_eq(u[0], 0.8, 1e-9);
    cr_expect_float_eq(u[1], 0.6, 1e-9);
}

static void arctangent(double *f, double *slopes, const double *u) {
    f[0] = atan(u[0] - 1);
    slopes[0] = 1 / (1 + (u[0] - 1) * (u[0] - 1));
}

/* Full steps diverge from more than 1.392 away. */
Test(newton, damping_converges_from_afar) {
    double u[] = {50, 0};
    cr_assert(solve(problem_of(arena, 1, arctangent), u, FIXED_PARAMETER));
    cr_expect_float_eq(u[0], 1, 3e-16);
}

/* a b = 6 and a - b = 1, with the unknowns and the equations in units far apart. */
static void badly_scaled(double *f, double *slopes, const double *u) {
    const double a = u[0] * 1e20, b = u[1] * 1e-20;
    f[0] = 1e-30 * (a * b - 6);
    f[1] = 1e30 * (a - b - 1);
    slopes[0] = 1e-10 * b, slopes[1] = 1e-50 * a;
    slopes[3] = 1e50, slopes[4] = -1e10;
}

Test(newton, units_do_not_matter) {
    Problem *problem = problem_of(arena, 2, badly_scaled);
    double u[] = {problem->scales[0] = 1e-20, problem->scales[1] = 1e20, 0};
    cr_assert(solve(problem, u, FIXED_PARAMETER));
    cr_expect_float_eq(u[0] / 3e-20, 1, 1e-15);
    cr_expect_float_eq(u[1] / 2e20, 1, 1e-15);
}

/* Both equations say x + y = 1. */
static void redundant(double *f, double *slopes, const double *u) {
    f[0] = u[0] + u[1] - 1;
    f[1] = -2 * f[0];
    slopes[0] = slopes[1] = 1;
    slopes[3] = slopes[4] = -2;
}

Test(newton, a_singular_system_gives_the_nearest_root_and_its_null_space) {
    Problem *problem = problem_of(arena, 2, redundant);
    double u[] = {0.5, 0, 0}, null[3];
    cr_assert(solve(problem, u, FIXED_PARAMETER));
    cr_expect_float_eq(u[0], 0.75, 1e-15);
    cr_expect_float_eq(u[1], 0.25, 1e-15);
    Bordered *bordered = bordered_new(arena, problem);
    cr_assert_eq(bordered_nullity(bordered, u, FIXED_PARAMETER, 1e-9), 1);
    bordered_null_vector(null, bordered, 0);
    cr_expect_float_eq(fabs(null[0]), M_SQRT1_2, 1e-15);
    cr_expect_float_eq(null[0] + null[1], 0, 1e-15);
    cr_expect_eq(null[2], 0);
}

Test(newton, angles_are_measured_the_short_way_round) {
    Problem *problem = problem_of(arena, 1, circle);
    problem->turns[0] = 360;
    double a[] = {350, 0}, b[] = {20, 40}, middle[2];
    cr_expect_eq(problem_distance(problem, a, b), 50);
    problem_interpolate(middle, problem, a, b, 0.5);
    problem_wrap(problem, middle);
    cr_expect(middle[0] == 5 && middle[1] == 20);
}
