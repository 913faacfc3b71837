/* What the orbits of a scan do, in words, for a range without a cascade. */
#pragma once

#include "feigenbaum/cascade/scan.h"

/* It confirms each period by Newton's method, or sets it to 0. */
const char *scan_summary(Scan *scan, MapFamily *family, size_t first_period, Arena *arena);
