/* Syncs a file in the background while it is being written, so that little is left for the end. */
#pragma once

#include "base/arena.h"

typedef struct Flusher Flusher;

/* About `bytes` will be written. The file must stay open until the arena ends. */
Flusher *flusher_new(Arena *arena, int file, uint64_t bytes);

/* Threads may call this at once, after each write. It does not wait for the disk. */
void flusher_note(Flusher *flusher, uint64_t offset, uint64_t size);

/* Waits until the whole file is on disk. Returns false, with errno set, if any sync has failed. */
bool flusher_finish(Flusher *flusher);
