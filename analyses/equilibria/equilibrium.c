#include "equilibria/equilibrium.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#define DOUBT 16.0 /* how many times its error bound a number is moved, to see what that does */
#define LONGEST_SHIFT 1e-4

enum { PROBES = 4, EIGEN_WORK = 15 };

double scatter(uint64_t stream, uint64_t index) {
    return (double)(XXH3_64bits_withSeed(&index, sizeof index, stream) >> 11) * 0x1p-53;
}

/* Between 1/2 and 1 in size, of either sign. */
static double jitter(uint64_t stream, uint64_t index) {
    const double share = scatter(stream, index);
    return share < 0.5 ? share - 1 : share;
}

Examiner *examiner_new(Arena *arena, Field *field) {
    const size_t n = field->n;
    Examiner *examiner = NEW(arena, Examiner, 1);
    *examiner = (Examiner){arena,
                           field,
                           newton_new(arena, field),
                           eigen_new(arena, n),
                           NEW(arena, Mode, n),
                           NEW(arena, double, PROBES / 2 * (n + 1)),
                           NEW(arena, double, n + 1),
                           NEW(arena, double, n),
                           NEW(arena, double, n *(n + 1)),
                           NEW(arena, double, n *(n + 1))};
    return examiner;
}

static int by_falling_growth(const void *first, const void *second) {
    const Mode *a = first, *b = second;
    if (a->growth != b->growth)
        return a->growth < b->growth ? 1 : -1;
    if (a->imaginary != b->imaginary)
        return a->imaginary < b->imaginary ? 1 : -1;
    return (a->real < b->real) - (a->real > b->real);
}

/* Of the field's last slopes, each moved by about `doubt` times its error. */
static bool find_modes(Mode *modes, Examiner *examiner, double doubt, size_t stream) {
    Field *field = examiner->field;
    const Eigen *eigen = &examiner->eigen;
    const size_t n = field->n;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) {
            const size_t at = i * (n + 1) + j;
            const double error = doubt * examiner->slope_errors[at];
            eigen->matrix[i * n + j] =
                field->slopes[at] + (error != 0 ? error * jitter(stream, at) : 0);
        }
    field->work += (double)(EIGEN_WORK * n * n * n);
    if (!eigen_solve(eigen))
        return false;
    for (size_t i = 0; i < n; i++) {
        const double growth = field->is_map ? eigen_modulus(eigen, i) - 1 : eigen->real[i];
        if (isnan(growth))
            return false;
        modes[i] = (Mode){eigen->real[i] + 0.0, eigen->imaginary[i] + 0.0, growth, 0};
    }
    qsort(modes, n, sizeof *modes, by_falling_growth);
    return true;
}

/* How far from u the true root may lie, in a few directions. */
static void find_shifts(Examiner *examiner, const double *u) {
    const Field *field = examiner->field;
    Linear *linear = examiner->newton->linear;
    const size_t n = field->n;
    const bool factored = linear_factor(linear, u, AT_ONE_PARAMETER);
    for (size_t k = 0; k < PROBES / 2; k++) {
        double *shift = memset(examiner->shift + k * (n + 1), 0, (n + 1) * sizeof *shift);
        for (size_t i = 0; i < n; i++)
            examiner->wanted[i] = DOUBT * field->residual_error[i] * jitter(k, i);
        const double length = factored ? linear_solve(shift, linear, examiner->wanted, 0) : 0;
        for (size_t j = 0; j < n; j++) {
            shift[j] = isfinite(length) ? shift[j] * fmin(1, LONGEST_SHIFT / length) : 0;
            shift[j] += copysign(DOUBT * field_blur(field, u[j], j),
                                 shift[j] != 0 ? shift[j] : jitter(k, j));
        }
    }
}

/* Whether the rule or its slope at the field's last point, a shift away from u, has jumped. */
static bool has_jumped(const Examiner *examiner, const double *u, const double *shift) {
    const Field *field = examiner->field;
    const size_t n = field->n;
    for (size_t i = 0; i < n; i++) {
        double size = 0, change = 0, expected = field->residual_error[i];
        for (size_t j = 0, at = i * (n + 1); j < n; j++, at++) {
            const double unit = field_unit(field, u, j);
            const double terms = fmax(examiner->slope_errors[at], field->slope_errors[at]);
            size = fmax(size, terms / DBL_EPSILON * unit);
            change = fmax(change, fabs(field->slopes[at] - examiner->slopes[at]) * unit);
            expected += fabs(field_jacobian(field, i, j) * shift[j]);
        }
        if (change > 1e-3 * size || fabs(field->residual[i]) > 1e3 * expected)
            return true;
    }
    return false;
}

/* The margins come from repeating the work on roots and slopes that are as likely as ours. That
 * holds for multiple roots and repeated eigenvalues too, where first-order bounds fail. */
static bool find_margins(Mode *modes, Examiner *examiner, const double *u) {
    Field *field = examiner->field;
    const size_t n = field->n;
    double radius = field->is_map;
    for (size_t i = 0; i < n; i++)
        radius = fmax(radius, fabs(modes[i].real) + fabs(modes[i].imaginary));
    for (size_t i = 0; i < n; i++)
        modes[i].margin = n > 1 || field->is_map ? DOUBT * DBL_EPSILON * radius : 0;
    find_shifts(examiner, u);
    for (size_t probe = 0; probe < PROBES; probe++) {
        const double *shift = examiner->shift + probe / 2 * (n + 1), side = probe % 2 ? -1 : 1;
        for (size_t j = 0; j <= n; j++)
            examiner->probe[j] = u[j] + side * shift[j];
        if (!field_evaluate(field, examiner->probe, FIELD_ERRORS) ||
            !find_modes(examiner->probed, examiner, side * DOUBT, probe / 2))
            continue;
        if (field->is_piecewise && has_jumped(examiner, u, shift))
            return false;
        for (size_t i = 0; i < n; i++)
            modes[i].margin =
                fmax(modes[i].margin, 2 * fabs(examiner->probed[i].growth - modes[i].growth));
    }
    return true;
}

Equilibrium equilibrium_examine(Examiner *examiner, const double *u) {
    Field *field = examiner->field;
    const size_t n = field->n;
    Equilibrium point = {field_copy(examiner->arena, field, u), NULL, NEW(examiner->arena, Mode, n),
                         .stability = STABILITY_UNDECIDED, .special = SPECIAL_NONE};
    field_evaluate(field, u, FIELD_ERRORS);
    memcpy(examiner->slopes, field->slopes, n * (n + 1) * sizeof(double));
    memcpy(examiner->slope_errors, field->slope_errors, n * (n + 1) * sizeof(double));
    if (!find_modes(point.modes, examiner, 0, 0)) {
        for (size_t i = 0; i < n; i++)
            point.modes[i] = (Mode){NAN, NAN, NAN, NAN};
        return point;
    }
    if (!find_margins(point.modes, examiner, u))
        return point;
    bool neutral = false;
    for (size_t i = 0; i < n; i++) {
        point.unstable += point.modes[i].growth > point.modes[i].margin;
        neutral |= mode_is_neutral(&point.modes[i]);
    }
    point.stability = point.unstable ? STABILITY_UNSTABLE
                      : neutral      ? STABILITY_MARGINAL
                                     : STABILITY_STABLE;
    return point;
}
