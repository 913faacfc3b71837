/* What the files of `feigen bifurcation` share. */
#pragma once

#include "bifurcation/histogram.h"
#include "bifurcation/sampler.h"
#include "common/branches/request.h"
#include "common/own_scales.h"
#include "common/setup.h"

typedef struct {
    Setup setup;
    Node observable;
    const char *label;
    Binning binning;
    SamplerPlan sampler;
    const Scheme *tangent_scheme; /* of a map, to test for a collapse */
    GridSweep sweep;
    Column density, samples, outside, covered;
    BranchRequest *branches; /* with --branches */
    PaceColumns pace;
    Column unsettled; /* of a map */
} Tree;

/* A GridSweep's two functions, with the Tree as its context. */
void *tree_open(void *context, Block *block, Arena *arena);
void tree_measure(void *context, const BlockOutput *output);

/* Finds the range that a tree needs, by a short run on a thinned grid. */
fg_status range_find(double range[2], const Plan *plan, const Setup *setup, const System *system,
                     const SamplerPlan *sampler, Diagnostic *diagnostic);

DrawFunction bifurcation_draw;
