#include "equilibria/linear.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#define SINGULAR 1e-13

enum { CALL_WORK = 1000, DECOMPOSITION_WORK = 25 };

Linear *linear_new(Arena *arena, Field *field) {
    const size_t size = field->n + 1;
    Linear *linear = NEW(arena, Linear, 1);
    *linear = (Linear){field, size, 72 * size, .pivots = NEW(arena, int, size)};
    double **vectors[] = {&linear->units, &linear->row_sizes, &linear->values};
    double **matrices[] = {&linear->matrix, &linear->factors, &linear->left, &linear->right};
    for (size_t i = 0; i < COUNT_OF(vectors); i++)
        *vectors[i] = NEW(arena, double, size);
    for (size_t i = 0; i < COUNT_OF(matrices); i++)
        *matrices[i] = NEW(arena, double, size *size);
    linear->work = NEW(arena, double, linear->work_size);
    return linear;
}

/* Fills the matrix by columns, as LAPACK has it. */
static bool assemble(Linear *linear, const double *u, Constraint constraint,
                     bool before_cancelling) {
    const Field *field = linear->field;
    const size_t n = field->n, size = linear->size, used = size - constraint.holds_parameter;
    double *matrix = memset(linear->matrix, 0, size * size * sizeof *matrix);
    linear->holds_parameter = constraint.holds_parameter;
    for (size_t j = 0; j < size; j++)
        linear->units[j] = field_unit(field, u, j);
    for (size_t i = 0; i < n; i++) {
        double largest = 0;
        for (size_t j = 0; j < used; j++) {
            const double entry = field_jacobian(field, i, j) * linear->units[j];
            const double terms = field->slope_errors[i * size + j] / DBL_EPSILON * linear->units[j];
            if (!isfinite(entry))
                return false;
            matrix[j * size + i] = entry;
            largest = fmax(largest, before_cancelling ? fmax(fabs(entry), terms) : fabs(entry));
        }
        linear->row_sizes[i] = largest > 0 ? largest : 1;
        for (size_t j = 0; j < used; j++)
            matrix[j * size + i] /= linear->row_sizes[i];
    }
    if (constraint.normal) {
        const double length = sqrt(field_dot(field, u, constraint.normal, constraint.normal));
        if (!(length > 0 && isfinite(length)))
            return false;
        for (size_t j = 0; j < used; j++)
            matrix[j * size + n] = constraint.normal[j] / linear->units[j] / length;
    } else if (constraint.holds_parameter) {
        matrix[n * size + n] = 1;
    }
    return true;
}

static bool decompose(Linear *linear) {
    const lapack_int size = (lapack_int)linear->size;
    linear->field->work += DECOMPOSITION_WORK * ((double)size * size * size + CALL_WORK / 4.0);
    return LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'A', 'A', size, size, linear->matrix, size,
                               linear->values, linear->left, size, linear->right, size,
                               linear->work, (lapack_int)linear->work_size) == 0;
}

bool linear_factor(Linear *linear, const double *u, Constraint constraint) {
    if (!assemble(linear, u, constraint, false))
        return false;
    const size_t size = linear->size;
    const lapack_int order = (lapack_int)size;
    memcpy(linear->factors, linear->matrix, size * size * sizeof(double));
    linear->field->work += (double)(size * size * size + CALL_WORK);
    LAPACKE_dgetf2_work(LAPACK_COL_MAJOR, order, order, linear->factors, order, linear->pivots);
    linear->singular = false;
    for (size_t i = 0; i < size; i++)
        linear->singular |= !(fabs(linear->factors[i * size + i]) > SINGULAR);
    return !linear->singular || decompose(linear);
}

static void apply_pseudoinverse(double *vector, const Linear *linear) {
    const size_t size = linear->size;
    double *shares = linear->work;
    for (size_t k = 0; k < size; k++) {
        double sum = 0;
        for (size_t i = 0; i < size; i++)
            sum += linear->left[k * size + i] * vector[i];
        shares[k] = linear->values[k] > SINGULAR ? sum / linear->values[k] : 0;
    }
    for (size_t j = 0; j < size; j++) {
        vector[j] = 0;
        for (size_t k = 0; k < size; k++)
            vector[j] += linear->right[j * size + k] * shares[k];
    }
}

double linear_solve(double *change, const Linear *linear, const double *wanted, double along) {
    const size_t n = linear->size - 1;
    const lapack_int order = (lapack_int)linear->size;
    for (size_t i = 0; i < n; i++)
        change[i] = wanted ? wanted[i] / linear->row_sizes[i] : 0;
    change[n] = along;
    linear->field->work += (double)(2 * n * n) + CALL_WORK / 4.0;
    if (linear->singular)
        apply_pseudoinverse(change, linear);
    else
        LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', order, 1, linear->factors, order, linear->pivots,
                            change, order);
    if (linear->holds_parameter)
        change[n] = 0;
    double sum = 0;
    for (size_t j = 0; j <= n; j++) {
        sum += change[j] * change[j];
        change[j] *= linear->units[j];
    }
    return sqrt(sum);
}

size_t linear_kernel(Linear *linear, const double *u, Constraint constraint, double tolerance) {
    if (!field_evaluate(linear->field, u, FIELD_ERRORS) || !assemble(linear, u, constraint, true) ||
        !decompose(linear))
        return 0;
    size_t count = 0;
    while (count < linear->size && linear->values[linear->size - 1 - count] < tolerance)
        count++;
    return count;
}

void linear_kernel_vector(double *change, const Linear *linear, size_t index) {
    const size_t size = linear->size;
    for (size_t j = 0; j < size; j++)
        change[j] = linear->right[j * size + size - 1 - index] * linear->units[j];
    if (linear->holds_parameter)
        change[size - 1] = 0;
}
