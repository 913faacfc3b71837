/* A first run of the orbits, for what the layout needs to know of them. */
#pragma once

#include "orbit/sampler.h"

typedef struct {
    size_t max_points; /* that any orbit stores */
    double range[2];   /* of the first variable, with only the start of an orbit that escapes */
} Preview;

fg_status preview_run(Preview *preview, const Plan *plan, const OrbitSampling *sampling,
                      const System *system, const Grid *grid, Diagnostic *diagnostic);
