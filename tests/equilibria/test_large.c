/* Models with enough variables for the shortcuts in the linear algebra. */
#include "base/text.h"
#include "numerics/least_norm.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(large_equilibria, .init = scratch_open, .fini = scratch_close);

/* A = u v^T, whose pseudoinverse is v u^T / (|u|^2 |v|^2). */
Test(large_equilibria, the_least_norm_solution_is_that_of_the_pseudoinverse) {
    const double u[] = {1, 2, 2}, v[] = {2, -6, 3};
    double matrix[9], vector[] = {1, 1, 0};
    for (size_t i = 0; i < 9; i++)
        matrix[i] = u[i % 3] * v[i / 3];
    LeastNorm factors = least_norm_new(scratch_arena, matrix, 3);
    least_norm_factor(&factors, 1e-12);
    least_norm_solve(&factors, vector);
    cr_expect_eq(factors.rank, 1);
    for (size_t j = 0; j < 3; j++)
        EXPECT_NEAR(vector[j], v[j] * 3 / (9 * 49), 1e-15);
}

/* Diffusion on a ring has the eigenvalues 2 cos(2 pi k / n) - 2. */
static Computed ring(int n, double decay) {
    Text text = text_new(scratch_arena);
    for (int i = 0; i < n; i++)
        text_printf(&text, "x%d'=x%d+x%d-2*x%d+%g*(1-x%d); ", i, (i + 1) % n, (i + n - 1) % n, i,
                    decay, i);
    return computed("equilibria -e '%sinit x0=3'", text.chars);
}

Test(large_equilibria, a_regular_root_is_found_with_its_spectrum) {
    const Computed run = ring(130, 0.5);
    cr_assert_eq(count_of(run, "state"), 130);
    EXPECT_NEAR(value_of(run, "state", 77), 1, 1e-13);
    EXPECT_NEAR(value_of(run, "eigenvalue_real", 1), 2 * cos(2 * M_PI / 130) - 2.5, 1e-12);
    expect_text(run.out, "1 stable");
}

Test(large_equilibria, a_conserved_total_still_gives_a_line_of_roots) {
    const Computed run = ring(32, 0);
    cr_assert_eq(count_of(run, "state"), 32);
    EXPECT_NEAR(value_of(run, "state", 0), value_of(run, "state", 16), 1e-13);
    expect_text(run.out, "on a line of equilibria");
}
