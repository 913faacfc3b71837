#include "sweep/tile.h"

#include "base/clock.h"

#include <assert.h>
#include <string.h>

/* A buffer goes out when a claim would take it past this size, while it is still in the cache. */
enum { FULL_BUFFER_BYTES = 2 << 20 };

static const double CHECKPOINT_SECONDS = 1;

typedef struct {
    char *bytes, *largest; /* it starts on the heap, and moves to `largest` if it outgrows that */
    size_t size, capacity, width, max_claim;
    SliceHeader *last; /* NULL while it is empty */
} DatasetClaims;

struct Tile {
    TileOwner owner;
    size_t bytes, dataset_count;
    DatasetClaims *datasets;
    SliceHeader *checkpoint; /* room for the state */
    ResultBuffer resumed;
    double checkpoint_due;
    _Atomic double underway;
    bool in_journal, abandoned;
};

static double dataset_bytes(const Layout *layout, DatasetId id) {
    const Dataset *dataset = &layout->datasets.items[id];
    return dataset->data
               ? 0
               : (double)layout_element_count(layout, id) * (double)element_size(dataset->element);
}

Tile *tile_new(Arena *arena, const Layout *layout, TileOwner owner) {
    Tile *tile = NEW(arena, Tile, 1);
    tile->owner = owner;
    tile->dataset_count = layout ? layout->datasets.count : 0;
    tile->datasets = NEW(arena, DatasetClaims, tile->dataset_count);
    tile->checkpoint = layout ? result_buffer_room(arena) : NULL;
    double total = 0;
    for (DatasetId id = 0; id < tile->dataset_count; id++)
        total += dataset_bytes(layout, id);
    const double share = total > FULL_BUFFER_BYTES ? FULL_BUFFER_BYTES / total : 1;
    for (DatasetId id = 0; id < tile->dataset_count; id++) {
        const Dataset *dataset = &layout->datasets.items[id];
        if (dataset->data)
            continue;
        DatasetClaims *claims = &tile->datasets[id];
        claims->width = element_size(dataset->element);
        claims->max_claim = MAX_CLAIM_BYTES / claims->width;
        claims->largest = result_buffer_room(arena);
        claims->capacity = (size_t)(share * dataset_bytes(layout, id)) + 4 * sizeof(SliceHeader);
        claims->bytes = NEW(arena, char, claims->capacity);
    }
    return tile;
}

static void pad(DatasetClaims *claims) {
    const size_t padded = result_buffer_padded(claims->size);
    memset(claims->bytes + claims->size, 0, padded - claims->size);
    claims->size = padded;
}

static void deliver(const Tile *tile, DatasetClaims *claims, bool journaled) {
    if (!claims->last)
        return;
    pad(claims);
    tile->owner.deliver(tile->owner.context,
                        (ResultBuffer){claims->bytes, claims->size, journaled});
    claims->size = 0;
    claims->last = NULL;
}

static void move_to_largest(DatasetClaims *claims) {
    memcpy(claims->largest, claims->bytes, claims->size);
    if (claims->last)
        claims->last = (SliceHeader *)(claims->largest + ((char *)claims->last - claims->bytes));
    claims->bytes = claims->largest;
}

void *tile_claim(Tile *tile, DatasetId dataset, size_t first, size_t count) {
    assert(dataset < tile->dataset_count);
    DatasetClaims *claims = &tile->datasets[dataset];
    assert(claims->bytes && count <= claims->max_claim);
    if (count == 0)
        return claims->bytes;
    const size_t size = count * claims->width;
    if (claims->last && claims->size + size > FULL_BUFFER_BYTES) {
        tile->in_journal = true;
        deliver(tile, claims, true);
    }
    /* A claim may add a header, and padding at both ends. */
    if (claims->bytes != claims->largest &&
        claims->size + size + 2 * sizeof(SliceHeader) > claims->capacity)
        move_to_largest(claims);
    if (!claims->last || claims->last->first + claims->last->count != first) {
        pad(claims);
        claims->last = (SliceHeader *)(claims->bytes + claims->size);
        *claims->last = (SliceHeader){dataset, first, 0};
        claims->size += sizeof(SliceHeader);
    }
    claims->last->count += count;
    claims->size += size;
    tile->bytes += size;
    return claims->bytes + claims->size - size;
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

void tile_begin(Tile *tile, ResultBuffer state) {
    tile->resumed = state;
    tile->in_journal = tile->in_journal || state.size > 0;
    tile->checkpoint_due = clock_seconds() + CHECKPOINT_SECONDS;
}

void tile_hasten_checkpoint(Tile *tile) {
    tile->checkpoint_due = 0;
}

void tile_checkpoint(Tile *tile, const void *state, size_t size) {
    if (!tile->checkpoint || tile->abandoned || size > MAX_CLAIM_BYTES ||
        clock_seconds() < tile->checkpoint_due)
        return;
    tile_deliver(tile, true);
    *tile->checkpoint = (SliceHeader){STATE_SLICE, 0, size};
    memcpy(tile->checkpoint + 1, state, size);
    tile->owner.deliver(
        tile->owner.context,
        (ResultBuffer){tile->checkpoint, sizeof(SliceHeader) + result_buffer_padded(size), true});
    tile->owner.pause(tile->owner.context);
    tile->in_journal = true;
    tile->checkpoint_due = clock_seconds() + CHECKPOINT_SECONDS;
}

bool tile_resume(Tile *tile, void *state, size_t size) {
    const SliceHeader *saved = tile->resumed.bytes;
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
    for (size_t i = 0; i < tile->dataset_count; i++)
        deliver(tile, &tile->datasets[i], journaled || tile->in_journal);
    tile->bytes = 0;
    tile->in_journal = false;
}
