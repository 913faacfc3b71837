/* Notices an orbit of a map that sits exactly on an unstable cycle. Round-off puts orbits there,
 * as the tent map of slope 2 shows, and they then tell nothing of the attractor. */
#pragma once

#include "dynamics/spectrum.h"

typedef struct {
    Spectrum *spectrum;
    BlockTrial *trial;
    Row *apart; /* after each step: 0 if the orbit is back exactly, or else 1 */
} Collapse;

/* The spectrum's tangents and sums are used up by each check. */
Collapse collapse_new(Arena *arena, Spectrum *spectrum);

/* Gives the status POINT_COLLAPSED to those active lanes in `suspects` that deserve it. */
void collapse_check(const Collapse *collapse, const double *suspects);
