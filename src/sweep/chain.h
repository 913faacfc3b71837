/* The chain of transients, which is all of --follow that an adaptive solver has to run in order.
 *
 * Each link settles one point from the state that the link before it reached. A point is then
 * measured from the same state as its link began at, with its whole transient, so points can be
 * measured side by side and in any order. */
#pragma once

#include "dynamics/pace.h"

/* Whether a job's points may be handed what their transients reach. If not, they hand on the state
 * at the end of their measurement. */
bool chain_serves(const System *system, Durations durations);

typedef struct {
    Block *block;
    Pace *pace;
    Rest rest;
} ChainLink;

/* For a first axis of `points` values. */
ChainLink chain_link_new(Arena *arena, Block *block, Durations durations, size_t points);

/* Settles the points that the block is loaded with. One that rests where it is unstable is marked
 * as collapsed, so that it hands nothing on. */
void chain_link_run(const ChainLink *link);
