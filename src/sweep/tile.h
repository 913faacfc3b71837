/* The sweep's side of a tile: it gathers a worker's claims into one buffer for each dataset. */
#pragma once

#include "sweep/result_buffer.h"

#include <stdatomic.h>

typedef struct {
    void (*deliver)(void *context, ResultBuffer buffer);
    void (*pause)(void *context); /* all up to a checkpoint has been delivered */
    void *context;
    const atomic_bool *stop;
} TileOwner;

/* `layout` is NULL for work that claims nothing. */
Tile *tile_new(Arena *arena, const Layout *layout, TileOwner owner);

/* Before each call of `compute`. `state` is empty, or what tile_resume is to give. */
void tile_begin(Tile *tile, ResultBuffer state);

/* The last tile_estimate. Any thread may ask. */
double tile_underway(const Tile *tile);

/* The bytes claimed since the last tile_deliver. */
size_t tile_bytes(const Tile *tile);

/* Whether tile_stopped has told the worker to leave its items unfinished. */
bool tile_abandoned(const Tile *tile);

/* Delivers what is left. A tile that is partly in the journal goes there whatever `journaled`
 * says. */
void tile_deliver(Tile *tile, bool journaled);
