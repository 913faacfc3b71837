/* From the stable cycles of a scan to the cascade that they belong to. */
#pragma once

#include "feigenbaum/cascade/cascade.h"

/* Tries the seeds until one leads to a cascade. Otherwise gives the attempt that went furthest. */
Cascade cascade_find(MapFamily *family, const CascadeRequest *request, Arena *arena);

/* Solves a seed. Returns false unless it is a stable cycle that has its period as the least. */
bool seed_solve(Cycle *cycle, const Seed *seed, MapFamily *family, Arena *arena);
