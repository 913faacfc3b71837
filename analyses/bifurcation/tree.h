/* One column of the tree for each point of a block. */
#pragma once

#include "bifurcation/histogram.h"
#include "bifurcation/sampler.h"
#include "common/branches/request.h"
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
} Tree;

/* A GridSweep's two functions, with the Tree as its context. */
void *tree_open(void *context, Block *block, Arena *arena);
void tree_measure(void *worker, const BlockOutput *output);
