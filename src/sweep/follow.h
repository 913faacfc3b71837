/* --follow: the work of a sweep whose points start from their neighbours along the first axis.
 *
 * A line is the points that differ only along that axis, and a step takes every line to its next
 * point. The steps of the way back come after those of the way out. The lanes are neighbouring
 * lines, and an item is a line. But where few lines would leave lanes idle and a chain serves
 * (chain.h), an item is a step, and a block holds several. Both ways give the same bits. */
#pragma once

#include "sweep/grid_sweep.h"

/* Measures the points that the block is loaded with, and stores what became of them. */
typedef void BlockMeasure(const GridSweep *sweep, void *worker, Block *block, Tile *tile,
                          size_t pass);

/* How many of `count` points from `first` on may share a block. */
typedef size_t LanesAlike(const GridSweep *sweep, size_t first, size_t count);

Work follow_work(const GridSweep *sweep, BlockMeasure *measure, LanesAlike *lanes_alike);
