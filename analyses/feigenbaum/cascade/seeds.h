/* The cycles that a scan came upon. They are candidates, until Newton's method solves them. */
#pragma once

#include "feigenbaum/cascade/cascade.h"
#include "feigenbaum/cascade/scan.h"

void seeds_find_periods(Scan *scan, Arena *arena);

/* Gives the request its seeds: the cycles of its period times a power of two. The scales and the
 * return times are taken over those, or over all the orbits if there are none. */
void seeds_from_periods(CascadeRequest *request, double *scales, ReturnTimes *times,
                        const Scan *scan, Arena *arena);

/* Replaces the seeds by every orbit, with each such period up to `longest`. */
void seeds_from_all_orbits(CascadeRequest *request, const Scan *scan, size_t longest, Arena *arena);

/* What the orbits do, in words. Confirms each period by Newton's method, or sets it to 0. */
const char *scan_summary(Scan *scan, MapFamily *family, size_t first_period, Arena *arena);
