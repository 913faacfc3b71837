#include "dynamics/closure.h"
#include "dynamics/regime.h"

#include <criterion/criterion.h>
#include <math.h>

enum { LONGEST = 12 };

/* Lane k turns by 1 / (k + 1) at each step, on a circle of length 1 that is not wrapped. */
Test(closure, a_rotation_closes_at_its_denominator) {
    static Row points[1 + LONGEST], distances[LONGEST], ones, tolerance;
    row_fill(ones, 1);
    row_fill(tolerance, 1e-12);
    for (size_t step = 0; step <= LONGEST; step++)
        for (size_t lane = 0; lane < LANES; lane++)
            points[step][lane] = 0.3 + (double)step / (double)(lane + 1);
    Closure closure;
    metric_distances(distances, (Metric){1, LANES, &ones, &ones}, points, points + 1, LONGEST);
    closure_find(&closure, distances, LONGEST, tolerance, LANES);
    for (size_t lane = 0; lane < LANES; lane++)
        cr_expect_eq(closure.period[lane], lane < LONGEST ? (double)(lane + 1) : 0);
    cr_expect_float_eq(closure.earlier[4], 0.2, 1e-12);
    metric_distances(distances, (Metric){1, LANES, &ones, NULL}, points, points + 1, LONGEST);
    closure_find(&closure, distances, LONGEST, tolerance, LANES);
    cr_expect_not(row_any(closure.period, LANES), "without the angle nothing comes back");
}

static bool is_torus(double rotation) {
    Recurrence recurrence;
    recurrence_clear(&recurrence);
    for (size_t step = 1; step <= 2000; step++)
        recurrence_add(&recurrence, step > 1000, 0, fabs(remainder((double)step * rotation, 1)));
    return regime_is_quasiperiodic(&recurrence, 0, 1e-9);
}

Test(closure, a_torus_recurs_but_never_closes) {
    cr_expect(is_torus((sqrt(5) - 1) / 2));
    cr_expect_not(is_torus(100.0 / 301));
}
