#include "numerics/problem.h"

#include "base/cancel.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <string.h>

#define RESIDUAL_SLACK 4.0 /* on the round-off bound, which is of first order only */
#define MAX_CYCLE_GAP 1e-6 /* a cycle that closes no better than this is not known to close */
#define ZERO_FLOOR 1e-3    /* of a scale: the size whose round-off a variable at zero has */
#define WRAP_SLACK 1e-12   /* of a turn: an angle this near its range's end goes to the start */

Problem problem_new(Arena *arena, size_t n) {
    assert(n > 0);
    Problem problem = {n, .period = 1, .slopes = NEW(arena, double, n *(n + 1)),
                       .slope_errors = NEW(arena, double, n *(n + 1)),
                       .sizes = NEW(arena, RootSizes, n)};
    double **vectors[] = {&problem.guess,       &problem.scales,   &problem.turns,
                          &problem.turn_starts, &problem.residual, &problem.residual_errors,
                          &problem.origins};
    for (size_t i = 0; i < COUNT_OF(vectors); i++)
        *vectors[i] = NEW(arena, double, n);
    for (size_t j = 0; j < n; j++) {
        problem.scales[j] = 1;
        problem.sizes[j] = (RootSizes){1, 1, 1};
    }
    return problem;
}

bool problem_evaluate(Problem *problem, const double *u, ProblemParts parts) {
    cancel_point(parts == PROBLEM_RESIDUAL ? problem->n : problem->n * problem->n);
    problem->evaluate(problem, u, parts);
    for (size_t i = 0; i < problem->n; i++)
        if (!isfinite(problem->residual[i]))
            return false;
    return true;
}

bool problem_is_root(Problem *problem, const double *u) {
    if (!problem_evaluate(problem, u, PROBLEM_ERRORS))
        return false;
    for (size_t i = 0; i < problem->n; i++) {
        const double size = fabs(problem->residual[i]);
        if (size > 0 && !(size <= RESIDUAL_SLACK * problem->residual_errors[i]))
            return false;
        if (problem->is_map && size > MAX_CYCLE_GAP * problem_unit(problem, u, i))
            return false;
    }
    return true;
}

double problem_unit(const Problem *problem, const double *u, size_t j) {
    if (j == problem->n)
        return 1;
    const double scale = problem->scales[j];
    const double size = fmin(fabs(u[j]), fabs(u[j] - problem->origins[j]));
    return problem->turns[j] > 0 || !(size > scale) ? scale : size;
}

double problem_precision(const Problem *problem, const double *u) {
    double loss = 1;
    for (size_t j = 0; j < problem->n; j++)
        if (problem->origins[j] != 0)
            loss = fmax(loss, fabs(u[j]) / problem_unit(problem, u, j));
    return DBL_EPSILON * loss;
}

double problem_roundoff(const Problem *problem, double value, size_t j) {
    const double least = fmin(problem->scales[j], problem->sizes[j].least);
    return DBL_EPSILON * (fabs(value) + problem->turns[j] + ZERO_FLOOR * least);
}

double problem_difference(const Problem *problem, const double *a, const double *b, size_t j) {
    return j < problem->n && problem->turns[j] > 0 ? remainder(a[j] - b[j], problem->turns[j])
                                                   : a[j] - b[j];
}

double problem_distance(const Problem *problem, const double *a, const double *b) {
    double sum = 0;
    for (size_t j = 0; j <= problem->n; j++) {
        const double gap = problem_difference(problem, a, b, j) / problem_unit(problem, a, j);
        sum += gap * gap;
    }
    return sqrt(sum);
}

double problem_dot(const Problem *problem, const double *u, const double *a, const double *b) {
    double sum = 0;
    for (size_t j = 0; j <= problem->n; j++) {
        const double unit = problem_unit(problem, u, j);
        sum += a[j] / unit * (b[j] / unit);
    }
    return sum;
}

void problem_chord(double *out, const Problem *problem, const double *a, const double *b) {
    for (size_t j = 0; j <= problem->n; j++)
        out[j] = problem_difference(problem, b, a, j);
}

void problem_interpolate(double *out, const Problem *problem, const double *a, const double *b,
                         double share) {
    for (size_t j = 0; j <= problem->n; j++)
        out[j] = a[j] + share * problem_difference(problem, b, a, j);
}

void problem_move(double *out, const Problem *problem, const double *u, double length,
                  const double *direction) {
    for (size_t j = 0; j <= problem->n; j++)
        out[j] = u[j] + length * direction[j];
}

void problem_wrap(const Problem *problem, double *u) {
    for (size_t j = 0; j < problem->n; j++) {
        const double turn = problem->turns[j];
        if (turn > 0)
            u[j] -= turn * floor((u[j] - problem->turn_starts[j]) / turn + WRAP_SLACK);
    }
}

double *problem_copy(double *out, const Problem *problem, const double *u) {
    return memcpy(out, u, (problem->n + 1) * sizeof *u);
}

double *problem_clone(Arena *arena, const Problem *problem, const double *u) {
    return problem_copy(NEW(arena, double, problem->n + 1), problem, u);
}
