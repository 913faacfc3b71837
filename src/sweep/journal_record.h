/* What the writing and the replay of a journal share.
 *
 * A journal is a row of records at multiples of 8 bytes. A record carries a buffer, or commits a
 * tile. Each points back to the one before it in its tile, so the tiles of many workers can
 * interleave, and a tile of any size is checked and replayed in fixed memory. */
#pragma once

#include "sweep/journal.h"

#include <stdatomic.h>

#define RECORD_MARK UINT64_C(0x316a6e6567696566) /* "feigenj1" */

typedef struct {
    uint64_t mark;
    RecordChain before;
    uint64_t size, buffer_hash;    /* a commit has no buffer */
    uint64_t first, count, paused; /* a buffer has no items */
    uint64_t hash;                 /* of the fields above, seeded with the identity */
} JournalRecord;

struct Journal {
    Arena *arena;
    const char *path;
    int file;
    uint64_t identity;
    _Atomic uint64_t end;
    _Atomic double written_back; /* when that was last asked for */
    atomic_bool holds_work;
    bool replayed;
};

uint64_t record_hash(const Journal *journal, const JournalRecord *record);
