/* What a point hands on to the next under --follow: whether it found an attractor, its time since
 * the start or its phase of the strobe, its state, and each variable's peak along the line. They
 * are numbered slots in pages of rows. */
#pragma once

#include "dynamics/block.h"

typedef struct {
    const System *system;
    Row *rows; /* all zeros hand nothing on */
} Handovers;

size_t handovers_bytes(const System *system, size_t slots);

/* Retires the block's lanes, and keeps them in as many slots from `first` on. The lanes started
 * from the slots at `before`, which may be the same. */
void handovers_save(Handovers to, size_t first, size_t before, Block *block);

/* After block_load: starts `count` lanes from as many slots, where those hand anything on. */
void handovers_load(Block *block, size_t first_lane, Handovers from, size_t first, size_t count);

void handovers_copy(Handovers to, size_t to_first, Handovers from, size_t first, size_t count);
