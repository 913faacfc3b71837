#include "continuation/continuum.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define FLAT 1e-9              /* a singular value below this may be a direction of roots */
#define STRIDE 0.01            /* how far such a direction is tried: wider than a multiple root */
#define MIN_REACH 0.5          /* in strides: a corrector that ends nearer has fallen back, */
#define MAX_REACH 4.5          /* and one that ends further has found other roots */
#define MIN_SINE_SQUARED 0.04  /* a direction nearer to the earlier ones is not independent */
#define MAX_OFF_DIAGONAL 0.3   /* of its length: a root further from a diagonal is on one line */
#define MIN_PLATEAU_ERROR 1e-4 /* a root that is known better than this is not on a plateau */
#define ARRIVED 1e-6           /* the distance at which a walk has reached its goal */
#define MIN_PROGRESS 1e-4      /* of the distance left: a walk with shorter steps is stuck */

enum { MAX_WALKING_STEPS = 40, MAX_HALVINGS = 6 };

static size_t nullity(const Workspace *work, const double *u) {
    return bordered_nullity(work->newton.bordered, u, FIXED_PARAMETER, FLAT);
}

/* Predicts u + length * direction, and corrects at right angles to the direction. */
static bool find_neighbour(double *root, const Workspace *work, const double *u,
                           const double *direction, double length) {
    const Problem *problem = work->problem;
    problem_move(root, problem, u, length, direction);
    const double stride = problem_distance(problem, u, root);
    if (!workspace_correct(work, root, (Constraint){true, direction}))
        return false;
    const double reach = problem_distance(problem, u, root) / stride;
    return fabs(reach - (MIN_REACH + MAX_REACH) / 2) < (MAX_REACH - MIN_REACH) / 2;
}

/* Gram-Schmidt against the `count` vectors stored before `chord`. False if little is left. */
static bool orthogonalise(double *chord, size_t count, const Problem *problem, const double *u) {
    const size_t size = problem->n + 1;
    const double before = problem_dot(problem, u, chord, chord);
    for (const double *earlier = chord - count * size; earlier < chord; earlier += size) {
        const double share =
            problem_dot(problem, u, chord, earlier) / problem_dot(problem, u, earlier, earlier);
        problem_move(chord, problem, chord, -share, earlier);
    }
    return problem_dot(problem, u, chord, chord) > MIN_SINE_SQUARED * before;
}

/* An equation may pass for solved because its terms have underflowed, or because its slope has
 * overflowed and its round-off bound is as huge. */
static bool is_out_of_range(const Problem *problem, const double *u) {
    for (size_t i = 0; i < problem->n; i++) {
        double change = 0; /* over a unit of each variable */
        bool has_slope = false;
        for (size_t j = 0; j < problem->n; j++) {
            change += fabs(problem_jacobian(problem, i, j)) * problem_unit(problem, u, j);
            has_slope |= problem_jacobian(problem, i, j) != 0;
        }
        if (isfinite(change) ? has_slope && change < DBL_MIN / DBL_EPSILON
                             : problem->lost_a_term && problem->residual[i] != 0)
            return true;
    }
    return false;
}

/* At the edge of a plateau the slope is tiny, and yet known to many digits. */
static bool is_on_plateau_edge(const Workspace *work, const double *u) {
    Bordered *bordered = work->newton.bordered;
    if (!bordered_factor(bordered, u, FIXED_PARAMETER))
        return false;
    const double error = bordered_solve(work->chord, bordered, work->problem->residual_errors, 0);
    return isinf(error) || (error > MIN_PLATEAU_ERROR &&
                            (find_neighbour(work->image, work, u, work->chord, STRIDE / error) ||
                             find_neighbour(work->image, work, u, work->chord, -STRIDE / error)));
}

/* Two lines that cross give two chords too, but no roots on a diagonal between them. */
static bool spans_a_surface(const Workspace *work, double *chords, const double *u) {
    const Problem *problem = work->problem;
    double *predicted = work->probe, *root = work->image;
    problem_move(chords, problem, chords, 0.8, chords + problem->n + 1);
    problem_move(predicted, problem, u, 1, chords);
    return find_neighbour(root, work, u, chords, 1) &&
           problem_distance(problem, predicted, root) <
               MAX_OFF_DIAGONAL * problem_distance(problem, predicted, u);
}

