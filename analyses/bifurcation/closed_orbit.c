#include "bifurcation/closed_orbit.h"

#include "solver/norm.h"

/* An orbit has closed if it keeps coming back to within the solver's tolerance of one return, for
 * this share of the whole time. A drift that escapes notice then stays within 32 tolerances. */
#define WATCHED_SHARE (1.0 / 32)

/* Some variable must move by this many tolerances in a step, or the orbit may be all but at rest.
 */
#define CLEAR_MOTION 1e4

ClosedOrbit *closed_orbits_new(Arena *arena, size_t variables) {
    ClosedOrbit *orbits = NEW(arena, ClosedOrbit, LANES);
    for (size_t lane = 0; lane < LANES; lane++)
        orbits[lane].reference = NEW(arena, double, variables);
    return orbits;
}

void closed_orbit_clear(ClosedOrbit *orbit) {
    orbit->count = orbit->repeated = 0;
    orbit->is_closed = false;
}

/* Each variable counts by its size in this step, so one that is tiny and growing is seen. */
static bool meets_reference(const ClosedOrbit *orbit, const Integrator *it, size_t lane,
                            const double *state) {
    bool moves = false;
    for (size_t i = 0; i < it->scheme->variables; i++) {
        const double start = it->start[i][lane], end = it->end[i][lane];
        const double allowed = lane_allowed_error(it, i, lane, greater(fabs(start), fabs(end)));
        if (!(fabs(state[i] - orbit->reference[i]) <= allowed))
            return false;
        moves |= fabs(end - start) > CLEAR_MOTION * allowed;
    }
    return moves;
}

void closed_orbit_add(ClosedOrbit *orbit, const Block *block, size_t lane, double time,
                      const double *state, double value, double duration) {
    const size_t n = block->system->variables, index = orbit->count++;
    orbit->recent[index % LONGEST_LAP] = (LapPoint){state[n], value};
    orbit->last_time = time;
    const size_t since = index - orbit->last_met;
    if (index > 0 && state[n] > 0 && meets_reference(orbit, block->integrators[0], lane, state) &&
        (orbit->lap == 0 || orbit->lap == since)) {
        /* Only a second lap shows that the first was no chance. */
        orbit->is_closed =
            orbit->lap > 0 && time - orbit->reference_time >= WATCHED_SHARE * duration;
        orbit->lap = since;
        orbit->last_met = index;
    } else if (index == 0 || since >= (orbit->lap > 0 ? orbit->lap : LONGEST_LAP)) {
        for (size_t i = 0; i < n; i++)
            orbit->reference[i] = state[i];
        orbit->reference_time = time;
        orbit->last_met = index;
        orbit->lap = 0;
    }
}

bool closed_orbit_next(ClosedOrbit *orbit, double *value, double until) {
    const size_t index = orbit->count - orbit->lap + orbit->repeated % orbit->lap;
    const LapPoint point = orbit->recent[index % LONGEST_LAP];
    if (orbit->last_time + point.interval > until)
        return false;
    orbit->last_time += point.interval;
    orbit->repeated++;
    *value = point.value;
    return true;
}
