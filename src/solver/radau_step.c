#include "solver/radau_step.h"

#include "base/rows.h"
#include "solver/norm.h"

#include <float.h>
#include <string.h>

enum { END = RADAU_STAGES - 1, CHECK = RADAU_STAGES };

enum { MAX_ITERATIONS = 10, MAX_PATIENT_ITERATIONS = 20 };

/* The error that Newton's method may leave, in tolerances, unless that is below round-off. Unlike
 * the polynomial's, it is still there at the step's end. */
#define NEWTON_SHARE 0.01
#define ROUND_OFF (4 * DBL_EPSILON)

/* Corrections within the tolerance that shrink by less than this are round-off. */
#define STALLED 0.5

/* The operations that an iteration spends on each variable and on each entry of the factors. */
#define VARIABLE_COST 12.0
#define ENTRY_COST 2.0

const RadauPlan *radau_plan_new(Arena *arena, Graph *graph, const Node *rules, const Node *jacobian,
                                Sparsity pattern, size_t time_slot, size_t max_entries) {
    const size_t n = pattern.rows;
    RadauPlan *plan = NEW(arena, RadauPlan, 1);
    if (!elimination_plan(&plan->elimination, arena, &pattern, max_entries))
        return NULL;
    plan->pattern = pattern;
    plan->slope = packed_kernel_new(arena, graph, rules, n, time_slot, 1 + n);
    plan->jacobian =
        packed_kernel_new(arena, graph, jacobian, sparsity_count(&pattern), time_slot, 1 + n);
    const double entries = (double)elimination_entries(&plan->elimination);
    plan->iteration_cost =
        (double)packed_kernel_cost(plan->slope) + VARIABLE_COST * (double)n + ENTRY_COST * entries;
    plan->refresh_cost = (double)packed_kernel_cost(plan->jacobian) +
                         ENTRY_COST * (entries + plan->elimination.products);
    return plan;
}

RadauStep radau_step_new(Arena *arena, const RadauPlan *plan) {
    const size_t n = plan->pattern.rows;
    return (RadauStep){plan,
                       packed_frame_new(arena, plan->slope),
                       packed_frame_new(arena, plan->jacobian),
                       NEW(arena, Component, n),
                       .entries = NEW(arena, Pack, sparsity_count(&plan->pattern) + 1),
                       .slopes = NEW(arena, Pack, n),
                       .residuals = NEW(arena, Pack, n),
                       .corrections = NEW(arena, Pack, n),
                       .lu = {&plan->pattern, &plan->elimination, NULL}};
}

void radau_step_begin(RadauStep *step, Row *frame, size_t lane, double start, double end) {
    double *times = *packed_arguments(step->slope);
    EACH_LANE(j, WIDEST_VECTOR)
        times[j] = fma(radau_table.nodes[j], step->step, start);
    times[END] = end;
    packed_load(step->slope, frame, lane);
}

/* Lane j of the matrix with those columns times `vector`. */
LANE_INLINE double times_vector(const Pack *columns, size_t count, const double *vector, size_t j) {
    double sum = columns[0][j] * vector[0];
#pragma GCC unroll 8
    for (size_t k = 1; k < count; k++)
        sum = fma(columns[k][j], vector[k], sum);
    return sum;
}

LANE_KERNEL static void find_nodes(Pack *restrict nodes, const RadauStep *step) {
    for (size_t i = 0; i < step->plan->pattern.rows; i++) {
        const double start = step->components[i].start, *change = step->changes[i];
        EACH_LANE(j, WIDEST_VECTOR)
            nodes[i][j] = start + change[j];
    }
}

void radau_step_evaluate_jacobian(const RadauStep *step, Row *frame, size_t lane) {
    Pack *arguments = packed_arguments(step->jacobian);
    memcpy(arguments, packed_arguments(step->slope), sizeof(Pack));
    find_nodes(arguments + 1, step);
    packed_load(step->jacobian, frame, lane);
    packed_run(step->jacobian, step->entries);
}

LANE_KERNEL void radau_step_apply_jacobian(Pack *slopes, const RadauStep *step, Pack *vector) {
    const Sparsity pattern = step->plan->pattern;
    for (size_t i = 0; i < pattern.rows; i++) {
        Pack sum = {0};
        for (size_t entry = pattern.starts[i]; entry < pattern.starts[i + 1]; entry++) {
            const double *factor = step->entries[entry], *other = vector[pattern.columns[entry]];
            EACH_LANE(j, WIDEST_VECTOR)
                sum[j] = fma(factor[j], other[j], sum[j]);
        }
        EACH_LANE(j, WIDEST_VECTOR)
            slopes[i][j] = sum[j];
    }
}

