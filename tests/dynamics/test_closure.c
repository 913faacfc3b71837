#include "dynamics/closure.h"
#include "dynamics/recurrence.h"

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

static RecurrenceKind kind_of_rotation(double rotation) {
    static Row period = {1};
    static SeriesValues turns;
    static const Block block = {.angle_periods = &period};
    const OrbitSeries series = {
        .values = &turns, .count = 100, .variables = 1, .block = &block, .scales = &period};
    double origin;
    Recurrence recurrence = {.origin = &origin};
    recurrence_clear(&recurrence, 1e-9);
    for (size_t step = 0; step < 2000; step++) {
        turns[step % 100] = (double)step * rotation;
        if (step % 100 == 99)
            recurrence_add(&recurrence, &series);
    }
    return recurrence_kind(&recurrence);
}

Test(closure, a_torus_recurs_but_never_closes) {
    cr_expect_eq(kind_of_rotation((sqrt(5) - 1) / 2), RECURRENCE_FILLING);
    cr_expect_eq(kind_of_rotation(100.0 / 301), RECURRENCE_CLOSED);
    cr_expect_eq(kind_of_rotation(100.0 / 301 + 1e-8), RECURRENCE_SPARSE);
}
