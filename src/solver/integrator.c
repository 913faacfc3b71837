#include "solver/integrator.h"

#include "solver/attempt.h"
#include "solver/events.h"
#include "solver/radau.h"
#include "solver/swamping.h"
#include "solver/taylor.h"

#include <math.h>
#include <string.h>

Integrator *integrator_new(Arena *arena, const Scheme *scheme, IntegratorInputs inputs) {
    const Method *method = scheme->choice.method;
    const size_t width = scheme->width, n = scheme->variables;

    Integrator *integrator = NEW(arena, Integrator, 1);
    integrator->scheme = scheme;
    integrator->inputs = inputs;

    integrator->time = inputs.frame[scheme->time_slot];
    integrator->state = inputs.frame + scheme->time_slot + 1;
    integrator->stage_time = inputs.frame[scheme->stage_slot];
    integrator->stage = inputs.frame + scheme->stage_slot + 1;
    integrator->clock = inputs.frame + scheme->clock_slot;
    integrator->start = NEW(arena, Row, width);
    integrator->end = inputs.frame + scheme->attempt_slot;
    integrator->spare = NEW(arena, Row, 2 * width);
    integrator->weights = NEW(arena, Row, n);
    integrator->slopes = integrator->end + ATTEMPT_SLOPES * width;
    if (method->rosenbrock)
        integrator->increments = NEW(arena, Row, ROSENBROCK_STAGES * width);
    if (method_memory(method))
        integrator->history = NEW(arena, Row, (MAX_ADAMS_STEPS + 1) * width);
    if (scheme->jacobian)
        integrator->jacobian = NEW(arena, Row, sparsity_count(&scheme->pattern) + width);
    if (scheme->has_dense_factors)
        integrator->lu = lane_lu_new(arena, n);
    if (scheme->radau)
        integrator->radau = radau_new(arena, scheme);
    if (scheme->taylor)
        integrator->series = taylor_series_new(arena, scheme);
    if (scheme->events)
        integrator->events = events_new(arena, integrator);
    return integrator;
}

void integrator_reset(Integrator *integrator, size_t lanes) {
    memset(integrator, 0, offsetof(Integrator, start));
    if (integrator->events)
        memset(integrator->events, 0, offsetof(Events, before_jump));
    integrator->lanes = lanes;
    row_fill(integrator->stiff, method_is_stiff(integrator->scheme->choice.method));
    integrator_resume(integrator);
}

void integrator_forget(Integrator *it, const double *mask) {
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (mask[lane] != 0) {
            it->series_step[lane] = it->series_failures[lane] = 0;
            it->proposal[lane] = it->rejected[lane] = it->steps_for[lane] =
                it->steps_against[lane] = 0;
            it->stiff[lane] = method_is_stiff(it->scheme->choice.method);
            it->remembered[lane] *= !it->radau;
            it->extra_waits[lane] = 0;
        }
}

void integrator_resume(Integrator *integrator) {
    memcpy(integrator->clock[CLOCK_STEP], integrator->inputs.dt, sizeof(Row));
    memcpy(integrator->clock[CLOCK_ORIGIN], integrator->time, sizeof(Row));
    row_fill(integrator->clock[CLOCK_COUNT], 0);
    row_fill(integrator->remembered, 0);
    row_fill(integrator->off_grid, 0);
    row_fill(integrator->failure, FAILURE_NONE);
    if (integrator->inputs.tolerances)
        row_fill(integrator->inputs.tolerances->phase, 0);
}

/* Times are origin + count * dt, so they do not drift. A step within round-off of `until` is a
 * regular one that ends there. */
LANE_KERNEL static void plan_fixed_step(Integrator *it, const double *until) {
    EACH_LANE(lane, it->lanes) {
        const double dt = it->inputs.dt[lane], goal = until[lane];
        const double end = fma(it->clock[CLOCK_COUNT][lane] + 1, dt, it->clock[CLOCK_ORIGIN][lane]);
        const double slack = integrator_slack(dt, goal);
        const double arrival = end >= goal - slack ? goal : end,
                     rest = arrival - it->start_time[lane];
        const double on_grid = 1 - it->off_grid[lane], regular = end <= goal + slack ? on_grid : 0;
        it->regular[lane] = regular;
        it->end_time[lane] = arrival;
        it->step[lane] = regular != 0 ? dt : rest;
    }
}

LANE_KERNEL static void plan_adaptive_step(Integrator *it, const double *until) {
    EACH_LANE(lane, it->lanes)
        plan_adaptive_lane(it, lane, until[lane], true);
}

/* A step that is shorter than the time can show moves the state alone. */
LANE_KERNEL static void plan_tiny_step(Integrator *it) {
    EACH_LANE(lane, it->lanes) {
        const double step = it->step[lane], proposal = it->proposal[lane];
        const bool fine =
            (proposal < events_time_slack(it->start_time[lane])) & (it->regular[lane] != 0);
        it->step[lane] = fine ? proposal : step;
    }
}

