/* The transient and the measured time of each point of a flow, from the pace of its own motion.
 *
 * Both are multiples of one unit of time. That is 1 for a model that goes round in 0.4 to 32, and
 * for any other it is a power of 2 in proportion to its slowest turn. Under a strobe the drive's
 * period sets the least unit. The transient goes on until the motion has settled, within a budget
 * of steps. */
#pragma once

#include "dynamics/settling.h"

#define USUAL_TRANSIENT 500.0 /* in units */
#define USUAL_TIME 2000.0
#define STROBE_UNIT 0.4                                   /* of the period */
#define STROBED_TRANSIENT (STROBE_UNIT * USUAL_TRANSIENT) /* in periods */
#define STROBED_TIME (STROBE_UNIT * USUAL_TIME)

/* A job's --transient and --time. One that is paced is what a point of the usual pace gets. */
typedef struct {
    double transient, time;
    bool paces_transient, paces_time;
    bool follows_tangents; /* so that even a flow at rest needs its time */
    bool time_is_least;    /* the model asked for it, so no point gets less */
} Durations;

/* Is offered the lanes that go round steadily before their transient is over, and may retire those
 * whose orbit has closed. Meanwhile their time_unit is the time that a look is worth. */
typedef struct {
    void (*look)(void *context, const double *offered);
    void *context;
} PaceWatcher;

typedef struct {
    _Alignas(VECTOR_ALIGNMENT) Row transient; /* what each lane has discarded */
    Row at_rest, unsettled, failed;           /* as far as its transient has shown */

    Row least_unit, unit, origin;
    Row until, window_start, settled_since; /* the last two count from the origin */
    Row paused, offered, resumes_until;
    Row relaxed_by; /* the time that the slowest mode at rest needs */
    Row skipped;    /* the rest of the transient, if the watcher retired the lane */
    Row steps, window_steps;
    Block *block;
    Durations durations;
    double least_transient; /* in units, of a motion that goes round */
    PaceWatcher watcher;    /* may be empty */
    Settling settling;
    BlockTrial *trial;
} Pace;

Pace *pace_new(Arena *arena, Block *block, Durations durations);

/* Runs the transient from the present state, and sets the block's time_unit for what follows. A
 * transient that is not paced is cut short by `spared`, for the caller to run. */
void pace_discard_transient(Pace *pace, double spared);
