#include "dynamics/stability.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(stability, .init = scratch_open, .fini = scratch_close);

static Stability judged(bool is_map, const double matrix[4], const double *perturbed) {
    const StabilitySolver solver = stability_solver_new(scratch_arena, 2, is_map);
    Mode modes[2];
    memcpy(solver.eigen.matrix, matrix, 4 * sizeof *matrix);
    stability_modes(modes, &solver);
    if (perturbed) {
        memcpy(solver.eigen.matrix, perturbed, 4 * sizeof *matrix);
        cr_expect(stability_widen(modes, &solver));
    }
    return stability_of_modes(modes, 2);
}

Test(stability, a_flow_goes_by_real_parts_and_a_map_by_moduli) {
    const double spiral[] = {0.6, -0.6, 0.6, 0.6}, flip[] = {-1.5, 0, 0, -0.5};
    const double rotation[] = {0, -1, 1, 0}, undefined[] = {NAN, 0, 0, 1};
    cr_expect_eq(judged(false, spiral, NULL), STABILITY_UNSTABLE);
    cr_expect_eq(judged(true, spiral, NULL), STABILITY_STABLE);
    cr_expect_eq(judged(false, flip, NULL), STABILITY_STABLE);
    cr_expect_eq(judged(true, flip, NULL), STABILITY_UNSTABLE);
    cr_expect_eq(judged(false, rotation, NULL), STABILITY_MARGINAL);
    cr_expect_eq(judged(true, rotation, NULL), STABILITY_MARGINAL);
    cr_expect_eq(judged(false, undefined, NULL), STABILITY_UNDECIDED);
}

/* A Jordan block's eigenvalues move by the square root of a perturbation. */
Test(stability, each_mode_has_a_margin_of_its_own) {
    const double saddle[] = {1e-3, 0, 0, -1e5}, jordan[] = {-1e-7, 1, 0, -1e-7};
    cr_expect_eq(judged(false, saddle, (double[]){1e-3, 0, 0, -1e5 + 1}), STABILITY_UNSTABLE);
    cr_expect_eq(judged(false, jordan, NULL), STABILITY_STABLE);
    cr_expect_eq(judged(false, jordan, (double[]){-1e-7, 1, 1e-12, -1e-7}), STABILITY_MARGINAL);
}

#define STIFF_SADDLE "-e 'dx/dt = 0.001*x; dy/dt = -1e5*y; init x=0, y=1'"

Test(stability, every_analysis_sees_a_stiff_saddle) {
    cr_expect_eq(value_of(computed("equilibria " STIFF_SADDLE), "stability", 0),
                 STABILITY_UNSTABLE);
    expect_text(computed("period " STIFF_SADDLE).out, "collapsed");
    expect_text(computed("bifurcation " STIFF_SADDLE " --sweep y=1,2").out, "collapsed");
}

/* Every state with i = 0 is at rest, so one eigenvalue is 0 only to within the run's error. */
Test(stability, a_line_of_equilibria_is_no_saddle) {
    const Computed run =
        computed("period -e 'ds/dt = -b*s*i; di/dt = b*s*i - i; par b=2; init s=0.99, i=0.01' "
                 "--sweep b=1.2,1.5,2,3,5");
    for (size_t point = 0; point < 5; point++)
        cr_expect_eq(value_of(run, "status", point), 0, "%s", run.out);
}