/* The residual is h f(u) - h u' at each node. It is formed before any change of basis, whose
 * round-off then only slows the iteration. */
LANE_KERNEL static void find_residuals(const RadauStep *step) {
    const size_t n = step->plan->pattern.rows;
    const double h = step->step;
    Pack *restrict residuals = step->residuals, *restrict modes = step->corrections;
    Pack *changes = step->changes, *slopes = step->slopes;
    for (size_t i = 0; i < n; i++)
        EACH_LANE(j, WIDEST_VECTOR)
            residuals[i][j] = fma(h, slopes[i][j],
                                  -times_vector(radau_table.slopes, RADAU_STAGES, changes[i], j));
    for (size_t i = 0; i < n; i++)
        EACH_LANE(j, WIDEST_VECTOR)
            modes[i][j] = times_vector(radau_table.to_modes, RADAU_STAGES, residuals[i], j);
}

/* The corrections at the nodes take the place of the slopes. */
LANE_KERNEL static void apply_corrections(const RadauStep *step) {
    const size_t n = step->plan->pattern.rows;
    Pack *restrict changes = step->changes, *restrict applied = step->slopes;
    Pack *modes = step->corrections;
    for (size_t i = 0; i < n; i++)
        EACH_LANE(j, WIDEST_VECTOR) {
            applied[i][j] = times_vector(radau_table.from_modes, WIDEST_VECTOR, modes[i], j);
            changes[i][j] += applied[i][j];
        }
}

static void weigh_state(const RadauStep *step) {
    for (size_t i = 0; i < step->plan->pattern.rows; i++) {
        Component *own = &step->components[i];
        const double size = greater(fabs(own->start), fabs(own->start + step->changes[i][END]));
        own->weight = 1 / allowed_error(step->rtol, size, own->limit, own->floor);
    }
}

/* A tangent that all but vanishes keeps the round-off of its start. */
static void weigh_tangent(const RadauStep *step) {
    const size_t n = step->plan->pattern.rows;
    double before = 0, after = 0;
    for (size_t i = 0; i < n; i++) {
        const Component *own = &step->components[i];
        const double start = own->unit * own->start,
                     end = own->unit * (own->start + step->changes[i][END]);
        before += start * start, after += end * end;
    }
    const double allowed = step->rtol * sqrt(after) + ROUND_OFF / NEWTON_SHARE * sqrt(before);
    const double weight = allowed > 0 ? sqrt((double)n) / allowed : 0;
    for (size_t i = 0; i < n; i++)
        step->components[i].weight = weight * step->components[i].unit;
}

/* In each lane, the sum of the weighted squares. */
LANE_KERNEL static void sum_squares(double *sums, const RadauStep *step, Pack *vectors) {
    Pack sum = {0};
    for (size_t i = 0; i < step->plan->pattern.rows; i++) {
        const double weight = step->components[i].weight;
        EACH_LANE(j, WIDEST_VECTOR) {
            const double weighted = weight * vectors[i][j];
            sum[j] = fma(weighted, weighted, sum[j]);
        }
    }
    EACH_LANE(j, WIDEST_VECTOR)
        sums[j] = sum[j];
}

/* Returns the root mean square of the correction, in tolerances. */
static double iterate(const RadauStep *step) {
    if (step->is_tangent) {
        find_nodes(step->residuals, step);
        radau_step_apply_jacobian(step->slopes, step, step->residuals);
    } else {
        find_nodes(packed_arguments(step->slope) + 1, step);
        packed_run(step->slope, step->slopes);
    }
    find_residuals(step);
    shifted_lu_solve(step->lu, step->corrections);
    apply_corrections(step);
    (step->is_tangent ? weigh_tangent : weigh_state)(step);
    Pack sums;
    sum_squares(sums, step, step->slopes);
    const double total =
        ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]));
    return sqrt(total / (double)(WIDEST_VECTOR * step->plan->pattern.rows));
}

static bool will_converge(double size, double contraction, int iterations_left, double goal) {
    for (int k = 0; k < iterations_left; k++)
        size *= contraction;
    return size <= goal;
}

