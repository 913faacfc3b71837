#include "equilibria/continuum.h"

#include <math.h>
#include <string.h>

#define STRIDE 0.01

enum { MAX_WALKING_STEPS = 40, MAX_HALVINGS = 6 };

/* Finds a root across `direction` from u + length * direction, and not far from there. */
static bool land(double *root, Newton *newton, const double *u, const double *direction,
                 double length) {
    Field *field = newton->field;
    for (size_t j = 0; j <= field->n; j++)
        root[j] = u[j] + length * direction[j];
    const double stride = field_distance(field, u, root);
    return newton_solve(newton, root, (Constraint){true, direction}, NEWTON_FROM_NEARBY) &&
           fabs(field_distance(field, u, root) / stride - 2.5) < 2;
}

/* Takes from `way` its part along the `count` ways before it. False if little is left. */
static bool is_new_way(double *way, size_t count, const Field *field, const double *u) {
    const size_t size = field->n + 1;
    const double before = field_dot(field, u, way, way);
    for (const double *earlier = way - count * size; earlier < way; earlier += size) {
        const double share =
            field_dot(field, u, way, earlier) / field_dot(field, u, earlier, earlier);
        for (size_t j = 0; j < size; j++)
            way[j] -= share * earlier[j];
    }
    return field_dot(field, u, way, way) > 0.04 * before;
}

/* At the rim of a plateau the slope is tiny, and yet known to many digits. */
static bool is_on_rim(Newton *newton, double *root, double *direction, const double *u) {
    if (!linear_factor(newton->linear, u, AT_ONE_PARAMETER))
        return false;
    const double blur = linear_solve(direction, newton->linear, newton->field->residual_error, 0);
    if (isinf(blur))
        return true;
    return blur > STRIDE / 100 && (land(root, newton, u, direction, STRIDE / blur) ||
                                   land(root, newton, u, direction, -STRIDE / blur));
}

/* Two lines that cross give two ways, but no roots between them. */
static bool spans_a_surface(Newton *newton, double *root, double *ways, const double *u) {
    const Field *field = newton->field;
    double *second = ways + field->n + 1;
    for (size_t j = 0; j <= field->n; j++) {
        ways[j] += 0.8 * second[j];
        second[j] = u[j] + ways[j];
    }
    return land(root, newton, u, ways, 1) &&
           field_distance(field, second, root) < 0.3 * field_distance(field, second, u);
}

/* The Jacobian's kernel may be wider than the continuum, so each of its directions is tried. */
size_t continuum_dimension(Newton *newton, Arena *arena, const double *u) {
    Field *field = newton->field;
    const size_t size = field->n + 1;
    const size_t flat = linear_kernel(newton->linear, u, AT_ONE_PARAMETER, CONTINUUM_FLAT);
    const bool swallowed = field->lost_a_term;
    if (flat == 0)
        return swallowed && is_on_rim(newton, newton->image, newton->chord, u) ? PLATEAU : 0;
    Arena *scratch = arena_child(arena);
    double *directions = NEW(scratch, double, flat *size), *root = NEW(scratch, double, size);
    for (size_t k = 0; k < flat; k++)
        linear_kernel_vector(directions + k * size, newton->linear, k);
    double *ways = NEW(scratch, double, flat *size);
    size_t dimension = 0;
    for (size_t k = 0; k < flat && dimension != PLATEAU; k++)
        for (int side = 1; side >= -1; side -= 2) {
            if (!land(root, newton, u, directions + k * size, side * STRIDE))
                continue;
            field_evaluate(field, root, FIELD_ERRORS);
            double *way = ways + dimension * size;
            for (size_t j = 0; j < size; j++)
                way[j] = root[j] - u[j];
            dimension = swallowed ? PLATEAU
                                  : dimension + (!field->lost_a_term &&
                                                 is_new_way(way, dimension, field, u));
            break;
        }
    if (dimension == 2 && !spans_a_surface(newton, root, ways, u))
        dimension = 1;
    arena_free(scratch);
    return dimension;
}

/* The part of the way from u to `goal` that lies along the continuum. A kernel wider than
 * `dimension` marks a crossing with another. */
static bool head_for(double *heading, Newton *newton, const double *u, const double *goal,
                     size_t dimension) {
    const Field *field = newton->field;
    if (linear_kernel(newton->linear, u, AT_ONE_PARAMETER, CONTINUUM_FLAT) > dimension)
        return false;
    for (size_t j = 0; j <= field->n; j++) {
        newton->chord[j] = field_difference(field, goal, u, j);
        heading[j] = 0;
    }
    for (size_t k = 0; k < dimension; k++) {
        linear_kernel_vector(newton->probe, newton->linear, k);
        const double share = field_dot(field, u, newton->chord, newton->probe);
        for (size_t j = 0; j <= field->n; j++)
            heading[j] += share * newton->probe[j];
    }
    return true;
}

static bool walk(Newton *newton, double *u, const double *goal, size_t dimension, double *heading,
                 double *next) {
    const Field *field = newton->field;
    for (int step = 0; step < MAX_WALKING_STEPS; step++) {
        const double distance = field_distance(field, u, goal);
        if (distance < 1e-6)
            return true;
        if (!head_for(heading, newton, u, goal, dimension))
            return false;
        int halvings = 0;
        while (!land(next, newton, u, heading, ldexp(1, -halvings)) ||
               !(field_distance(field, u, next) > 1e-4 * distance))
            if (++halvings > MAX_HALVINGS)
                return false;
        memcpy(u, next, (field->n + 1) * sizeof *u);
    }
    return false;
}

bool continuum_joins(Newton *newton, Arena *arena, const double *from, const double *to) {
    const Field *field = newton->field;
    const size_t dimension = linear_kernel(newton->linear, from, AT_ONE_PARAMETER, CONTINUUM_FLAT);
    Arena *scratch = arena_child(arena);
    const bool joined = walk(newton, field_copy(scratch, field, from), to, dimension,
                             field_copy(scratch, field, from), field_copy(scratch, field, from));
    arena_free(scratch);
    return joined;
}

bool continuum_step(Newton *newton, double *u, double *heading, double length) {
    const Field *field = newton->field;
    if (!land(newton->image, newton, u, heading,
              length / sqrt(field_dot(field, u, heading, heading))))
        return false;
    for (size_t j = 0; j <= field->n; j++)
        heading[j] = newton->image[j] - u[j];
    memcpy(u, newton->image, (field->n + 1) * sizeof *u);
    return true;
}
