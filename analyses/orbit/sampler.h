/* Follows a block's orbits, and shows each point that is to be stored to a visitor. */
#pragma once

#include "common/setup.h"
#include "dynamics/returns.h"
#include "orbit/output_times.h"
#include "orbit/path_lengths.h"

typedef struct {
    Setup setup;
    size_t every;
    double spacing; /* of an adaptive solver's points */
    const Kernel *recorder;
} OrbitSampling;

typedef struct {
    const OrbitSampling *plan;
    Block *block;
    Visitor visitor;
    Returns returns;
    Interpolant interpolant;
    PathLengths paths; /* of a flow that is not sampled */
    Row *recorded;
    double *state;
    size_t seen[LANES];
} OrbitSampler;

/* The stored times of a map, or of a flow that is not sampled, at the step `dt`. */
OutputTimes orbit_output_times(const OrbitSampling *plan, double dt);

/* A map's step, which gives the state and then any counts of turns; NULL for a flow. */
const Kernel *orbit_recorder(System *system);

OrbitSampler *orbit_sampler_new(Arena *arena, const OrbitSampling *plan, Block *block,
                                Visitor visitor);
void orbit_sampler_run(OrbitSampler *sampler);