/* Newton's method is slow to come back to a line of multiple roots. Mostly it is an axis. */
static bool lies_on_an_axis_line(const Workspace *work, const double *u) {
    Problem *problem = work->problem;
    for (size_t j = 0; j < problem->n; j++) {
        problem_copy(work->probe, problem, u)[j] += STRIDE * problem_unit(problem, u, j);
        if (problem_is_root(problem, work->probe) && !problem->lost_a_term)
            return true;
    }
    return false;
}

/* The null space may be wider than the continuum, so each of its directions is tried. */
size_t continuum_dimension(const Workspace *work, const double *u) {
    Problem *problem = work->problem;
    const size_t size = problem->n + 1, flat = nullity(work, u);
    const bool lost_a_term = problem->lost_a_term;
    if (is_out_of_range(problem, u))
        return PLATEAU;
    if (flat == 0)
        return lost_a_term && is_on_plateau_edge(work, u) ? PLATEAU : 0;
    Arena *scratch = arena_child(work->arena);
    double *directions = NEW(scratch, double, flat *size), *root = work->image;
    for (size_t k = 0; k < flat; k++)
        bordered_null_vector(directions + k * size, work->newton.bordered, k);
    double *chords = NEW(scratch, double, flat *size);
    size_t dimension = 0;
    for (size_t k = 0; k < flat && dimension != PLATEAU; k++) {
        if (!find_neighbour(root, work, u, directions + k * size, STRIDE) &&
            !find_neighbour(root, work, u, directions + k * size, -STRIDE))
            continue;
        problem_evaluate(problem, root, PROBLEM_ERRORS);
        double *chord = chords + dimension * size;
        problem_move(chord, problem, root, -1, u);
        if (lost_a_term)
            dimension = PLATEAU;
        else
            dimension += !problem->lost_a_term && orthogonalise(chord, dimension, problem, u);
    }
    if (dimension == 0 ? lies_on_an_axis_line(work, u)
                       : dimension == 2 && !spans_a_surface(work, chords, u))
        dimension = 1;
    arena_free(scratch);
    return dimension;
}

/* Projects the chord from u to `goal` on the null space. One that is wider than `dimension` marks a
 * crossing with another continuum. */
static bool head_for(double *heading, const Workspace *work, const double *u, const double *goal,
                     size_t dimension) {
    const Problem *problem = work->problem;
    if (nullity(work, u) > dimension)
        return false;
    problem_chord(work->chord, problem, u, goal);
    memset(heading, 0, (problem->n + 1) * sizeof *heading);
    for (size_t k = 0; k < dimension; k++) {
        bordered_null_vector(work->probe, work->newton.bordered, k);
        const double share = problem_dot(problem, u, work->chord, work->probe);
        problem_move(heading, problem, heading, share, work->probe);
    }
    return true;
}

static bool walk(const Workspace *work, double *u, const double *goal, double *heading) {
    const Problem *problem = work->problem;
    const size_t dimension = nullity(work, u);
    for (int step = 0; step < MAX_WALKING_STEPS; step++) {
        const double distance = problem_distance(problem, u, goal);
        if (distance < ARRIVED)
            return true;
        if (!head_for(heading, work, u, goal, dimension))
            return false;
        int halvings = 0;
        while (!find_neighbour(work->image, work, u, heading, ldexp(1, -halvings)) ||
               !(problem_distance(problem, u, work->image) > MIN_PROGRESS * distance))
            if (++halvings > MAX_HALVINGS)
                return false;
        problem_copy(u, problem, work->image);
    }
    return false;
}

bool continuum_joins(const Workspace *work, const double *from, const double *to) {
    Arena *scratch = arena_child(work->arena);
    const bool joined = walk(work, problem_clone(scratch, work->problem, from), to,
                             NEW(scratch, double, work->problem->n + 1));
    arena_free(scratch);
    return joined;
}

bool continuum_step(const Workspace *work, double *u, double *heading, double length) {
    const Problem *problem = work->problem;
    if (!find_neighbour(work->image, work, u, heading,
                        length / sqrt(problem_dot(problem, u, heading, heading))))
        return false;
    problem_move(heading, problem, work->image, -1, u);
    problem_copy(u, problem, work->image);
    return true;
}

void continuum_first_step(const Workspace *work, double *u, double *heading, double length) {
    for (size_t k = nullity(work, u); k-- > 0;) {
        nullity(work, u); /* a step that failed has overwritten the null space */
        bordered_null_vector(heading, work->newton.bordered, k);
        if (continuum_step(work, u, heading, length))
            return;
    }
}
