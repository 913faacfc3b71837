#include "dynamics/stability.h"
#include "numerics/random.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(graded_stability, .init = scratch_open, .fini = scratch_close);

enum { TRIALS = 40 };

/* The modes of a matrix in random units, which leave its eigenvalues alone. */
static const Mode *modes_of(const double *matrix, size_t n, bool is_map, uint64_t trial) {
    const StabilitySolver solver = stability_solver_new(scratch_arena, n, is_map);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            solver.eigen.matrix[i * n + j] =
                matrix[i * n + j] *
                pow(10, 60 * (random_uniform(trial, i) - random_uniform(trial, j)));
    Mode *modes = NEW(scratch_arena, Mode, n);
    cr_assert(stability_modes(modes, &solver));
    return modes;
}

/* Two fast variables follow a slow focus: y = (u, v) + O(1e-24). So the focus has the matrix
 * 1e-12 [[g, -1], [1, g]], and the fast rates are -1e12 times the eigenvalues 1 and 3. */
Test(graded_stability, a_slow_focus_keeps_its_sign_beside_fast_decay) {
    for (uint64_t trial = 0; trial < TRIALS; trial++) {
        const double g = trial % 2 ? 1e-6 : -1e-6, s = 1e-12, f = 1e12;
        const double matrix[4][4] = {{-2 * f, -f, 2 * f, f},
                                     {-f, -2 * f, f, 2 * f},
                                     {s, -s, (g - 1) * s, 0},
                                     {s, s, 0, (g - 1) * s}};
        const Mode *modes = modes_of((const double *)matrix, 4, false, trial);
        cr_expect_eq(stability_of_modes(modes, 4), g > 0 ? STABILITY_UNSTABLE : STABILITY_STABLE);
        EXPECT_NEAR(modes[0].real / s, g, 1e-13);
        EXPECT_NEAR(modes[0].imaginary / s, 1, 1e-13);
        cr_expect(modes[1].real == modes[0].real && modes[1].imaginary == -modes[0].imaginary);
        EXPECT_NEAR(modes[3].real / f, -3, 1e-13);
    }
}

/* With rows this far apart, each eigenvalue is a ratio of successive leading minors: -2, 5, -18. */
Test(graded_stability, three_scales_of_a_full_matrix_are_resolved) {
    const double matrix[] = {-2e25, -1e25, -1e25, 1, -2, 1, 3e-25, 1e-25, -2e-25};
    for (uint64_t trial = 0; trial < TRIALS; trial++) {
        const Mode *modes = modes_of(matrix, 3, false, trial);
        cr_expect_eq(stability_of_modes(modes, 3), STABILITY_STABLE);
        EXPECT_NEAR(modes[0].real / 1e-25, -18.0 / 5, 1e-13);
        EXPECT_NEAR(modes[1].real, -5.0 / 2, 1e-13);
    }
}

/* Each column of a Markov chain's generator sums to 0. */
Test(graded_stability, a_conserved_total_stays_marginal) {
    for (uint64_t trial = 0; trial < TRIALS; trial++) {
        double matrix[25] = {0};
        for (size_t i = 0; i < 25; i++)
            if (i % 6 != 0) {
                matrix[i] = pow(10, 20 * random_uniform(trial, 100 + i) - 20.0 * (double)(i % 5));
                matrix[i % 5 * 6] -= matrix[i];
            }
        cr_expect_eq(stability_of_modes(modes_of(matrix, 5, false, trial), 5), STABILITY_MARGINAL);
    }
}

Test(graded_stability, a_multiplier_near_1_counts_beside_a_huge_one) {
    const double matrix[] = {1e15, 1, 1, 1, 1 + 1e-6, 1e-9, 1, 1e-9, 0.5};
    for (uint64_t trial = 0; trial < TRIALS; trial++)
        cr_expect_eq(stability_count_unstable(modes_of(matrix, 3, true, trial), 3), 2);
}

Test(graded_stability, a_triangular_matrix_is_real_after_a_focus) {
    const Computed run = computed("equilibria -e 'dx/dt = x*(1 - x - y); dy/dt = y*(3*x - 1)'");
    cr_assert_eq(count_of(run, "stable"), 3);
    cr_expect_neq(value_of(run, "eigenvalue_imag", 2), 0);
    cr_expect(value_of(run, "eigenvalue_imag", 4) == 0 && value_of(run, "eigenvalue_imag", 5) == 0);
}

Test(graded_stability, a_slow_branch_point_is_found_beside_a_fast_rate) {
    const char *followers[] = {"x", "y", "z"}; /* triangular, and coupled in twos and threes */
    for (size_t i = 0; i < COUNT_OF(followers); i++) {
        const Computed run = computed("equilibria -e 'dx/dt = 1e-12*(p*%s - x - x^2); "
                                      "dy/dt = 1e9*(x - y); dz/dt = y - z; par p=0' --sweep p=0:2",
                                      followers[i]);
        cr_assert_eq(count_of(run, "special_parameter"), 1, "%s", run.out);
        EXPECT_NEAR(value_of(run, "special_parameter", 0), 1, 1e-9);
    }
}
