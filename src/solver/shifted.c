/* With tangents the Jacobian is block triangular: J on the
 * diagonal, and d(J v)/dy below it for each tangent v. So one factoring of size n serves all. */
#include "solver/shifted.h"

#include <math.h>

#define LEAST_WEIGHED 1e-200 /* so that a weight times an entry stays finite */

LANE_KERNEL static void fill_matrix(const Integrator *it, const double *shift) {
    const size_t n = it->scheme->variables;
    const Sparsity *pattern = &it->scheme->pattern;
    for (size_t i = 0; i < n; i++) {
        Row *to = it->lu.matrix + i * n;
        for (size_t j = 0, entry = pattern->starts[i]; j < n; j++) {
            const bool is_stored = entry < pattern->starts[i + 1] && pattern->columns[entry] == j;
            const double *from = is_stored ? it->jacobian[entry++] : zero_row;
            EACH_LANE(lane, it->lanes)
                to[j][lane] = -from[lane];
        }
        EACH_LANE(lane, it->lanes)
            to[i][lane] += shift[lane];
    }
}

/* Round-off from a large variable must not leak into a tiny one, or one that is exactly 0. */
LANE_KERNEL static void weigh_rows(const Integrator *it) {
    for (size_t i = 0; i < it->scheme->variables; i++) {
        const VariableTolerance *own = &it->inputs.tolerances->variables[i];
        EACH_LANE(lane, it->lanes) {
            const double size = fabs(it->stage[i][lane]) + own->noise[lane] / DBL_EPSILON;
            it->lu.weights[i][lane] = 1 / greater(size, LEAST_WEIGHED);
        }
    }
}

void shifted_factor(Integrator *it, const double *shift) {
    kernel_run(it->scheme->jacobian, it->inputs.frame, it->jacobian, 1, it->lanes);
    fill_matrix(it, shift);
    if (it->inputs.tolerances)
        weigh_rows(it);
    else
        rows_copy(it->lu.weights, it->inputs.inverse_units, it->scheme->variables, it->lanes);
    lane_lu_factor(&it->lu, it->lanes);
}

LANE_KERNEL static void add_coupling(const Integrator *it, Row *vector) {
    const Sparsity *pattern = &it->scheme->pattern;
    for (size_t i = it->scheme->variables; i < it->scheme->width; i++)
        for (size_t entry = pattern->starts[i]; entry < pattern->starts[i + 1]; entry++) {
            const double *coupling = it->jacobian[entry], *source = vector[pattern->columns[entry]];
            EACH_LANE(lane, it->lanes)
                vector[i][lane] = fma(coupling[lane], source[lane], vector[i][lane]);
        }
}

void shifted_solve(Integrator *it, Row *vector) {
    const size_t n = it->scheme->variables;
    lane_lu_solve(&it->lu, vector, it->lanes);
    if (it->scheme->tangents)
        add_coupling(it, vector);
    for (size_t first = n; first < it->scheme->width; first += n)
        lane_lu_solve(&it->lu, vector + first, it->lanes);
}
