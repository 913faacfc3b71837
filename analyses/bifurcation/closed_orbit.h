/* Notices when the returns of a flow have begun to repeat, so that the rest can be counted without
 * being computed. It serves autonomous flows under an adaptive solver. */
#pragma once

#include "dynamics/block.h"

enum { LONGEST_LAP = 32 }; /* in returns */

typedef struct {
    double interval, value; /* the time since the return before, and what is drawn */
} LapPoint;

typedef struct {
    LapPoint recent[LONGEST_LAP]; /* return i is at i % LONGEST_LAP */
    size_t count;                 /* of returns */
    size_t lap;                   /* the returns after which it first met its reference; or 0 */
    size_t last_met;              /* the return at which it last did, or took it */
    double reference_time, last_time;
    size_t repeated; /* returns that were given since it closed */
    bool is_closed;
    double *reference;
} ClosedOrbit;

/* One for each lane. */
ClosedOrbit *closed_orbits_new(Arena *arena, size_t variables);
void closed_orbit_clear(ClosedOrbit *orbit);

/* Takes a return within the lane's last step; its interval follows its state. `duration` is that of
 * the whole measurement. */
void closed_orbit_add(ClosedOrbit *orbit, const Block *block, size_t lane, double time,
                      const double *state, double value, double duration);

/* For an orbit that is closed: gives its next value, unless that comes after `until`. */
bool closed_orbit_next(ClosedOrbit *orbit, double *value, double until);
