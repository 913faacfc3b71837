/* What the results of a cascade and of the universal constants have in common. */
#pragma once

#include "numerics/decimal.h"
#include "store/layout.h"

/* The known digits as the text `name`, and their error as `name`_error. */
void record_estimate(Layout *layout, const char *name, const char *description, Estimate estimate,
                     long max_decimals);
void record_constants(Layout *layout, Estimate delta, Estimate alpha, long max_decimals);

double *record_column(Layout *layout, DimensionId along, const char *name, const char *description);
