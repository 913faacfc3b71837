#include "base/text.h"
#include "solver/interpolant.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(radau, .init = scratch_open, .fini = scratch_close);

static double apply(const Pack *columns, size_t count, const double *vector, size_t row) {
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += columns[k][row] * vector[k];
    return sum;
}

/* Only Radau's nodes, with one at the end, give a quadrature of this degree. */
Test(radau, the_quadrature_is_exact_to_degree_12) {
    cr_expect_eq(radau_table.nodes[RADAU_STAGES - 1], 1);
    for (int degree = 0; degree <= 12; degree++) {
        double sum = 0;
        for (size_t j = 0; j < RADAU_STAGES; j++)
            sum += radau_table.weights[j] * pow(radau_table.nodes[j], degree);
        EXPECT_NEAR(sum, 1.0 / (degree + 1), 1e-15);
    }
}

Test(radau, slopes_and_terms_are_exact_to_degree_7) {
    for (int degree = 1; degree <= RADAU_STAGES; degree++) {
        Pack values, terms;
        for (size_t j = 0; j < WIDEST_VECTOR; j++)
            values[j] = pow(radau_table.nodes[j], degree);
        for (size_t j = 0; j < WIDEST_VECTOR; j++) {
            EXPECT_NEAR(apply(radau_table.slopes, RADAU_STAGES, values, j),
                        degree * pow(radau_table.nodes[j], degree - 1), 1e-13);
            terms[j] = apply(radau_table.terms, RADAU_STAGES, values, j);
        }
        EXPECT_NEAR(interpolant_change(terms, 1, RADAU_STAGES, 0.3), pow(0.3, degree), 1e-13);
    }
}

/* Differentiating a mode multiplies it by its eigenvalue. */
Test(radau, the_modes_are_eigenvectors) {
    for (size_t k = 0; k < SHIFT_COUNT; k++) {
        Pack slopes;
        for (size_t j = 0; j < WIDEST_VECTOR; j++)
            slopes[j] = apply(radau_table.slopes, RADAU_STAGES, radau_table.from_modes[k], j);
        for (size_t j = 0; j < WIDEST_VECTOR; j++)
            EXPECT_NEAR(apply(radau_table.to_modes, RADAU_STAGES, slopes, j),
                        j % SHIFT_COUNT == k ? radau_table.shifts[j] : 0, 1e-10);
    }
}

/* Prothero and Robinson's equation, whose solution is sin t. Any step ends near it, so only an
 * estimate from inside the step protects the points between. */
Test(radau, dense_output_of_a_slaved_variable_meets_the_tolerance) {
    const Computed run = computed("orbit -e 'dx/dt = -1e8*(x - sin(t)) + cos(t)' --solver radau "
                                  "--rtol 1e-9 --time 50 --dt 0.05");
    for (size_t k = 0; k <= 1000; k++)
        EXPECT_NEAR(value_of(run, "state", k), sin(0.05 * (double)k), 3e-9);
}

/* The values of the Bari test set, at t = 1e11. */
Test(radau, robertson_keeps_its_tiny_variables) {
    const Computed run = computed("orbit robertson --solver radau --time 1e11 --dt 1e11");
    EXPECT_NEAR(value_of(run, "state", 3) / 0.2083340149701255e-7, 1, 1e-8);
    EXPECT_NEAR(value_of(run, "state", 4) / 0.8333360770334713e-13, 1, 1e-8);
}

/* The rod's lowest mode decays at 4 d sin^2(pi / (2 (n + 1))). Its dense Jacobian would not fit. */
Test(radau, auto_follows_a_long_stiff_rod) {
    const Computed run = computed(
        "orbit -e 'dx1/dt = 1e6*(x2 - 2*x1); dx[2..598]/dt = 1e6*(x[j-1] - 2*x[j] + x[j+1]); "
        "dx599/dt = 1e6*(x598 - 2*x599); x[1..599](0) = sin(pi*[j]/600)' --time 0.2 --dt 0.2");
    const double rate = 4e6 * pow(sin(M_PI / 1200), 2);
    EXPECT_NEAR(value_of(run, "state", 599 + 299) / exp(-0.2 * rate), 1, 1e-8);
}

/* With r^2 = x^2 + y^2 the cycle has the exponents 0 and -2. The fast variables do not act on it,
 * and the mean of cos^2 is a half. */
#define SLAVED                                                           \
    "-e 'dx/dt = x*(1 - x^2 - y^2) - y; dy/dt = y*(1 - x^2 - y^2) + x; " \
    "du/dt = k*(1 + x^2)*(y - u); dv/dt = 5*k*(1 + y^2)*(u - v); par k=1e4; init x=1'"

Test(radau, fast_exponents_are_the_means_of_their_rates) {
    const Computed run = computed("lyapunov " SLAVED " --transient 10 --time 100*pi");
    EXPECT_NEAR(value_of(run, "exponents", 0), 0, 1e-3);
    EXPECT_NEAR(value_of(run, "exponents", 1), -2, 1e-3);
    EXPECT_NEAR(value_of(run, "exponents", 2), -1.5e4, 2);
    EXPECT_NEAR(value_of(run, "exponents", 3), -7.5e4, 10);
}

Test(radau, a_point_alone_has_the_bits_of_a_sweep) {
    const char *job = "lyapunov " SLAVED " --transient 2 --time 20";
    const Computed grid = computed("%s --sweep k=1,30,1e5", job);
    expect_same_datasets(grid, computed("FEIGEN_VECTOR_WIDTH=4 %s --sweep k=1,30,1e5", job));
    expect_same_point(grid, 1, computed("%s --set k=30", job));
    expect_same_point(grid, 2, computed("%s --set k=1e5", job));
}

/* The ratio is 1, though both of its parts overflow. */
Test(radau, overflow_inside_a_rule_is_made_good) {
    const Computed run = computed("orbit -e 'dx/dt = exp(1000*x)/(1 + exp(1000*x)); init x=1' "
                                  "--solver radau --time 3 --dt 3");
    EXPECT_NEAR(value_of(run, "state", 1), 4, 1e-12);
}

/* The rest at the origin turns unstable at t = 405, and the orbit ends on the unit circle. */
Test(radau, a_slow_drift_through_a_hopf_point_leaves_the_rest) {
    const char *const solvers[] = {"auto", "radau"};
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        const Computed run =
            computed("orbit -e 'g=p-x^2-y^2; dx/dt=g*x-y+1e-6; dy/dt=g*y+x; dp/dt=0.001*(1-p); "
                     "init x=0.1, p=-0.5' --time 15000 --dt 100 --solver %s",
                     solvers[i]);
        const double *last = values_of(run, "state") + count_of(run, "state") - 3;
        EXPECT_NEAR(hypot(last[0], last[1]), 1, 1e-4);
    }
}
