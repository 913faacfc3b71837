/* Passing a switch: its new mode, the switches and resets that follow from that, and the tangents.
 *
 * A nearby orbit meets the switch later by tau = -(N . v) / (rate of the level). So a tangent v
 * goes to v + f tau on the switch, through the resets' derivative, and back by the new f tau.
 * Together that is the saltation matrix. */
#include "solver/events.h"

#include <math.h>
#include <string.h>

/* A result below this share of its terms is their round-off. It is taken as 0, so that a direction
 * which a switch removes is seen to be gone. */
#define CANCELLATION (16 * DBL_EPSILON)

/* Events have piled up if more than this many, and 4 for each switch, fall within a share of the
 * time, or of a fixed step. */
#define MAX_BURST 32.0
#define BURST_SHARE_OF_TIME 1e-12
#define BURST_SHARE_OF_STEP 1e-2

/* A switch's side is tried both ways and then by sliding. After more changes it is left as it is.
 */
#define SETTLED 5.0

/* One switch in one lane. */
typedef struct {
    const Switch *own;
    const SwitchTraits *traits;
    double *mode, *sliding, *edge, *pending, *known, *crossed, *flips;
    double level, rate;
} LaneSwitch;

static LaneSwitch lane_switch(const Events *events, size_t k, size_t lane) {
    return (LaneSwitch){&events->kernels->switching.switches.items[k],
                        &events->kernels->traits[k],
                        events_row(events, k, SWITCH_MODE) + lane,
                        events_row(events, k, SWITCH_SLIDING) + lane,
                        events_row(events, k, SWITCH_EDGE) + lane,
                        events_row(events, k, SWITCH_PENDING) + lane,
                        events->known[k] + lane,
                        events->crossed[k] + lane,
                        events->flips[k] + lane,
                        events->levels[k][lane],
                        events->rates[k][lane]};
}

/* To the next mode down or up. A switch that slides is in its lower mode. */
static void cross(LaneSwitch s, double direction) {
    if (*s.sliding == 0 || direction > 0) {
        *s.mode = s.own->is_floor ? *s.mode + direction : direction;
        *s.edge = -direction;
    }
    *s.sliding = 0;
}

/* Takes up a level that has jumped, or is new. Returns whether the mode has changed. */
static bool follow_level(LaneSwitch s, double time) {
    const double edge = s.own->is_floor ? *s.mode + (*s.edge > 0) : 0, before = *s.mode;
    const bool stays_on = *s.edge != 0 && fabs(s.level - edge) <= fabs(*s.known - edge);
    const bool was_sliding = *s.sliding != 0, is_new = isnan(*s.known);
    *s.known = s.level;
    if (stays_on || isnan(s.level))
        return false;
    if (s.own->is_floor) {
        *s.mode = floor(s.level);
        *s.edge = -(s.level == *s.mode);
    } else {
        const bool on =
            s.level == 0 || (!is_new && fabs(s.level) <= fabs(s.rate) * events_time_slack(time));
        *s.mode = on ? 0 : copysign(1, s.level);
        *s.edge = on;
        if (*s.pending != 0 || (*s.mode != before && before != 0 && !was_sliding))
            *s.crossed = *s.pending != 0 ? *s.pending : -before;
    }
    *s.sliding = *s.pending = *s.flips = 0;
    return *s.mode != before || was_sliding;
}

/* A switch comes after those inside it, and waits for the next probe if one of them has changed. */
static bool follow_levels(const Integrator *it, size_t lane) {
    const Events *events = it->events;
    size_t changed_depth = SIZE_MAX;
    for (size_t k = 0; k < events->kernels->count; k++) {
        const size_t depth = events->kernels->switching.switches.items[k].depth;
        if (events->levels[k][lane] != events->known[k][lane] && depth <= changed_depth &&
            follow_level(lane_switch(events, k, lane), it->time[lane]))
            changed_depth = depth;
    }
    return changed_depth != SIZE_MAX;
}

