/* What the tests of events check in a run of one point. */
#pragma once

#include "dynamics/outcome.h"
#include "solver/integrator.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>

#define VALUES(...) (const double[]){__VA_ARGS__}, COUNT_OF(((const double[]){__VA_ARGS__}))

static const char *const adaptive_solvers[] = {"auto", "dopri5", "radau", "rosenbrock"};

/* The dataset must end with these values. */
static inline void expect_last(Computed run, const char *dataset, double tolerance,
                               const double *expected, size_t count) {
    cr_assert_geq(count_of(run, dataset), count, "%s", run.command);
    const double *actual = values_of(run, dataset) + count_of(run, dataset) - count;
    for (size_t i = 0; i < count; i++)
        cr_expect(actual[i] == expected[i] || fabs(actual[i] - expected[i]) <= tolerance,
                  "%s[%zu] is %.15g, not %.15g within %g, in %s", dataset, i, actual[i],
                  expected[i], tolerance, run.command);
}

/* It must hold these and no others. */
static inline void expect_all(Computed run, const char *dataset, double tolerance,
                              const double *expected, size_t count) {
    cr_expect_eq(count_of(run, dataset), count, "%s has %zu values, not %zu, in %s", dataset,
                 count_of(run, dataset), count, run.command);
    expect_last(run, dataset, tolerance, expected, count);
}

static inline void expect_stop(Computed run, PointStatus status, Failure cause, double time,
                               double tolerance) {
    expect_all(run, "status", 0, VALUES(status));
    expect_all(run, "stop_cause", 0, VALUES(cause));
    expect_all(run, "stop_time", tolerance, VALUES(time));
}

static inline void expect_cycle(Computed run, double time, double multiplier, double tolerance) {
    expect_all(run, "regime", 0, VALUES(REGIME_PERIODIC));
    expect_all(run, "period_time", tolerance, VALUES(time));
    expect_all(run, "multiplier", tolerance, VALUES(multiplier));
}
