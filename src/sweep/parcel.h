/* The form in which results travel to the writer, the journal and the coordinator.
 * A parcel is a row of patches, each followed by its elements and padded to 8 bytes. */
#pragma once

#include "store/writer.h"
#include "sweep/sweep.h"

#include <stdint.h>

typedef struct {
    uint64_t dataset, first, count;
} Patch;

/* In place of a dataset: the patch holds `count` bytes of a worker's state at a checkpoint. */
#define STATE_PATCH UINT64_MAX

enum { MAX_PARCEL_BYTES = MAX_CLAIM_BYTES + sizeof(Patch) };

typedef struct {
    void *bytes;
    size_t size;
    bool journaled; /* false if its tile is cheaper to redo than to record */
} Parcel;

static inline size_t parcel_padded(size_t size) {
    return (size + 7) & ~(size_t)7;
}

/* Room for the largest parcel. Only the pages that get used take up memory. */
void *parcel_room(Arena *arena);

/* Hands every patch to the writer, and adds the number of their elements to `elements`. */
fg_status parcel_unpack(Parcel parcel, Writer *writer, const Layout *layout, size_t *elements,
                        Diagnostic *diagnostic);
