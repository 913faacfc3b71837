#include "continuation/solution.h"

#include "numerics/random.h"

#include <math.h>
#include <string.h>

#define MAX_SHIFT 1e-4    /* near a multiple root, the linear estimate of its error is unbounded */
#define SLOPE_JUMP 1e-3   /* of its terms: no smooth slope changes so much over a shift */
#define RESIDUAL_JUMP 1e3 /* times the change that the slopes predict */

/* Beyond this many variables, one random perturbation moves the eigenvalues about as far as any. */
enum { MAX_RESAMPLED_SIZE = 128 };

/* Between 1/2 and 1 in size, of either sign. */
static double jitter(uint64_t stream, uint64_t index) {
    const double share = random_uniform(stream, index);
    return share < 0.5 ? share - 1 : share;
}

/* Gives the eigensolver the last slopes evaluated, each moved by about `factor` times its error. */
static void load_jacobian(const Workspace *work, double factor, size_t stream) {
    Problem *problem = work->problem;
    const size_t n = problem->n;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0, at = i * (n + 1); j < n; j++, at++) {
            const double error = factor * work->slope_errors[at];
            work->stability.eigen.matrix[i * n + j] =
                problem->slopes[at] + (error != 0 ? error * jitter(stream, at) : 0);
        }
    problem->operations += (double)(EIGEN_OPERATIONS * n * n * n);
}

/* How far from u the true root may lie: J^-1 times a random residual of the size of round-off. */
static void find_shifts(const Workspace *work, const double *u) {
    const Problem *problem = work->problem;
    Bordered *bordered = work->newton.bordered;
    const size_t n = problem->n;
    const bool factored = bordered_factor(bordered, u, FIXED_PARAMETER);
    for (size_t k = 0; k < ROOT_SHIFTS; k++) {
        double *shift = memset(work->shifts + k * (n + 1), 0, (n + 1) * sizeof *shift);
        for (size_t i = 0; i < n; i++)
            work->probe[i] = ROUND_OFF_SAFETY * problem->residual_errors[i] * jitter(k, i);
        const double length = factored ? bordered_solve(shift, bordered, work->probe, 0) : 0;
        for (size_t j = 0; j < n; j++) {
            shift[j] = isfinite(length) ? shift[j] * fmin(1, MAX_SHIFT / length) : 0;
            shift[j] += copysign(ROUND_OFF_SAFETY * problem_roundoff(problem, u[j], j),
                                 shift[j] != 0 ? shift[j] : jitter(k, j));
        }
    }
}

/* Whether the rule or its slope at the last point evaluated, a shift away from u, has jumped. */
static bool has_jumped(const Workspace *work, const double *u, const double *shift) {
    const Problem *problem = work->problem;
    const size_t n = problem->n;
    const double precision = problem_precision(problem, u);
    for (size_t i = 0; i < n; i++) {
        double size = 0, change = 0, expected = problem->residual_errors[i];
        for (size_t j = 0, at = i * (n + 1); j < n; j++, at++) {
            const double unit = problem_unit(problem, u, j);
            const double terms = fmax(work->slope_errors[at], problem->slope_errors[at]);
            size = fmax(size, terms / precision * unit);
            change = fmax(change, fabs(problem->slopes[at] - work->slopes[at]) * unit);
            expected += fabs(problem_jacobian(problem, i, j) * shift[j]);
        }
        if (change > SLOPE_JUMP * size || fabs(problem->residual[i]) > RESIDUAL_JUMP * expected)
            return true;
    }
    return false;
}

/* Perturbs both the root and its slopes. Returns false if there is no derivative at u. */
static bool widen_margins(Mode *modes, const Workspace *work, const double *u) {
    Problem *problem = work->problem;
    find_shifts(work, u);
    bool is_enough = false;
    for (size_t k = 0; k < ROOT_SHIFTS; k++)
        for (int side = 1; side >= -1; side -= 2) {
            const double *shift = work->shifts + k * (problem->n + 1);
            problem_move(work->probe, problem, u, side, shift);
            if (!problem_evaluate(problem, work->probe, PROBLEM_ERRORS))
                continue;
            load_jacobian(work, side * ROUND_OFF_SAFETY, k);
            if (problem->is_piecewise && has_jumped(work, u, shift)) {
                if (stability_modes(work->stability.perturbed, &work->stability))
                    return false;
            } else if (!is_enough) {
                is_enough =
                    stability_widen(modes, &work->stability) && problem->n > MAX_RESAMPLED_SIZE;
            }
        }
    return true;
}

Solution solution_classify(const Workspace *work, const double *u) {
    Problem *problem = work->problem;
    const size_t n = problem->n;
    Solution point = {problem_clone(work->arena, problem, u), .modes = NEW(work->arena, Mode, n),
                      .stability = STABILITY_UNDECIDED, .kind = BIFURCATION_NONE};
    problem_evaluate(problem, u, PROBLEM_ERRORS);
    memcpy(work->slopes, problem->slopes, n * (n + 1) * sizeof(double));
    memcpy(work->slope_errors, problem->slope_errors, n * (n + 1) * sizeof(double));
    load_jacobian(work, 0, 0);
    if (stability_modes(point.modes, &work->stability) && widen_margins(point.modes, work, u)) {
        point.unstable = stability_count_unstable(point.modes, n);
        point.stability = stability_of_modes(point.modes, n);
    }
    return point;
}
