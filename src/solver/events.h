/* Events: the switches and resets that end a step.
 *
 * A step is taken with the modes held, and is then cut at the first root of a level along its
 * polynomial. So it ends just before the event, which is passed when the next step begins. */
#pragma once

#include "solver/interpolant.h"

#include <float.h>
#include <math.h>

struct Events {
    /* After a step, in the lanes that moved. */
    _Alignas(64) Row passed;      /* it began by passing a switch */
    Row jumped;                   /* and a reset fired, from the state `before_jump` */
    Row sliding;                  /* along any switch */
    Row cut;                      /* a switch stopped it short of its planned end */
    Row fraction;                 /* of the attempt that the step kept */
    Row combination;              /* of modes that are being tried in turn; 0 while none are */
    Row burst_start, burst_count; /* events at all but one time */
    Row *before_jump;

    bool fit_is_too_long;  /* the interpolant is still that of the whole attempt */
    double arrival_window; /* for PHASE_ARRIVING, the time that counts as just now */

    const EventKernels *kernels;
    Interpolant interpolant;
    Row *modes; /* the phase, then the switches' rows */
    Row *levels, *rates, *slope, *pushes, *ambiguous, *round_off; /* from the probe */
    Row *fits, *definedness, *push_fits, *candidates;             /* from the scans */
    Row *known, *crossed, *flips, *fired, *shifts, *spare;        /* within a transition */
};

Events *events_new(Arena *arena, Integrator *it);

static inline double *events_row(const Events *events, size_t index, SwitchRow row) {
    return events->modes[1 + index * SWITCH_ROWS + row];
}

/* Two times that differ by less than this are one instant, but for round-off. */
static inline double events_time_slack(double time) {
    return 256 * DBL_EPSILON * fabs(time);
}

/* Counts what keeps happening within `window` of its first time. */
static inline double events_count_burst(double *start, double *count, double time, double window) {
    if (!(fabs(time - *start) <= window))
        *start = time, *count = 0;
    return ++*count;
}

static inline void events_probe(const Integrator *it) {
    kernel_run(it->events->kernels->probe, it->inputs.frame, it->events->levels, 1, it->lanes);
}

/* For the lanes that are trying a step and have no modes yet. It fires the initial resets. */
void events_find_modes(Integrator *it);

/* Before an attempt: finds those modes, and passes the switches that the last step ended on. */
void events_pass(Integrator *it);

/* After an attempt: cuts the accepted steps at their first switch. */
void events_locate(Integrator *it);

/* For the lanes in `mask` whose step ended on a switch: moves the tangents along the flow onto it,
 * which makes them those of the map to the switch. */
void events_tangents_to_switch(Integrator *it, const double *mask);

/* Clears the lanes of `mask` in which `point` lies in other modes than the present ones. */
void events_keep_admissible(double *mask, Integrator *it, Row *point);