/* With the contraction c, the error that a correction leaves is c / (1 - c) times its size. */
NewtonOutcome radau_step_solve(const RadauStep *step) {
    const double goal = greater(NEWTON_SHARE, ROUND_OFF / step->rtol);
    const int most = step->is_patient ? MAX_PATIENT_ITERATIONS : MAX_ITERATIONS;
    NewtonOutcome outcome = {0};
    for (double before = 0; outcome.iterations < most;) {
        const double size = iterate(step);
        const bool is_first = ++outcome.iterations == 1;
        const double contraction = !isfinite(size) ? (double)NAN : is_first ? 0 : size / before;
        outcome.contraction = contraction;
        outcome.converged = is_first ? size == 0 || (step->is_fresh && size <= goal)
                                     : size * contraction <= goal * (1 - contraction) ||
                                           (step->is_fresh && size <= 1 && contraction > STALLED);
        const bool is_hopeless = outcome.iterations > 2 && !step->is_patient &&
                                 !will_converge(size, contraction, most - outcome.iterations, 1);
        if (outcome.converged || isnan(contraction) || is_hopeless)
            break;
        before = size;
    }
    return outcome;
}

/* The error is (gamma - h J)^-1 times the residual at the check point, with gamma the real shift.
 * In a slow component that is near the polynomial's largest error, and in a stiff one it is the
 * distance from the slow manifold. So dense output is controlled too, unlike with the embedded
 * formula. The residual is from before the last correction d, and h J d - h d' is added to it. */
void radau_step_estimate(Row *errors, size_t lane, const RadauStep *step) {
    const size_t n = step->plan->pattern.rows;
    Pack *applied = step->slopes, *systems = step->corrections;
    for (size_t i = 0; i < n; i++) {
        const double residual =
            fma(radau_table.shifts[0], applied[i][CHECK], step->residuals[i][CHECK]) -
            times_vector(radau_table.slopes, RADAU_STAGES, applied[i], CHECK);
        EACH_LANE(j, WIDEST_VECTOR)
            systems[i][j] = residual;
    }
    shifted_lu_solve(step->lu, systems);
    for (size_t i = 0; i < n; i++)
        errors[i][lane] = systems[i][0] - applied[i][CHECK];
}

LANE_KERNEL void radau_step_terms(Pack *restrict terms, Pack *changes, size_t count) {
    for (size_t i = 0; i < count; i++)
        EACH_LANE(j, WIDEST_VECTOR)
            terms[i][j] = times_vector(radau_table.terms, RADAU_STAGES, changes[i], j);
}

/* Beyond its step the polynomial is an asymptotic series, best cut before its least pair of terms.
 */
static size_t useful_terms(const RadauStep *step, Pack *terms, const Pack *basis) {
    for (size_t i = 0; i < step->plan->pattern.rows; i++) {
        Component *own = &step->components[i];
        const double size = fabs(own->start) + fabs(terms[i][0]);
        own->weight = 1 / allowed_error(step->rtol, size, own->limit, own->floor);
    }
    Pack sizes;
    sum_squares(sizes, step, terms);
    size_t count = 0;
    double least = INFINITY;
    for (size_t k = 0; k < RADAU_STAGES; k++) {
        sizes[k] *= basis[k][END] * basis[k][END];
        if (k > 0 && sizes[k - 1] + sizes[k] <= least)
            least = sizes[k - 1] + sizes[k], count = k + 1;
    }
    return count == RADAU_STAGES || count == 0 ? count : count - 1;
}

LANE_KERNEL void radau_step_predict(const RadauStep *step, Pack *terms, double offset,
                                    double ratio) {
    _Alignas(VECTOR_ALIGNMENT) Pack basis[RADAU_STAGES];
    EACH_LANE(j, WIDEST_VECTOR) {
        const double s = fma(ratio, radau_table.nodes[j], offset);
        double value = 1;
#pragma GCC unroll 8
        for (size_t k = 0; k < RADAU_STAGES; k++) {
            value *= k % 2 ? 1 - s : s;
            basis[k][j] = k == 0 ? ratio * radau_table.nodes[j] : value;
        }
    }
    for (size_t k = offset == 0 ? RADAU_STAGES : useful_terms(step, terms, (const Pack *)basis);
         k < RADAU_STAGES; k++)
        memset(basis[k], 0, sizeof(Pack));
    Pack *restrict changes = step->changes;
    for (size_t i = 0; i < step->plan->pattern.rows; i++)
        EACH_LANE(j, WIDEST_VECTOR)
            changes[i][j] = times_vector((const Pack *)basis, RADAU_STAGES, terms[i], j);
}
