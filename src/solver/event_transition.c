/* Passing a switch: its new mode, the switches and resets that follow from that, and the tangents.
 *
 * A nearby orbit meets the switch later by tau = -(N . v) / (rate of the level). So a tangent v
 * goes to v + f tau on the switch, through the resets' derivative, and back by the new f tau.
 * Together that is the saltation matrix. */
#include "solver/event_modes.h"

#include <math.h>
#include <string.h>

/* A result below this share of its terms is their round-off. It is taken as 0, so that a direction
 * which a switch removes is seen to be gone. */
#define CANCELLATION (16 * DBL_EPSILON)

#define PROJECTION_ROUND_OFF 1e-13 /* the same after an elimination, which magnifies it */

enum { MAX_ROUNDS = 200 }; /* of changes for each switch, beyond which no modes will agree */

/* to = from, or to + from * factor if there is one, in the lanes of `mask`. */
LANE_KERNEL static void update(Row *to, Row *from, const double *factor, size_t count,
                               const double *mask, size_t lanes) {
    for (size_t i = 0; i < count; i++)
        EACH_LANE(lane, lanes) {
            const double before = to[i][lane];
            const double after = factor ? fma(from[i][lane], factor[lane], before) : from[i][lane];
            const double kept = fabs(after) <= CANCELLATION * fabs(before) ? 0 : after;
            to[i][lane] = mask[lane] != 0 ? kept : before;
        }
}

static Row *tangent_of(const Integrator *it, size_t index) {
    return it->state + (1 + index) * it->scheme->variables;
}

/* Runs a kernel whose seed is a tangent, with a shift of the time. */
static void run_on_tangent(const Integrator *it, const Kernel *kernel, size_t index,
                           const double *shift) {
    Row *seed = it->inputs.frame + it->events->kernels->seed_slot;
    memcpy(seed, shift, sizeof(Row));
    rows_copy(seed + 1, tangent_of(it, index), it->scheme->variables, it->lanes);
    kernel_run(kernel, it->inputs.frame, it->events->spare, 1, it->lanes);
}

static void apply_resets(const Integrator *it, const double *mask) {
    Events *events = it->events;
    const size_t n = it->scheme->variables;
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (mask[lane] != 0 && events->modes[0][lane] == PHASE_PENDING &&
            events->jumped[lane] == 0) {
            events->jumped[lane] = 1;
            for (size_t i = 0; i < n; i++)
                events->before_jump[i][lane] = it->state[i][lane];
        }
    for (size_t j = 0; j < it->scheme->tangents; j++) {
        run_on_tangent(it, events->kernels->reset, j, events->shifts[j]);
        rows_copy_where(tangent_of(it, j), events->spare + n, n, mask, it->lanes);
    }
    if (it->scheme->tangents == 0)
        kernel_run(events->kernels->reset, it->inputs.frame, events->spare, 1, it->lanes);
    rows_copy_where(it->state, events->spare, n, mask, it->lanes);
}

/* Changes modes and fires resets until nothing more follows. The probe is then up to date. */
static void settle(Integrator *it, const double *mask) {
    const Events *events = it->events;
    const size_t max_rounds = MAX_ROUNDS * (events->kernels->count + 1);
    Row open, firing;
    memcpy(open, mask, sizeof open);
    for (size_t round = 0; row_any(open, it->lanes); round++) {
        events_probe(it);
        row_fill(firing, 0);
        for (size_t lane = 0; lane < it->lanes; lane++) {
            if (open[lane] == 0)
                continue;
            if (!modes_follow_levels(it, lane)) {
                firing[lane] = modes_choose_resets(it, lane);
                open[lane] = firing[lane] != 0 || modes_choose_sides(it, lane);
            }
            if (open[lane] != 0 ? round == max_rounds : (*events->ambiguous)[lane] != 0) {
                modes_fail(it, lane, FAILURE_AMBIGUOUS);
                open[lane] = 0;
            }
        }
        if (row_any(firing, it->lanes))
            apply_resets(it, firing);
    }
}

/* Brings the modes into line with the levels, and counts none as crossed. */
static void follow_quietly(const Integrator *it, const double *mask) {
    for (bool changed = true; changed;) {
        events_probe(it);
        changed = false;
        for (size_t lane = 0; lane < it->lanes; lane++)
            changed |= mask[lane] != 0 && modes_follow_levels(it, lane);
    }
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (mask[lane] != 0)
            modes_begin(it->events, lane);
}

