#include "support/problems.h"

#include <float.h>
#include <math.h>

typedef struct {
    Problem problem;
    Equations *equations;
} WrittenProblem;

/* A residual's round-off is what its unknowns' causes. A slope's terms are taken to be near 1. */
static void evaluate(Problem *problem, const double *u, ProblemParts parts) {
    (void)parts;
    const size_t n = problem->n;
    ((WrittenProblem *)problem)->equations(problem->residual, problem->slopes, u);
    for (size_t i = 0; i < n; i++) {
        problem->residual_errors[i] = 0;
        for (size_t j = 0, at = i * (n + 1); j <= n; j++, at++) {
            const double slope = fabs(problem->slopes[at]);
            problem->residual_errors[i] += DBL_EPSILON * slope * problem_unit(problem, u, j);
            problem->slope_errors[at] = DBL_EPSILON * (slope + 1);
        }
    }
}

Problem *problem_of(Arena *arena, size_t n, Equations *equations) {
    WrittenProblem *written = NEW(arena, WrittenProblem, 1);
    *written = (WrittenProblem){problem_new(arena, n), equations};
    written->problem.evaluate = evaluate;
    return &written->problem;
}
