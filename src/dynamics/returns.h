/* A flow as a map: the points at which the system's sampling meets it. */
#pragma once

#include "dynamics/crossing.h"

typedef struct {
    /* The state is followed by the time since the lane's last return, which is NaN at its first.
     * Returning false ends that lane's run early. */
    bool (*visit)(void *context, size_t lane, double time, const double *state);
    void *context;
    void (*after_step)(void *context); /* comes before the step's returns; may be NULL */
} Visitor;

typedef struct {
    Block *block;
    Crossings *crossings; /* for a section or maxima; else NULL */
    double *state, *last_time;
    bool before_jumps; /* a maximum that a reset leads up to is shown as it was before the reset */
    bool at_switch;    /* the return being visited lies on a switch */
} Returns;

Returns returns_new(Arena *arena, Block *block);

/* Comes first whenever the state was moved by other means. */
void returns_begin(const Returns *returns);

/* Moves the active lanes on by `duration`, and visits each return. A strobe stops at its last
 * flash in that time. */
void returns_follow(Returns *returns, double duration, Visitor visitor);