/* A state that was taken from an orbit at a stop, as in a band of static friction, may lie on
 * either side of it by round-off. It is put on the side that holds it. */
static void prefer_holding_side(const Integrator *it, const double *mask, size_t k, double side) {
    const Events *events = it->events;
    double *mode = events_row(events, k, SWITCH_MODE);
    Row tried = {0}, before;
    for (size_t lane = 0; lane < it->lanes; lane++) {
        before[lane] = mode[lane];
        tried[lane] = mask[lane] != 0 && events->modes[0][lane] != PHASE_INITIAL &&
                      mode[lane] != side && events->rates[k][lane] != 0 &&
                      fabs(events->levels[k][lane]) <= CANCELLATION * events->round_off[k][lane];
        mode[lane] = tried[lane] != 0 ? side : mode[lane];
    }
    if (!row_any(tried, it->lanes))
        return;
    events_probe(it);
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (tried[lane] != 0 && events->rates[k][lane] == 0)
            events_row(events, k, SWITCH_EDGE)[lane] = -side;
        else
            mode[lane] = before[lane];
    events_probe(it);
}

static void find_modes(Integrator *it, const double *mask) {
    Events *events = it->events;
    for (size_t j = 0; j < it->scheme->tangents; j++)
        row_fill(events->shifts[j], 0);
    Row arriving = {0};
    for (size_t lane = 0; lane < it->lanes; lane++) {
        if (mask[lane] == 0)
            continue;
        modes_begin(events, lane);
        for (size_t row = 1; row < events->kernels->mode_rows; row++)
            events->modes[row][lane] = 0;
        for (size_t k = 0; k < events->kernels->count; k++)
            events->known[k][lane] = NAN;
        arriving[lane] = events->modes[0][lane] == PHASE_ARRIVING;
    }
    follow_quietly(it, mask);
    if (row_any(arriving, it->lanes)) {
        for (size_t lane = 0; lane < it->lanes; lane++)
            if (arriving[lane] != 0)
                modes_step_back(events, lane);
        follow_quietly(it, arriving);
    }
    for (size_t k = 0; k < events->kernels->count; k++)
        if (events->kernels->traits[k].slider != NO_SLIDER &&
            !events->kernels->switching.switches.items[k].is_floor)
            for (int side = -1; side <= 1; side += 2)
                prefer_holding_side(it, mask, k, side);
    settle(it, mask);
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (mask[lane] != 0)
            modes_end(it, lane);
}

/* Sliding ends with no jump in the flow, and an orbit that has not left a switch is not shifted. */
void events_tangents_to_switch(Integrator *it, const double *mask) {
    const Events *events = it->events;
    events_probe(it);
    for (size_t j = 0; j < it->scheme->tangents; j++) {
        run_on_tangent(it, events->kernels->changes, j, zero_row);
        for (size_t lane = 0; lane < it->lanes; lane++) {
            if (mask[lane] == 0)
                continue;
            const size_t k = modes_first_pending(events, lane);
            const double shift = -events->spare[k][lane] / events->rates[k][lane];
            events->shifts[j][lane] = isfinite(shift) &&
                                              events_row(events, k, SWITCH_SLIDING)[lane] == 0 &&
                                              events_row(events, k, SWITCH_EDGE)[lane] == 0
                                          ? shift
                                          : 0;
        }
        update(tangent_of(it, j), events->slope, events->shifts[j], it->scheme->variables, mask,
               it->lanes);
    }
}

/* A reset that leaves its level as it is would hand the root's round-off on to the next event, and
 * a ball would gain that height at every bounce. So the state is moved along the flow onto it. */
static void remove_root_error(const Integrator *it, const double *mask) {
    const Events *events = it->events;
    Row shift = {0};
    for (size_t lane = 0; lane < it->lanes; lane++) {
        if (mask[lane] == 0)
            continue;
        const size_t k = modes_first_pending(events, lane);
        const double own = -events->levels[k][lane] / events->rates[k][lane];
        if (events->kernels->traits[k].has_resets && events->kernels->traits[k].reads_state &&
            fabs(own) <= events_time_slack(it->time[lane]))
            shift[lane] = own;
    }
    if (!row_any(shift, it->lanes))
        return;
    update(it->state, events->slope, shift, it->scheme->variables, shift, it->lanes);
    events_probe(it);
}

