#include "numerics/newton.h"

#include <math.h>

/* Steps are in the problem's units. */
#define SMALL_STEP 1e-6     /* after one this short, the residual may be round-off */
#define MIN_DAMPING 1e-4    /* Newton has stalled if no longer a step passes the test */
#define MAX_DAMPED_STEP 1e3 /* a longer step that fails is cut to this before it is halved */
#define CONTRACTION 0.1     /* of successive steps; at a multiple root it is 1/4 or more */
#define MAX_VALUE 1e100     /* keeps products of values finite */

#define MAX_POLISH 0.1      /* a longer step from a root may lead to another */
#define NEGLIGIBLE_STEP 1e3 /* times a variable's round-off: not worth a further step */
enum { MAX_POLISHES = 6 };

Newton newton_new(Arena *arena, Problem *problem) {
    const size_t size = problem->n + 1;
    return (Newton){problem, bordered_new(arena, problem), NEW(arena, double, size),
                    NEW(arena, double, size), NEW(arena, double, size)};
}

/* Deuflhard's natural monotonicity test: halves the damping d until the next step, by the same
 * Jacobian, is shorter by 1 - d/4. Unlike the residual's size, that does not depend on units. */
static bool take_damped_step(const Newton *newton, double *u, double length) {
    Problem *problem = newton->problem;
    for (double damping = 2; (damping /= 2) > MIN_DAMPING / fmax(length, 1);) {
        problem_move(newton->trial, problem, u, -damping, newton->step);
        bool bounded = true;
        for (size_t j = 0; j <= problem->n; j++)
            bounded &= fabs(newton->trial[j]) < MAX_VALUE;
        if (bounded && problem_evaluate(problem, newton->trial, PROBLEM_RESIDUAL) &&
            bordered_solve(newton->next_step, newton->bordered, problem->residual, 0) <
                (1 - damping / 4) * length) {
            problem_copy(u, problem, newton->trial);
            return true;
        }
        if (length > MAX_DAMPED_STEP && damping == 1)
            damping = MAX_DAMPED_STEP / length;
    }
    return false;
}

static bool is_negligible(const Problem *problem, const double *u, const double *step) {
    for (size_t j = 0; j < problem->n; j++)
        if (fabs(step[j]) > NEGLIGIBLE_STEP * problem_roundoff(problem, u[j], j))
            return false;
    return true;
}

/* The bound on the round-off is generous, so one more step often gains digits. Beside fast terms
 * that cancel it takes several, which must show the quick convergence of a simple root. */
static void polish(const Newton *newton, double *u, Constraint constraint) {
    Problem *problem = newton->problem;
    for (int k = 0; k < MAX_POLISHES && bordered_factor(newton->bordered, u, constraint); k++) {
        const double length = bordered_solve(newton->step, newton->bordered, problem->residual, 0);
        if (!(length < MAX_POLISH))
            return;
        problem_move(newton->trial, problem, u, -1, newton->step);
        if (!problem_is_root(problem, newton->trial))
            return;
        const bool converges = bordered_solve(newton->next_step, newton->bordered,
                                              problem->residual, 0) < CONTRACTION * length;
        if (converges || length < SMALL_STEP)
            problem_copy(u, problem, newton->trial);
        if (!converges || is_negligible(problem, u, newton->next_step))
            return;
    }
}

bool newton_solve(const Newton *newton, double *u, Constraint constraint, int max_iterations) {
    Problem *problem = newton->problem;
    double length = 0;
    for (int iteration = 0; iteration < max_iterations; iteration++) {
        if (length < SMALL_STEP && problem_is_root(problem, u)) {
            polish(newton, u, constraint);
            return true;
        }
        if (!problem_evaluate(problem, u, PROBLEM_SLOPES) ||
            !bordered_factor(newton->bordered, u, constraint))
            break;
        length = bordered_solve(newton->step, newton->bordered, problem->residual, 0);
        if (!(length > 0 && isfinite(length)))
            break;
        if (take_damped_step(newton, u, length))
            continue;
        if (length >= SMALL_STEP)
            break;
        /* Round-off in one equation can hide progress in another, so allow a few full steps. */
        problem_move(u, problem, u, -1, newton->step);
        iteration += max_iterations / 8;
    }
    if (!problem_is_root(problem, u))
        return false;
    polish(newton, u, constraint);
    return true;
}
