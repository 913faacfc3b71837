/* The form in which results travel to the writer, the journal and the coordinator.
 * A buffer is a sequence of slices: a header, then elements of one dataset, padded to 8 bytes. */
#pragma once

#include "store/writer.h"
#include "sweep/sweep.h"

typedef struct {
    uint64_t dataset, first, count;
} SliceHeader;

/* In place of a dataset: the slice holds `count` bytes of a worker's state at a checkpoint. */
#define STATE_SLICE UINT64_MAX

enum { MAX_BUFFER_BYTES = MAX_CLAIM_BYTES + sizeof(SliceHeader) };

typedef struct {
    void *bytes;
    size_t size;
    bool journaled; /* false if its tile is cheaper to redo than to record */
} ResultBuffer;

static inline size_t result_buffer_padded(size_t size) {
    return (size + 7) & ~(size_t)7;
}

/* Room for the largest buffer. Only the pages that get used take up memory. */
void *result_buffer_room(Arena *arena);

/* Hands every slice to the writer, and adds the number of their elements to `elements`. */
fg_status result_buffer_unpack(ResultBuffer buffer, Writer *writer, const Layout *layout,
                               size_t *elements, Diagnostic *diagnostic);