/* Switches that a step ends on together are passed one by one, each with its own shift of time. */
static void pass_pending(Integrator *it, const double *mask) {
    const Events *events = it->events;
    events_tangents_to_switch(it, mask);
    if (events->kernels->reset)
        remove_root_error(it, mask);
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (mask[lane] != 0)
            modes_cross_pending(it, lane);
    settle(it, mask);
    for (size_t j = 0; j < it->scheme->tangents; j++) {
        EACH_LANE(lane, it->lanes)
            events->shifts[j][lane] = -events->shifts[j][lane];
        update(tangent_of(it, j), events->slope, events->shifts[j], it->scheme->variables, mask,
               it->lanes);
    }
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (mask[lane] != 0)
            modes_end(it, lane);
}

/* Where oblique switches leave a vector no direction, its round-off is spread over all its rows. */
LANE_KERNEL static void drop_if_cancelled(Row *after, Row *before, Row *per_unit, size_t count,
                                          size_t lanes) {
    Row left = {0}, was = {0};
    for (size_t i = 0; i < count; i++)
        EACH_LANE(lane, lanes) {
            left[lane] += per_unit[i][lane] * fabs(after[i][lane]);
            was[lane] += per_unit[i][lane] * fabs(before[i][lane]);
        }
    for (size_t i = 0; i < count; i++)
        EACH_LANE(lane, lanes)
            after[i][lane] *= left[lane] > PROJECTION_ROUND_OFF * was[lane];
}

/* Keeps the state on the switches that it slides along, and the tangents within them. */
static void project(const Integrator *it) {
    Events *events = it->events;
    const Filippov *filippov = &events->kernels->filippov;
    const size_t n = it->scheme->variables;
    row_fill(events->sliding, 0);
    for (size_t j = 0; j < filippov->sliders.count; j++) {
        const double *own = events_row(events, filippov->sliders.items[j].index, SWITCH_SLIDING);
        EACH_LANE(lane, it->lanes)
            events->sliding[lane] += own[lane] * it->trying[lane];
    }
    if (!row_any(events->sliding, it->lanes))
        return;
    for (size_t j = 0; j < it->scheme->tangents; j++) {
        run_on_tangent(it, events->kernels->project, j, zero_row);
        drop_if_cancelled(events->spare + n, tangent_of(it, j), it->inputs.inverse_units, n,
                          it->lanes);
        update(tangent_of(it, j), events->spare + n, NULL, n, events->sliding, it->lanes);
    }
    if (it->scheme->tangents == 0)
        kernel_run(events->kernels->project, it->inputs.frame, events->spare, 1, it->lanes);
    update(it->state, events->spare, NULL, n, events->sliding, it->lanes);
}

static void clear_discrete_tangents(const Integrator *it) {
    const Model *model = it->events->kernels->switching.model;
    for (size_t i = 0; model->resets.count > 0 && i < it->scheme->variables; i++)
        for (size_t j = 0; model->variables.items[i].is_discrete && j < it->scheme->tangents; j++)
            EACH_LANE(lane, it->lanes)
                tangent_of(it, j)[i][lane] = it->trying[lane] != 0 ? 0 : tangent_of(it, j)[i][lane];
}

LANE_KERNEL static bool find_phases(double *mask, const Integrator *it, EventPhase first,
                                    EventPhase last) {
    const double *phase = it->events->modes[0];
    EACH_LANE(lane, it->lanes) {
        const double trying = it->trying[lane];
        mask[lane] = ((phase[lane] >= (double)first) & (phase[lane] <= (double)last)) ? trying : 0;
    }
    return row_any(mask, it->lanes);
}

void events_find_modes(Integrator *it) {
    Row mask = {0};
    if (find_phases(mask, it, PHASE_UNKNOWN, PHASE_ARRIVING))
        find_modes(it, mask);
}

LANE_KERNEL void events_pass(Integrator *it) {
    Events *events = it->events;
    Row mask = {0};
    EACH_LANE(lane, it->lanes) {
        events->passed[lane] *= 1 - it->moved[lane];
        events->jumped[lane] *= 1 - it->moved[lane];
    }
    clear_discrete_tangents(it);
    events_find_modes(it);
    while (find_phases(mask, it, PHASE_PENDING, PHASE_PENDING))
        pass_pending(it, mask);
    clear_discrete_tangents(it);
    if (events->kernels->project)
        project(it);
}
