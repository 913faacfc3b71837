/* Follows a block's orbits, and shows each point that is to be stored to a visitor. */
#pragma once

#include "common/setup.h"
#include "dynamics/returns.h"
#include "orbit/timetable.h"

typedef struct {
    Setup setup;
    size_t every;
    double spacing; /* of an adaptive solver's points */
    const Kernel *recorder;
} TravelPlan;

typedef struct {
    const TravelPlan *plan;
    Block *block;
    Visitor visitor;
    Returns returns;
    Interpolant interpolant;
    Row *recorded;
    double *state;
    size_t seen[LANES];
} Traveller;

/* The stored times of a map, or of a flow that is not sampled, at the step `dt`. */
Timetable travel_timetable(const TravelPlan *plan, double dt);

Traveller *traveller_new(Arena *arena, const TravelPlan *plan, Block *block, Visitor visitor);
void traveller_run(Traveller *traveller);
