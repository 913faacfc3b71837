#include "dynamics/fast_modes.h"

#include "base/order.h"
#include "numerics/graded_eigen.h"
#include "solver/radau.h"

#include <string.h>

/* A step resolves a decay by up to this many e-folds. One that is far faster still keeps up to 4%
 * of itself, so a slower one would no longer outlast it. */
#define RESOLVED 2.5

/* The slow rates change a tangent by about this many e-folds in a step. */
#define SLOW_CHANGE 0.5

/* Eigenvalues are found at three of the nodes, and integrated as the parabola through them. */
static const size_t sampled[] = {1, 3, 5};

static void fill_matrix(double *matrix, const Sparsity *pattern, Pack *jacobian, size_t node) {
    const size_t n = pattern->rows;
    memset(matrix, 0, n * n * sizeof *matrix);
    for (size_t i = 0; i < n; i++)
        for (size_t entry = pattern->starts[i]; entry < pattern->starts[i + 1]; entry++)
            matrix[i * n + pattern->columns[entry]] = jacobian ? jacobian[entry][node] : 1;
}

FastModes fast_modes_new(Arena *arena, const Sparsity *pattern) {
    const size_t n = pattern->rows;
    FastModes modes = {eigen_new(arena, n),
                       .matrix = NEW(arena, double, n *n),
                       .order = NEW(arena, size_t, n),
                       .block_sizes = NEW(arena, size_t, n),
                       .by_block = NEW(arena, double, n),
                       .growths = NEW(arena, double, n),
                       .errors = NEW(arena, double, n)};
    fill_matrix(modes.matrix, pattern, NULL, 0);
    for (size_t i = 0; i < n; i++)
        modes.order[i] = i;
    for (size_t done = 0; done < n; done += modes.block_sizes[done])
        modes.block_sizes[done] = irreducible_block(modes.order + done, n - done, modes.matrix, n);
    return modes;
}

/* By its rate q . J q. For the first, |J q| also shows a fast rotation. */
static bool is_fast(const FastModes *modes, const Integrator *it, size_t lane, size_t k) {
    const Sparsity *pattern = &it->scheme->radau->pattern;
    Row *vector = it->state + (k + 1) * pattern->rows;
    double rate = 0, squared_speed = 0;
    for (size_t i = 0; i < pattern->rows; i++) {
        double slope = 0;
        for (size_t entry = pattern->starts[i]; entry < pattern->starts[i + 1]; entry++)
            slope +=
                modes->jacobian[entry][RADAU_STAGES - 1] * vector[pattern->columns[entry]][lane];
        const double per_unit = it->inputs.inverse_units[i][lane];
        const double change = per_unit * slope * it->step[lane];
        rate += per_unit * vector[i][lane] * change;
        squared_speed += change * change;
    }
    return rate < -RESOLVED || (k == 0 && squared_speed > RESOLVED * RESOLVED);
}

size_t fast_modes_find(FastModes *modes, const Integrator *it, size_t lane, size_t first) {
    modes->jacobian = radau_jacobians(it, lane);
    while (first < it->scheme->tangents && !is_fast(modes, it, lane, first))
        first++;
    return first;
}

static double parabola_weight(size_t k) {
    const double *nodes = radau_table.nodes, own = nodes[sampled[k]];
    const double a = nodes[sampled[(k + 1) % 3]], b = nodes[sampled[(k + 2) % 3]];
    return (1.0 / 3 - (a + b) / 2 + a * b) / ((own - a) * (own - b));
}

static bool add_block(const FastModes *modes, size_t first, double weight) {
    const size_t n = modes->eigen.size, *members = modes->order + first;
    Eigen block = modes->eigen;
    block.size = modes->block_sizes[first];
    for (size_t i = 0; i < block.size; i++)
        for (size_t j = 0; j < block.size; j++)
            block.matrix[i * block.size + j] = modes->matrix[members[i] * n + members[j]];
    if (!eigen_solve(&block))
        return false;
    numbers_sort(block.real, block.size);
    for (size_t i = 0; i < block.size; i++)
        modes->by_block[first + i] += weight * block.real[i];
    return true;
}

static bool integrate_eigenvalues(const FastModes *modes, const Sparsity *pattern, double step) {
    const size_t n = modes->eigen.size;
    memset(modes->by_block, 0, n * sizeof *modes->by_block);
    for (size_t k = 0; k < COUNT_OF(sampled); k++) {
        fill_matrix(modes->matrix, pattern, modes->jacobian, sampled[k]);
        for (size_t done = 0; done < n; done += modes->block_sizes[done])
            if (!add_block(modes, done, step * parabola_weight(k)))
                return false;
    }
    double *ascending = memcpy(modes->eigen.real, modes->by_block, n * sizeof *ascending);
    numbers_sort(ascending, n);
    for (size_t i = 0; i < n; i++)
        modes->growths[i] = ascending[n - 1 - i];
    return true;
}

/* By the method's own quadrature. */
static double integrate_trace(const FastModes *modes, const Sparsity *pattern, double step) {
    double sum = 0;
    for (size_t i = 0; i < pattern->rows; i++) {
        const uint32_t entry = sparsity_find(pattern, i, i);
        for (size_t j = 0; entry != NO_ENTRY && j < RADAU_STAGES; j++)
            sum += radau_table.weights[j] * modes->jacobian[entry][j];
    }
    return step * sum;
}

/* What the parabolas miss of the trace goes to each mode in proportion to its rate. What the slow
 * tangents take from the fast ones goes in inverse proportion, as in perturbation theory. */
static void impose_trace(const FastModes *modes, size_t first, double trace, double resolved) {
    double *growths = modes->growths, all = 0, fast = 0, sizes = 0, inverses = 0;
    for (size_t k = 0; k < modes->eigen.size; k++) {
        const double size = greater(fabs(growths[k]), RESOLVED);
        all += growths[k];
        if (k >= first)
            fast += growths[k], sizes += size, inverses += 1 / size;
    }
    const double missed = trace - all, exchanged = all - fast - resolved;
    for (size_t k = first; k < modes->eigen.size; k++) {
        const double size = greater(fabs(growths[k]), RESOLVED);
        growths[k] += missed * size / sizes + exchanged / size / inverses;
    }
}

/* Two modes that the slow motion couples shift each other by its square over their gap. */
static double mixing(double gap) {
    return SLOW_CHANGE * SLOW_CHANGE / greater(fabs(gap), SLOW_CHANGE);
}

bool fast_modes_integrate(const FastModes *modes, const Integrator *it, size_t lane, size_t first,
                          double resolved) {
    const Sparsity *pattern = &it->scheme->radau->pattern;
    const size_t n = pattern->rows;
    if (!integrate_eigenvalues(modes, pattern, it->step[lane]))
        return false;
    const bool has_sum = it->scheme->tangents == n && isfinite(resolved);
    const double *growths = modes->growths;
    for (size_t i = 0; i < n; i++)
        modes->by_block[i] = modes->by_block[i] > growths[first] ? 0 : modes->by_block[i];
    for (size_t k = first; k < n; k++)
        modes->errors[k] = (k > (has_sum ? first : 0) ? mixing(growths[k - 1] - growths[k]) : 0) +
                           (k + 1 < n ? mixing(growths[k] - growths[k + 1]) : 0);
    if (has_sum)
        impose_trace(modes, first, integrate_trace(modes, pattern, it->step[lane]), resolved);
    return true;
}
