#include "continuation/border.h"

#include <math.h>
#include <string.h>

/* Distances are in the problem's units. */
#define LOOK_AHEAD 1e-6   /* far beyond the shortest step */
#define SLOPE_CHANGE 1e-4 /* of the largest in its row: a smaller one is no corner */

enum { HALVINGS = 30 }; /* from LOOK_AHEAD down to round-off */

size_t border_between(const Workspace *work, const double *a, const double *b, size_t first) {
    Problem *problem = work->problem;
    const size_t count = problem->borders;
    if (first >= count)
        return count;
    problem->find_sides(problem, a, ON_BORDER, work->sides);
    problem->find_sides(problem, b, ON_BORDER, work->sides + count);
    while (first < count && !islessgreater(work->sides[first], work->sides[count + first]))
        first++;
    return first;
}

double border_side(const Workspace *work, const double *u, size_t border) {
    work->problem->find_sides(work->problem, u, 0, work->sides);
    return work->sides[border];
}

bool border_is_felt(const Workspace *work, const double *a, const double *b, size_t border) {
    Problem *problem = work->problem;
    const size_t n = problem->n;
    if (border < problem->thresholds)
        return true;
    problem_evaluate(problem, a, PROBLEM_SLOPES);
    memcpy(work->slopes, problem->slopes, n * (n + 1) * sizeof(double));
    problem_evaluate(problem, b, PROBLEM_SLOPES);
    for (size_t i = 0; i < n; i++) {
        double size = 0, change = 0;
        for (size_t j = 0, at = i * (n + 1); j <= n; j++, at++) {
            const double unit = problem_unit(problem, a, j);
            size = fmax(size, fabs(work->slopes[at]) * unit);
            change = fmax(change, fabs(problem->slopes[at] - work->slopes[at]) * unit);
        }
        if (change > SLOPE_CHANGE * size)
            return true;
    }
    return false;
}

bool border_reach(Solution *end, const Workspace *work) {
    Problem *problem = work->problem;
    double *ahead = work->probe, *behind = work->image;
    problem_move(ahead, problem, end->u, LOOK_AHEAD, end->tangent);
    problem_move(behind, problem, end->u, -LOOK_AHEAD, end->tangent);
    const size_t border = border_between(work, behind, ahead, 0);
    const bool is_switch = border < problem->borders;
    if (!is_switch && problem_evaluate(problem, ahead, PROBLEM_ERRORS))
        return false;
    const double side = is_switch ? border_side(work, behind, border) : 0;
    for (int halvings = 1; halvings <= HALVINGS; halvings++) {
        problem_move(ahead, problem, end->u, ldexp(LOOK_AHEAD, -halvings), end->tangent);
        if (problem_evaluate(problem, ahead, PROBLEM_ERRORS) &&
            (!is_switch || border_side(work, ahead, border) == side))
            problem_copy(end->u, problem, ahead);
    }
    return true;
}
