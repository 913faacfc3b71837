/* A reference solution at the limit of double precision, kept as its dense output. */
#include "accuracy/truth.h"
#include "dynamics/motion.h"
#include "solver/events.h"

#include <float.h>
#include <math.h>

#define FINE_TOLERANCE 1e-14
#define COARSE_TOLERANCE 1e-13
#define ABSOLUTE_SHARE 1e-3 /* of each tolerance, times each variable's scale */

/* The reference is trusted while the two agree to this share of the solution's size. */
#define TRUSTED 1e-5

/* A run contradicts it by missing it by this many times its error, and by more than the round-off
 * of many short steps, as a share of its size. */
#define CONTRADICTION 100.0
#define MANY_ROUNDINGS 1e-10

enum { MAX_STORED = 1 << 23, STEPS_BETWEEN_REPORTS = 4096 };

static void keep_step(Truth *truth, Arena *arena, const Interpolant *interpolant) {
    const Integrator *it = interpolant->integrator;
    interpolant_fit(interpolant);
    if (it->events && it->events->jumped[0] != 0 && truth->steps.count > 0)
        PUSH(arena, truth->resets, truth->steps.count / truth_step_width(truth));
    PUSH(arena, truth->steps, it->start_time[0]);
    PUSH(arena, truth->steps, it->step[0]);
    for (size_t i = 0; i < truth->variables; i++)
        PUSH(arena, truth->steps, it->start[i][0]);
    for (size_t i = 0; i < truth->variables * truth->degree; i++)
        PUSH(arena, truth->steps, interpolant->terms[i][0]);
}

/* `states` has room for two. */
static void compare_step(Truth *truth, double *states, const Block *block, double end) {
    double *own = states + truth->variables;
    truth_at(states, truth, NULL, block->time[0]);
    lane_gather(own, block->state, truth->variables, 0);
    for (size_t i = 0; i < truth->variables; i++)
        truth->size = fmax(truth->size, fabs(states[i]));
    truth->error = fmax(truth->error, truth_distance(truth, block->time[0], own, states));
    /* Trust returns if the solution outgrows the error, as it does after the foot of a pulse. */
    if (truth->error > TRUSTED * truth->size)
        truth->horizon = fmin(truth->horizon, block->integrators[0]->start_time[0]);
    else
        truth->horizon = end, truth->trusted_error = truth->error;
}

static const char *why_it_stopped(const Block *block) {
    switch (block->failure[0]) {
    case FAILURE_ZENO: return "events pile up";
    case FAILURE_AMBIGUOUS: return "the switches leave the flow undecided";
    default: return "the solution escapes or is singular";
    }
}

/* The fine run is stored, and a coarse one is compared with it. */
static fg_status run(Truth *truth, const Plan *plan, System system, double end, bool fine,
                     Diagnostic *diagnostic) {
    const double tolerance = fine ? FINE_TOLERANCE : COARSE_TOLERANCE;
    reporter_begin(plan->reporter, fine ? "computing the reference" : "checking the reference");
    system_set_tolerances(&system, tolerance, ABSOLUTE_SHARE * tolerance, true);
    Block *block = block_new(plan->arena, &system);
    block_load(block, system.spec.grid, 0, 1);
    Integrator *integrator = motion_begin(block, system.schemes);
    const Interpolant interpolant = interpolant_new(plan->arena, integrator);
    double *states = NEW(plan->arena, double, 2 * truth->variables);
    truth->degree = interpolant.degree;
    Row until;
    row_fill(until, end);
    for (size_t attempt = 1; motion_step(block, integrator, until); attempt++) {
        if (integrator->moved[0] != 0 && fine)
            keep_step(truth, plan->arena, &interpolant);
        else if (integrator->moved[0] != 0)
            compare_step(truth, states, block, end);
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
        return FAIL(
            diagnostic,
            "there is no reference solution beyond t = %.10g, where %s; choose a shorter --time",
            block->time[0], why_it_stopped(block));
    return FG_OK;
}

fg_status truth_compute_reference(Truth *truth, const Plan *plan, const System *system, double end,
                                  Diagnostic *diagnostic) {
    *truth = (Truth){.exact = truth->exact, .variables = truth->variables, .horizon = end};
    TRY(run(truth, plan, *system, end, true, diagnostic));
    TRY(run(truth, plan, *system, end, false, diagnostic));
    /* The two may agree to the last bit, and neither is better than its round-off. */
    truth->error = fmax(truth->error, truth->size > 0 ? DBL_EPSILON * truth->size
                                                      : ABSOLUTE_SHARE * FINE_TOLERANCE);
    return FG_OK;
}

fg_status truth_confirm_reference(Truth *truth, bool *replaced, const Plan *plan,
                                  const System *system, double end, double step,
                                  Diagnostic *diagnostic) {
    System closer = *system;
    closer.spec.dt = step;
    Truth other = *truth;
    other.error = 0;
    TRY(run(&other, plan, closer, truth->horizon, false, diagnostic));
    const bool is_wrong =
        other.error > fmax(CONTRADICTION * truth->trusted_error, MANY_ROUNDINGS * truth->size);
    const double needed = (end - system->spec.start) / step * (double)truth_step_width(truth);
    const bool fits = (double)truth->steps.count + needed < MAX_STORED;
    if (is_wrong && !fits)
        return FAIL(
            diagnostic,
            "steps of %g find a narrow feature that the reference solution passed over, and "
            "a reference needs too many of them; choose a shorter --time",
            step);
    /* A horizon may also come from a feature that only one of the first two runs saw. */
    *replaced = fits && (is_wrong || truth->horizon < end);
    if (*replaced)
        TRY(truth_compute_reference(&other, plan, &closer, end, diagnostic));
    *replaced &= is_wrong || other.horizon == end;
    if (*replaced)
        *truth = other;
    return FG_OK;
}
