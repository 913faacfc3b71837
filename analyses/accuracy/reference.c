/* A reference solution at the limit of double precision, kept as its dense output. */
#include "accuracy/truth.h"
#include "dynamics/motion.h"
#include "solver/interpolant.h"

#include <math.h>

#define FINE_TOLERANCE 1e-14
#define COARSE_TOLERANCE 1e-13

/* The reference is trusted while the two agree to this share of the solution's size. */
#define TRUSTED 1e-5

enum { MAX_STORED = 1 << 23, STEPS_BETWEEN_REPORTS = 4096 };

static size_t step_width(const Truth *truth) {
    return 2 + truth->variables * (1 + truth->degree);
}

void truth_at(double *state, const Truth *truth, const Observer *observer, double time) {
    const size_t n = truth->variables, width = step_width(truth);
    if (truth->is_exact) {
        const double *values = observer_evaluate(observer, 0, time, NULL);
        for (size_t i = 0; i < n; i++)
            state[i] = values[i];
        return;
    }
    size_t low = 0;
    for (size_t high = truth->steps.count / width; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        *(truth->steps.items[middle * width] <= time ? &low : &high) = middle;
    }
    const double *step = truth->steps.items + low * width;
    for (size_t i = 0; i < n; i++)
        state[i] = step[2 + i] + interpolant_change(step + 2 + n + i, n, truth->degree,
                                                    (time - step[0]) / step[1]);
}

static void keep_step(Truth *truth, Arena *arena, const Interpolant *interpolant) {
    const Integrator *it = interpolant->integrator;
    interpolant_fit(interpolant);
    PUSH(arena, truth->steps, it->start_time[0]);
    PUSH(arena, truth->steps, it->step[0]);
    for (size_t i = 0; i < truth->variables; i++)
        PUSH(arena, truth->steps, it->start[i][0]);
    for (size_t i = 0; i < truth->variables * truth->degree; i++)
        PUSH(arena, truth->steps, interpolant->terms[i][0]);
}

static void compare_step(Truth *truth, double *state, double *size, const Block *block) {
    truth_at(state, truth, NULL, block->time[0]);
    for (size_t i = 0; i < truth->variables; i++) {
        *size = fmax(*size, fabs(state[i]));
        truth->error = fmax(truth->error, fabs(state[i] - block->state[i][0]));
    }
    if (truth->error > TRUSTED * *size)
        truth->horizon = fmin(truth->horizon, block->integrators[0]->start_time[0]);
}

/* The fine run is stored, and the coarse one is compared with it. */
static fg_status run(Truth *truth, const Plan *plan, const System *shared, double end, bool fine,
                     Diagnostic *diagnostic) {
    System system = *shared;
    const double tolerance = fine ? FINE_TOLERANCE : COARSE_TOLERANCE;
    system_set_tolerances(&system, tolerance, 1e-3 * tolerance);
    Block *block = block_new(plan->arena, &system);
    block_load(block, system.spec.grid, 0, 1);
    Integrator *integrator = motion_begin(block, system.schemes);
    const Interpolant interpolant = interpolant_new(plan->arena, integrator);
    double *state = NEW(plan->arena, double, truth->variables), size = 0;
    truth->degree = interpolant.degree;
    Row until;
    row_fill(until, end);
    for (size_t attempt = 1; motion_step(block, integrator, until); attempt++) {
        if (integrator->moved[0] != 0 && fine)
            keep_step(truth, plan->arena, &interpolant);
        else if (integrator->moved[0] != 0)
            compare_step(truth, state, &size, block);
        if (truth->steps.count > MAX_STORED)
            return FAIL(diagnostic,
                        "the reference solution needs too many steps to go beyond t = %g; "
                        "choose a shorter --time",
                        block->time[0]);
        if (attempt % STEPS_BETWEEN_REPORTS == 0 &&
            !reporter_progress(plan->reporter, block->time[0] - system.spec.start,
                               end - system.spec.start))
            return CANCEL(diagnostic, "stopped before the reference solution was ready");
    }
    if (block->active[0] == 0)
        return FAIL(diagnostic,
                    "there is no reference solution beyond t = %.10g, where the solution "
                    "escapes or is singular; choose a shorter --time",
                    block->time[0]);
    return FG_OK;
}

fg_status truth_compute_reference(Truth *truth, const Plan *plan, const System *system, double end,
                                  Diagnostic *diagnostic) {
    TRY(run(truth, plan, system, end, true, diagnostic));
    return run(truth, plan, system, end, false, diagnostic);
}
