/* Finds the range that a tree needs, by a short run on a thinned grid. */
#pragma once

#include "bifurcation/sampler.h"
#include "common/setup.h"

fg_status range_find(double range[2], const Plan *plan, const Setup *setup, const System *system,
                     const SamplerPlan *sampler, Diagnostic *diagnostic);
