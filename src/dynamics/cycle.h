/* Newton's method on periodic orbits, one in each lane, and their multipliers.
 *
 * A map, a strobe and a solver's own step have a known duration. An autonomous flow that is
 * sampled by a section or by maxima does not: there the duration is solved for too, corrections
 * are made across the flow, and the multiplier 1 along the flow is left out. */
#pragma once

#include "dynamics/monodromy.h"
#include "dynamics/stability.h"
#include "numerics/dense.h"

typedef enum {
    CYCLE_NONE,
    CYCLE_SOLVED,
    CYCLE_NEUTRAL /* it closes as it stands, but a multiplier of modulus 1 leaves Newton no hold */
} CycleOutcome;

typedef struct {
    /* Set by the caller. The variables in `start` and a flow's `duration` are refined in place. */
    _Alignas(64) Row wanted;
    Row duration;
    Row resolution; /* the least distance that means anything, over the scales */
    LaneState start;
    Row *scales;

    /* The leading multiplier is signed if it is real, and is its modulus if it is complex. */
    Row multiplier;
    CycleOutcome outcome[LANES];

    Block *block;
    const Scheme *scheme;
    BlockTrial *trial;
    Row *end, *correction, *velocity, *along;
    Eigen eigen;

    /* A small model has all its lanes' matrices at once, and a large one has one at a time. */
    Row *monodromy; /* entry [j * variables + i] is d end_i / d start_j */
    LaneLu lu;
    Monodromy *single; /* or NULL */
    DenseLu single_lu;
    double *single_correction;
} Cycles;

/* The tangents that a model's cycles need: one for each variable, or if those are many, one. */
size_t cycles_tangents(size_t variables);

/* `scheme` has that many tangents. The block's first `kept_tangents` are preserved. */
Cycles *cycles_new(Arena *arena, Block *block, const Scheme *scheme, size_t kept_tangents);

/* Of a refined cycle, whose multiplier is known to within `margin`. */
static inline Stability cycles_stability(const Cycles *cycles, size_t lane, double margin) {
    return stability_of_multiplier(fabs(cycles->multiplier[lane]), margin);
}

/* Leaves the block as it found it. */
void cycles_refine(Cycles *cycles, int max_iterations);
