/* Newton's method on periodic orbits, one in each lane, and their multipliers.
 *
 * A map, a strobe and a solver's own step have a known duration. An autonomous flow that is
 * sampled by a section or by maxima does not: there the duration is solved for too, corrections
 * are made across the flow, and the multiplier 1 along the flow is left out. */
#pragma once

#include "dynamics/block.h"
#include "dynamics/stability.h"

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
    Row *monodromy; /* entry [j * variables + i] is d end_i / d start_j */

    Block *block;
    const Scheme *scheme;
    BlockTrial *trial;
    Row *end, *correction, *velocity, *along;
    LaneLu lu;
    Eigen eigen;
} Cycles;

/* `scheme` has a tangent for each variable. The block's first `kept_tangents` are preserved. */
Cycles *cycles_new(Arena *arena, Block *block, const Scheme *scheme, size_t kept_tangents);

/* Of a refined cycle, whose multiplier is known to within `margin`. */
static inline Stability cycles_stability(const Cycles *cycles, size_t lane, double margin) {
    return stability_of_multiplier(fabs(cycles->multiplier[lane]), margin);
}

/* Leaves the block as it found it. */
void cycles_refine(Cycles *cycles, int max_iterations);
