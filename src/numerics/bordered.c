#include "numerics/bordered.h"

#include "numerics/random.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#define SINGULAR 1e-13 /* entries are at most 1, so a smaller pivot or value is round-off */

enum { CALL_OPERATIONS = 1000 }; /* to call LAPACK */

enum { LARGE_SIZE = 32 }; /* from here on, an SVD is made only for a null space */

/* Eight solves find the least
 * singular value to a factor of 100, unless the start has under 1e-16 of its direction. */
enum { INVERSE_SOLVES = 8, ESTIMATE_SAFETY = 100 };

Bordered *bordered_new(Arena *arena, Problem *problem) {
    const size_t size = problem->n + 1;
    Bordered *system = NEW(arena, Bordered, 1);
    *system = (Bordered){problem, .units = NEW(arena, double, size), NEW(arena, double, size),
                         dense_lu_new(arena, size), dense_svd_new(arena, size)};
    system->least_norm = least_norm_new(arena, system->svd.matrix, size);
    return system;
}

/* Fills the SVD's matrix. */
static bool assemble(Bordered *system, const double *u, Constraint constraint,
                     bool before_cancelling) {
    const Problem *problem = system->problem;
    const size_t n = problem->n, size = n + 1, used = size - constraint.holds_parameter;
    double *matrix = memset(system->svd.matrix, 0, size * size * sizeof *matrix);
    double *units = system->units;
    const double precision = problem_precision(problem, u);
    system->holds_parameter = constraint.holds_parameter;
    for (size_t j = 0; j < size; j++)
        units[j] = problem_unit(problem, u, j);
    for (size_t i = 0; i < n; i++) {
        double largest = 0;
        for (size_t j = 0; j < used; j++) {
            const double entry = problem_jacobian(problem, i, j) * units[j];
            const double terms = problem->slope_errors[i * size + j] / precision * units[j];
            if (!isfinite(entry))
                return false;
            matrix[j * size + i] = entry;
            largest = fmax(largest, before_cancelling ? fmax(fabs(entry), terms) : fabs(entry));
        }
        system->row_sizes[i] = largest > 0 ? largest : 1;
        for (size_t j = 0; j < used; j++)
            matrix[j * size + i] /= system->row_sizes[i];
    }
    if (constraint.normal) {
        const double length = sqrt(problem_dot(problem, u, constraint.normal, constraint.normal));
        if (!(length > 0 && isfinite(length)))
            return false;
        for (size_t j = 0; j < used; j++)
            matrix[j * size + n] = constraint.normal[j] / units[j] / length;
    } else if (constraint.holds_parameter) {
        matrix[n * size + n] = 1;
    }
    return true;
}

/* Whatever stands in for an SVD counts as one, which keeps a search for large roots short. */
static void count_decomposition(const Bordered *system) {
    const size_t size = system->svd.size;
    system->problem->operations +=
        SVD_OPERATIONS * ((double)(size * size * size) + CALL_OPERATIONS / 4.0);
}

static bool decompose(const Bordered *system) {
    count_decomposition(system);
    return dense_svd_factor(&system->svd);
}

bool bordered_factor(Bordered *system, const double *u, Constraint constraint) {
    if (!assemble(system, u, constraint, false))
        return false;
    const size_t size = system->lu.size;
    memcpy(system->lu.matrix, system->svd.matrix, size * size * sizeof(double));
    system->problem->operations += (double)(size * size * size + CALL_OPERATIONS);
    system->singular = !dense_lu_factor(&system->lu);
    for (size_t i = 0; i < size; i++)
        system->singular |= !(fabs(system->lu.matrix[i * size + i]) > SINGULAR);
    if (!system->singular || size < LARGE_SIZE)
        return !system->singular || decompose(system);
    count_decomposition(system);
    least_norm_factor(&system->least_norm, SINGULAR);
    return true;
}

double bordered_solve(double *change, const Bordered *system, const double *wanted, double along) {
    const size_t n = system->problem->n;
    for (size_t i = 0; i < n; i++)
        change[i] = wanted ? wanted[i] / system->row_sizes[i] : 0;
    change[n] = along;
    system->problem->operations += (double)(2 * n * n) + CALL_OPERATIONS / 4.0;
    if (system->singular && n + 1 >= LARGE_SIZE)
        least_norm_solve(&system->least_norm, change);
    else if (system->singular)
        dense_svd_solve(&system->svd, change, SINGULAR);
    else
        dense_lu_solve(&system->lu, change);
    if (system->holds_parameter)
        change[n] = 0;
    double sum = 0;
    for (size_t j = 0; j <= n; j++) {
        sum += change[j] * change[j];
        change[j] *= system->units[j];
    }
    return sqrt(sum);
}

/* Inverse iteration on A^T A. Each solve lengthens a unit vector by more than the last, and by no
 * more than the reciprocal of the least singular value. */
static bool is_clearly_regular(const Bordered *system, double tolerance) {
    const size_t size = system->lu.size;
    memcpy(system->lu.matrix, system->svd.matrix, size * size * sizeof(double));
    if (!dense_lu_factor(&system->lu))
        return false;
    double *vector = system->svd.work, length = sqrt((double)size);
    for (size_t i = 0; i < size; i++)
        vector[i] = 2 * random_uniform(0, i) - 1;
    for (int solve = 0; solve < INVERSE_SOLVES; solve++) {
        for (size_t i = 0; i < size; i++)
            vector[i] /= length;
        (solve % 2 ? dense_lu_solve_transposed : dense_lu_solve)(&system->lu, vector);
        double sum = 0;
        for (size_t i = 0; i < size; i++)
            sum += vector[i] * vector[i];
        length = sqrt(sum);
    }
    return ESTIMATE_SAFETY * tolerance * length < 1;
}

size_t bordered_nullity(Bordered *system, const double *u, Constraint constraint,
                        double tolerance) {
    if (!problem_evaluate(system->problem, u, PROBLEM_ERRORS) ||
        !assemble(system, u, constraint, true))
        return 0;
    const size_t size = system->svd.size;
    if (size >= LARGE_SIZE && is_clearly_regular(system, tolerance)) {
        count_decomposition(system);
        return 0;
    }
    if (!decompose(system))
        return 0;
    size_t count = 0;
    while (count < size && system->svd.values[size - 1 - count] < tolerance)
        count++;
    return count;
}

void bordered_null_vector(double *change, const Bordered *system, size_t index) {
    const size_t size = system->svd.size;
    assert(index < size);
    for (size_t j = 0; j < size; j++)
        change[j] = system->svd.v_transposed[j * size + size - 1 - index] * system->units[j];
    if (system->holds_parameter)
        change[size - 1] = 0;
}