/* As in XPPAUT, one reset may set off another, but each fires once in an instant. */
static bool choose_resets(const Integrator *it, size_t lane) {
    const Events *events = it->events;
    const Switching *switching = &events->kernels->switching;
    bool any = false;
    for (size_t r = 0; r < switching->model->resets.count; r++) {
        const Trigger trigger = switching->triggers[r];
        const double crossed = events->crossed[trigger.index][lane];
        const bool at_start =
            events->modes[0][lane] == PHASE_INITIAL && events->levels[trigger.index][lane] == 0;
        const bool fires =
            events->fired[r][lane] == 0 &&
            (trigger.direction == 0 ? crossed != 0 || at_start : crossed == trigger.direction);
        it->inputs.frame[events->kernels->fire_slot + r][lane] = fires;
        events->fired[r][lane] += fires;
        any |= fires;
    }
    return any;
}

/* Puts a level that is on its edge in the mode that it moves into, or lets it slide if each side
 * leads to the other. One that a reset has stopped stays on the side that it came from. */
static bool choose_side(const Events *events, LaneSwitch s, size_t lane) {
    if (*s.sliding != 0) {
        Row *pushes = events->pushes + 2 * s.traits->slider;
        if (pushes[0][lane] >= 0 && pushes[1][lane] >= 0)
            return false;
        cross(s, pushes[0][lane] >= 0 ? 1 : -1);
    } else if (!s.own->is_floor && *s.mode == 0) {
        if (!(fabs(s.rate) > 0))
            return false;
        cross(s, copysign(1, s.rate));
        return true;
    } else if (!(s.rate * *s.edge >= 0) ||
               (s.rate == 0 && *s.flips == 0 && !(s.traits->has_resets && *s.crossed != 0))) {
        return false;
    } else if (*s.flips == 0) {
        cross(s, *s.edge);
        *s.flips = s.rate == 0 ? SETTLED : 0;
    } else if (s.traits->slider != NO_SLIDER) {
        if (*s.edge < 0)
            cross(s, -1);
        *s.sliding = 1;
    } else {
        *s.flips = SETTLED;
    }
    ++*s.flips;
    return true;
}

static bool choose_sides(const Events *events, size_t lane) {
    for (size_t k = 0; k < events->kernels->count; k++)
        if (events_row(events, k, SWITCH_EDGE)[lane] != 0 && events->flips[k][lane] < SETTLED &&
            events_row(events, k, SWITCH_PENDING)[lane] == 0 &&
            choose_side(events, lane_switch(events, k, lane), lane))
            return true;
    return false;
}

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

static void fail(Integrator *it, size_t lane, Failure failure) {
    it->failure[lane] = failure;
    it->trying[lane] = 0;
}

/* Changes modes and fires resets until nothing more follows. The probe is then up to date. */
static void settle(Integrator *it, const double *mask) {
    const Events *events = it->events;
    const size_t max_rounds = (size_t)(MAX_BURST * SETTLED) * (events->kernels->count + 1);
    Row open, firing;
    memcpy(open, mask, sizeof open);
    for (size_t round = 0; row_any(open, it->lanes); round++) {
        events_probe(it);
        row_fill(firing, 0);
        for (size_t lane = 0; lane < it->lanes; lane++) {
            if (open[lane] == 0)
                continue;
            if (!follow_levels(it, lane)) {
                firing[lane] = choose_resets(it, lane);
                open[lane] = firing[lane] != 0 || choose_sides(events, lane);
            }
            if (open[lane] != 0 ? round == max_rounds : (*events->ambiguous)[lane] != 0) {
                fail(it, lane, FAILURE_AMBIGUOUS);
                open[lane] = 0;
            }
        }
        if (row_any(firing, it->lanes))
            apply_resets(it, firing);
    }
}

static void begin_transition(const Events *events, size_t lane) {
    for (size_t k = 0; k < events->kernels->count; k++) {
        events->known[k][lane] = events->levels[k][lane];
        events->crossed[k][lane] = events->flips[k][lane] = 0;
    }
    for (size_t r = 0; r < events->kernels->switching.model->resets.count; r++)
        events->fired[r][lane] = 0;
}

/* The switch that was passed last goes back, if that was within the window, and is passed again. */
static void step_back(const Events *events, size_t lane) {
    size_t latest = SIZE_MAX;
    double least = events->arrival_window;
    for (size_t k = 0; k < events->kernels->count; k++) {
        const LaneSwitch s = lane_switch(events, k, lane);
        const double since = (s.level - (s.own->is_floor ? *s.mode + (s.rate < 0) : 0)) / s.rate;
        if (since >= 0 && since < least && *s.sliding == 0)
            latest = k, least = since;
    }
    if (latest == SIZE_MAX)
        return;
    const LaneSwitch s = lane_switch(events, latest, lane);
    cross(s, -copysign(1, s.rate));
    *s.edge = 0;
    *s.pending = copysign(1, s.rate);
}

