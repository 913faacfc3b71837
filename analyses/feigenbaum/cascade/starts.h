/* Where the scan starts if the model gives no initial values. 0 is often invariant, or far away. */
#pragma once

#include "job/analysis.h"

enum { OTHER_STARTS = 3 };

/* Whether every initial value is 0, and none was given with --set. */
bool starts_are_open(const Plan *plan);

/* A state of the size that the equations suggest. `index` is below OTHER_STARTS. */
const double *starts_other(const Plan *plan, size_t index);

/* A warning that names it. */
const char *starts_describe(const Plan *plan, const double *start);
