/* Runs a block on its attractor, and hands over the drawn variable's values as they come. */
#pragma once

#include "bifurcation/closed_orbit.h"
#include "dynamics/observer.h"
#include "dynamics/pace.h"
#include "dynamics/returns.h"

typedef struct {
    const Kernel *recorder; /* for a map */
    Formula observable;     /* for a flow */
    bool reads_time;
    bool reads_interval; /* which the first return does not have */
    Durations durations;
} SamplerPlan;

/* A map gives rows of values, one for each lane, that count `weight` times. A flow gives them one
 * by one. */
typedef struct {
    void (*take_rows)(void *context, Row *rows, size_t count, uint32_t weight);
    void (*take)(void *context, size_t lane, double value);
    void *context;
} Receiver;

typedef struct {
    Block *block;
    const SamplerPlan *plan;
    Receiver receiver;
    Row *recorded, *earlier;
    Returns returns;
    Observer observer;
    Pace *pace;
    ClosedOrbit *orbits; /* for each lane; NULL unless they are watched */
} Sampler;

SamplerPlan sampler_plan(System *system, Node observable, Durations durations);
Sampler *sampler_new(Arena *arena, Block *block, const SamplerPlan *plan, Receiver receiver);

/* Discards the transient. */
void sampler_begin(Sampler *sampler);
void sampler_run(Sampler *sampler, double duration);

/* For a map: the same, but each row comes by itself, even where the orbit repeats. */
void sampler_run_every_step(Sampler *sampler, size_t steps);

/* Whether a lane of a flow was found to be on a cycle, and so has stopped moving. */
static inline bool sampler_has_closed(const Sampler *sampler, size_t lane) {
    return sampler->orbits && sampler->orbits[lane].is_closed;
}

/* The drawn variable at a lane's present state, in a flow. */
double sampler_present_value(const Sampler *sampler, size_t lane);