static size_t first_pending(const Events *events, size_t lane) {
    size_t k = 0;
    while (k < events->kernels->count && events_row(events, k, SWITCH_PENDING)[lane] == 0)
        k++;
    return k;
}

static void end_transition(const Integrator *it, size_t lane) {
    Events *events = it->events;
    events->modes[0][lane] =
        it->trying[lane] != 0 && first_pending(events, lane) < events->kernels->count
            ? PHASE_PENDING
            : PHASE_MOVING;
}

/* Brings the modes into line with the levels, and counts none as crossed. */
static void follow_quietly(const Integrator *it, const double *mask) {
    for (bool changed = true; changed;) {
        events_probe(it);
        changed = false;
        for (size_t lane = 0; lane < it->lanes; lane++)
            changed |= mask[lane] != 0 && follow_levels(it, lane);
    }
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (mask[lane] != 0)
            begin_transition(it->events, lane);
}

static void find_modes(Integrator *it, const double *mask) {
    Events *events = it->events;
    for (size_t j = 0; j < it->scheme->tangents; j++)
        row_fill(events->shifts[j], 0);
    Row arriving = {0};
    for (size_t lane = 0; lane < it->lanes; lane++) {
        if (mask[lane] == 0)
            continue;
        begin_transition(events, lane);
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
                step_back(events, lane);
        follow_quietly(it, arriving);
    }
    settle(it, mask);
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (mask[lane] != 0)
            end_transition(it, lane);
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
            const size_t k = first_pending(events, lane);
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

static void cross_pending(Integrator *it, size_t lane) {
    Events *events = it->events;
    const LaneSwitch s = lane_switch(events, first_pending(events, lane), lane);
    const double direction = *s.pending, time = it->time[lane];
    const bool was_sliding = *s.sliding != 0;
    begin_transition(events, lane);
    *s.pending = 0;
    if (s.traits->has_resets && *s.mode == -direction && !was_sliding && s.rate * direction < 0) {
        *s.edge = direction; /* Only round-off put it beyond, and a reset would turn it outward. */
    } else {
        *s.crossed = !was_sliding && *s.mode == -direction ? direction : 0;
        cross(s, direction);
    }
    if (s.own->has_zero_branch && *s.crossed != 0) /* as static friction does, it may hold there */
        *s.mode = 0;
    else if (was_sliding || (s.traits->slider == NO_SLIDER && !s.traits->has_resets))
        *s.flips = SETTLED;
    events->passed[lane] = 1;
    it->remembered[lane] = 0;
    it->switchings[lane] += s.traits->reads_state;
    const double window = method_is_adaptive(it->scheme->choice.method)
                              ? BURST_SHARE_OF_TIME * fabs(time)
                              : BURST_SHARE_OF_STEP * it->inputs.dt[lane];
    if (events_count_burst(&events->burst_start[lane], &events->burst_count[lane], time, window) >
        MAX_BURST + 4 * (double)events->kernels->count)
        fail(it, lane, FAILURE_ZENO);
}

/* A reset that leaves its level as it is would hand the root's round-off on to the next event, and
 * a ball would gain that height at every bounce. So the state is moved along the flow onto it. */
static void remove_root_error(const Integrator *it, const double *mask) {
    const Events *events = it->events;
    Row shift = {0};
    for (size_t lane = 0; lane < it->lanes; lane++) {
        if (mask[lane] == 0)
            continue;
        const LaneSwitch s = lane_switch(events, first_pending(events, lane), lane);
        const double own = -s.level / s.rate;
        if (s.traits->has_resets && s.traits->reads_state &&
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
            cross_pending(it, lane);
    settle(it, mask);
    for (size_t j = 0; j < it->scheme->tangents; j++) {
        EACH_LANE(lane, it->lanes)
            events->shifts[j][lane] = -events->shifts[j][lane];
        update(tangent_of(it, j), events->slope, events->shifts[j], it->scheme->variables, mask,
               it->lanes);
    }
    for (size_t lane = 0; lane < it->lanes; lane++)
        if (mask[lane] != 0)
            end_transition(it, lane);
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
        mask[lane] = ((phase[lane] >= first) & (phase[lane] <= last)) ? trying : 0;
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
