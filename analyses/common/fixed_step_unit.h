/* The unit of time behind a fixed-step solver's default transient and time. Its lanes step
 * together, so the unit is one for the whole grid, and depends on the model's text and the step
 * alone. */
#pragma once

#include "dynamics/system.h"
#include "job/analysis.h"

#define USUAL_STEP 0.01

double fixed_step_unit(const Plan *plan, const SystemSpec *spec);
