#include "sweep/tile.h"

#include "base/clock.h"

#include <string.h>

/* A parcel goes out when a claim would take it past this size, while it is still in the cache. */
enum { FULL_PARCEL_BYTES = 2 << 20 };

static const double checkpoint_seconds = 1;

typedef struct {
    char *bytes;
    size_t size, width, largest_claim;
    Patch *last; /* NULL while it is empty */
} Bundle;

struct Tile {
    TileOwner owner;
    size_t bytes, bundle_count;
    Bundle *bundles;
    Patch *checkpoint; /* room for the state */
    Parcel resumed;
    double checkpoint_due;
    _Atomic double underway;
    bool in_journal, abandoned;
};

Tile *tile_new(Arena *arena, const Layout *layout, TileOwner owner) {
    Tile *tile = NEW(arena, Tile, 1);
    tile->owner = owner;
    tile->bundle_count = layout ? layout->datasets.count : 0;
    tile->bundles = NEW(arena, Bundle, tile->bundle_count);
    tile->checkpoint = layout ? parcel_room(arena) : NULL;
    for (DatasetId id = 0; id < tile->bundle_count; id++) {
        const Dataset *dataset = &layout->datasets.items[id];
        if (dataset->data)
            continue;
        Bundle *bundle = &tile->bundles[id];
        bundle->width = element_size(dataset->element);
        bundle->largest_claim = MAX_CLAIM_BYTES / bundle->width;
        bundle->bytes = parcel_room(arena);
    }
    return tile;
}

static void pad(Bundle *bundle) {
    const size_t padded = parcel_padded(bundle->size);
    memset(bundle->bytes + bundle->size, 0, padded - bundle->size);
    bundle->size = padded;
}

static void deliver(const Tile *tile, Bundle *bundle, bool journaled) {
    if (!bundle->last)
        return;
    pad(bundle);
    tile->owner.deliver(tile->owner.context, (Parcel){bundle->bytes, bundle->size, journaled});
    bundle->size = 0;
    bundle->last = NULL;
}

void *tile_claim(Tile *tile, DatasetId dataset, size_t first, size_t count) {
    if (dataset >= tile->bundle_count || !tile->bundles[dataset].bytes ||
        count > tile->bundles[dataset].largest_claim)
        __builtin_trap(); /* Such a claim is a fault in the caller. */
    Bundle *bundle = &tile->bundles[dataset];
    if (count == 0)
        return bundle->bytes;
    const size_t size = count * bundle->width;
    if (bundle->last && bundle->size + size > FULL_PARCEL_BYTES) {
        tile->in_journal = true;
        deliver(tile, bundle, true);
    }
    if (!bundle->last || bundle->last->first + bundle->last->count != first) {
        pad(bundle);
        bundle->last = (Patch *)(bundle->bytes + bundle->size);
        *bundle->last = (Patch){dataset, first, 0};
        bundle->size += sizeof(Patch);
    }
    bundle->last->count += count;
    bundle->size += size;
    tile->bytes += size;
    return bundle->bytes + bundle->size - size;
}

bool tile_stopped(Tile *tile) {
    if (atomic_load_explicit(tile->owner.stop, memory_order_relaxed))
        tile->abandoned = true;
    return tile->abandoned;
}

void tile_estimate(Tile *tile, double items) {
    atomic_store_explicit(&tile->underway, items, memory_order_relaxed);
}

double tile_underway(const Tile *tile) {
    return tile->underway;
}

void tile_begin(Tile *tile, Parcel state) {
    tile->resumed = state;
    tile->in_journal = tile->in_journal || state.size > 0;
    tile->checkpoint_due = clock_seconds() + checkpoint_seconds;
}

void tile_checkpoint(Tile *tile, const void *state, size_t size) {
    if (!tile->checkpoint || tile->abandoned || size > MAX_CLAIM_BYTES ||
        clock_seconds() < tile->checkpoint_due)
        return;
    tile_deliver(tile, true);
    *tile->checkpoint = (Patch){STATE_PATCH, 0, size};
    memcpy(tile->checkpoint + 1, state, size);
    tile->owner.deliver(tile->owner.context,
                        (Parcel){tile->checkpoint, sizeof(Patch) + parcel_padded(size), true});
    tile->owner.pause(tile->owner.context);
    tile->in_journal = true;
    tile->checkpoint_due = clock_seconds() + checkpoint_seconds;
}

bool tile_resume(Tile *tile, void *state, size_t size) {
    const Patch *saved = tile->resumed.bytes;
    if (tile->resumed.size == 0 || saved->count != size)
        return false;
    memcpy(state, saved + 1, size);
    return true;
}

size_t tile_bytes(const Tile *tile) {
    return tile->bytes;
}

bool tile_abandoned(const Tile *tile) {
    return tile->abandoned;
}

void tile_deliver(Tile *tile, bool journaled) {
    for (size_t i = 0; i < tile->bundle_count; i++)
        deliver(tile, &tile->bundles[i], journaled || tile->in_journal);
    tile->bytes = 0;
    tile->in_journal = false;
}