/* The fused kernel steps the frame in place, so the lanes that wait are put back. */
static void explicit_attempt(Integrator *it) {
    const size_t width = it->scheme->width;
    Row count;
    rows_copy(&count, &it->clock[CLOCK_COUNT], 1, it->lanes);
    rows_copy(&it->clock[CLOCK_STEP], &it->step, 1, it->lanes);
    kernel_run(it->scheme->step, it->inputs.frame, NULL, 1, it->lanes);
    rows_copy(&it->clock[CLOCK_COUNT], &count, 1, it->lanes);
    rows_copy(it->end, it->state, width, it->lanes);
    rows_copy(it->state, it->start, width, it->lanes);
    count_evaluations(it, it->trying, (double)it->scheme->choice.method->tableau->stages);
}

LANE_KERNEL static void tick_clock(Integrator *it, const double *moved) {
    double *origin = it->clock[CLOCK_ORIGIN], *count = it->clock[CLOCK_COUNT];
    EACH_LANE(lane, it->lanes) {
        const bool restarts = moved[lane] > it->regular[lane];
        const double end = it->end_time[lane], before = origin[lane];
        const double remembered = it->remembered[lane] + moved[lane];
        const double counted = count[lane] + moved[lane];
        origin[lane] = restarts ? end : before;
        count[lane] = restarts ? 0 : counted;
        it->remembered[lane] = restarts ? 0 : remembered;
    }
}

static void take_fixed_step(Integrator *it, const double *until) {
    const Family family = it->scheme->choice.method->family;
    plan_fixed_step(it, until);
    rows_copy(&it->moved, &it->trying, 1, it->lanes);
    if (family == FAMILY_EXPLICIT)
        explicit_attempt(it);
    else if (family == FAMILY_ADAMS)
        adams_attempt(it);
    else
        implicit_attempt(it);
    if (!it->events) {
        tick_clock(it, it->moved);
        return;
    }
    events_locate(it);
    /* Where the steps are shown they keep their grid. Elsewhere they count from the last event, so
     * that every turn of a cycle is stepped alike. */
    const double keeps_grid = it->scheme->choice.blind;
    Row arrived;
    EACH_LANE(lane, it->lanes) {
        const double cut = it->events->cut[lane] * keeps_grid;
        arrived[lane] = it->moved[lane] * (1 - cut);
        it->regular[lane] *= 1 - it->events->cut[lane];
        it->off_grid[lane] = it->moved[lane] != 0 ? cut : it->off_grid[lane];
    }
    tick_clock(it, arrived);
}

LANE_KERNEL static void choose_methods(Integrator *it) {
    if (it->scheme->taylor)
        taylor_choose_lanes(it);
    Row others;
    EACH_LANE(lane, it->lanes) {
        others[lane] = it->trying[lane] - it->used_series[lane];
        it->used_stiff[lane] = others[lane] * it->stiff[lane];
        it->used_pair[lane] = others[lane] - it->used_stiff[lane];
    }
    const bool any_other = row_any(others, it->lanes);
    it->any_series = it->scheme->taylor && (!any_other || row_any(it->used_series, it->lanes));
    it->any_pair = any_other && row_any(it->used_pair, it->lanes);
    it->any_stiff = any_other && row_any(it->used_stiff, it->lanes);
}

static void take_adaptive_step(Integrator *it, const double *until) {
    control_first_step(it);
    tolerances_review(it->inputs.tolerances, &it->scheme->choice, it->trying, it->proposal,
                      it->rejected, it->failure);
    choose_methods(it);
    if (it->any_pair || it->any_stiff) {
        plan_adaptive_step(it, until);
        if (it->scheme->takes_tiny_steps)
            plan_tiny_step(it);
    }
    if (it->any_pair) {
        embedded_attempt(it);
        count_evaluations(it, it->used_pair,
                          (double)it->scheme->choice.method->tableau->stages + 1);
    }
    if (it->any_stiff)
        (scheme_uses_radau(it->scheme) ? radau_attempt : rosenbrock_attempt)(it);
    if (it->any_series)
        taylor_attempt(it, until);
    control_judge(it);
    swamping_prevent_underflow(it->inputs.tolerances, it->end);
    if (it->scheme->choice.method->family == FAMILY_SWITCHING && scheme_can_be_stiff(it->scheme))
        stiffness_review(it);
    if (it->events)
        events_locate(it);
}

LANE_KERNEL static void begin_step(Integrator *it, const double *active, const double *until) {
    EACH_LANE(lane, it->lanes) {
        it->start_time[lane] = it->time[lane];
        it->trying[lane] =
            ((active[lane] != 0) & (it->failure[lane] == 0) & (it->time[lane] < until[lane])) ? 1
                                                                                              : 0;
    }
}

LANE_KERNEL static void end_step(Integrator *it) {
    EACH_LANE(lane, it->lanes) {
        const double start = it->start_time[lane], end = it->end_time[lane];
        it->time[lane] = it->moved[lane] != 0 ? end : start;
    }
    rows_copy_where(it->state, it->end, it->scheme->width, it->moved, it->lanes);
}

bool integrator_step(Integrator *integrator, const double *active, const double *until) {
    begin_step(integrator, active, until);
    if (!row_any(integrator->trying, integrator->lanes))
        return false;
    if (integrator->events)
        events_pass(integrator);
    rows_copy(integrator->start, integrator->state, integrator->scheme->width, integrator->lanes);
    if (method_is_adaptive(integrator->scheme->choice.method))
        take_adaptive_step(integrator, until);
    else
        take_fixed_step(integrator, until);
    end_step(integrator);
    return true;
}
