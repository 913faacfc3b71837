#include "solver/event_modes.h"

/* Events have piled up if more than this many, and 4 for each switch, fall within a share of the
 * time, or of a fixed step. */
#define MAX_BURST 32.0
#define BURST_SHARE_OF_TIME 1e-12
#define BURST_SHARE_OF_STEP 1e-2

/* A switch's side is tried both ways and then by sliding. More changes than that are going round in
 * a circle, among switches that meet. */
#define CIRCLING 4.0
#define SETTLED 100.0 /* marks one that is to be left as it is */

enum { MAX_SEARCHED = 4 }; /* switches whose 3^n combinations of modes are then tried */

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
bool modes_follow_levels(const Integrator *it, size_t lane) {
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
bool modes_choose_resets(const Integrator *it, size_t lane) {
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

static bool is_searched(LaneSwitch s) {
    return *s.edge != 0 && *s.pending == 0 && s.traits->slider != NO_SLIDER;
}

static bool agrees(const Events *events, LaneSwitch s, size_t lane) {
    Row *pushes = events->pushes + 2 * s.traits->slider;
    return *s.sliding != 0 ? pushes[0][lane] >= 0 && pushes[1][lane] >= 0 : s.rate * *s.edge <= 0;
}

/* Tries each switch below, above and sliding, in every combination, until all agree. */
static bool search_sides(Integrator *it, size_t lane) {
    Events *events = it->events;
    size_t digits = (size_t)events->combination[lane], searched = 0;
    bool all_agree = digits > 0;
    for (size_t k = 0; k < events->kernels->count; k++) {
        const LaneSwitch s = lane_switch(events, k, lane);
        searched += is_searched(s);
        all_agree &= !is_searched(s) || agrees(events, s, lane);
    }
    for (size_t k = 0; !all_agree && k < events->kernels->count; k++) {
        const LaneSwitch s = lane_switch(events, k, lane);
        if (!is_searched(s))
            continue;
        if (*s.edge < 0 || (!s.own->is_floor && *s.mode == 0))
            cross(s, -1);
        *s.sliding = digits % 3 == 2;
        if (digits % 3 == 1)
            cross(s, 1);
        digits /= 3;
    }
    events->combination[lane]++;
    if (!all_agree && (digits > 0 || searched > MAX_SEARCHED))
        modes_fail(it, lane, FAILURE_AMBIGUOUS);
    return !all_agree && it->trying[lane] != 0;
}

bool modes_choose_sides(Integrator *it, size_t lane) {
    const Events *events = it->events;
    if (events->combination[lane] > 0)
        return search_sides(it, lane);
    for (size_t k = 0; k < events->kernels->count; k++) {
        if (events_row(events, k, SWITCH_EDGE)[lane] == 0 || events->flips[k][lane] >= SETTLED ||
            events_row(events, k, SWITCH_PENDING)[lane] != 0)
            continue;
        if (events->flips[k][lane] >= CIRCLING)
            return search_sides(it, lane);
        if (choose_side(events, lane_switch(events, k, lane), lane))
            return true;
    }
    return false;
}

void modes_begin(Events *events, size_t lane) {
    events->combination[lane] = 0;
    for (size_t k = 0; k < events->kernels->count; k++) {
        events->known[k][lane] = events->levels[k][lane];
        events->crossed[k][lane] = events->flips[k][lane] = 0;
    }
    for (size_t r = 0; r < events->kernels->switching.model->resets.count; r++)
        events->fired[r][lane] = 0;
}

/* The switch that was passed last goes back, if that was within the window, and is passed again. */
void modes_step_back(const Events *events, size_t lane) {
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

size_t modes_first_pending(const Events *events, size_t lane) {
    size_t k = 0;
    while (k < events->kernels->count && events_row(events, k, SWITCH_PENDING)[lane] == 0)
        k++;
    return k;
}

void modes_end(const Integrator *it, size_t lane) {
    Events *events = it->events;
    events->modes[0][lane] =
        it->trying[lane] != 0 && modes_first_pending(events, lane) < events->kernels->count
            ? PHASE_PENDING
            : PHASE_MOVING;
}

void modes_fail(Integrator *it, size_t lane, Failure failure) {
    it->failure[lane] = failure;
    it->trying[lane] = 0;
}

void modes_cross_pending(Integrator *it, size_t lane) {
    Events *events = it->events;
    const LaneSwitch s = lane_switch(events, modes_first_pending(events, lane), lane);
    const double direction = *s.pending, time = it->time[lane];
    const bool was_sliding = *s.sliding != 0;
    modes_begin(events, lane);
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
        modes_fail(it, lane, FAILURE_ZENO);
}
