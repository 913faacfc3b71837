/* Packs the lanes that still move into the block's first vectors, so that a few slow points do not
 * pay for a whole block.
 *
 * Between packing_begin and packing_end the block has fewer lanes, in another order, and so have
 * the rows that the caller names. No lane's bits change. A packing encloses whole runs, from
 * motion_begin on: what a solver keeps only from step to step is not moved. Packings may nest. */
#pragma once

#include "dynamics/block.h"

typedef struct {
    Block *block;
    size_t lanes; /* before */
    LaneSwaps swaps;
    LaneRows rows; /* the caller's, which the block's join if any lanes are swapped */
} Packing;

/* Comes first. The caller then adds its own rows to `rows`. */
void packing_init(Packing *packing, Block *block);

/* For a run of the scheme over `duration`, by the lanes in `moving`, which may be one of the rows.
 * It does nothing unless that saves work, which over an infinite duration it always does. */
void packing_begin(Packing *packing, const double *moving, const Scheme *scheme, double duration);

void packing_end(Packing *packing);

/* The lane in which a point was before the packing. */
size_t packing_origin(const Packing *packing, size_t lane);

/* motion_advance_until, with the active lanes packed. */
void packing_advance_until(Block *block, const Scheme *scheme, double *until);
