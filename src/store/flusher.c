#include "store/flusher.h"

#include "base/file.h"

#include <errno.h>
#include <pthread.h>
#include <unistd.h>

enum { MIN_WRITE_BACK_BYTES = 64 << 10, MIN_SYNCED_BYTES = 1 << 20 };

struct Flusher {
    int file;
    int error;            /* the system reports a lost write to only one sync */
    pthread_mutex_t lock; /* guards the rest */
    uint64_t left, unsynced;
    pthread_t thread;
    bool syncing;
};

static void *sync_file(void *context) {
    Flusher *flusher = context;
    if (fdatasync(flusher->file) != 0)
        flusher->error = errno;
    return NULL;
}

static void await_sync(Flusher *flusher) {
    if (flusher->syncing)
        pthread_join(flusher->thread, NULL);
    flusher->syncing = false;
}

static void release(void *resource) {
    Flusher *flusher = resource;
    await_sync(flusher);
    pthread_mutex_destroy(&flusher->lock);
}

Flusher *flusher_new(Arena *arena, int file, uint64_t bytes) {
    Flusher *flusher = NEW(arena, Flusher, 1);
    *flusher = (Flusher){.file = file, .lock = PTHREAD_MUTEX_INITIALIZER, .left = bytes};
    arena_defer(arena, release, flusher);
    return flusher;
}

/* A sync is due when a quarter as much has come as is still to come, so a file of any size gets a
 * few dozen at most, and most of them near its end. */
void flusher_note(Flusher *flusher, uint64_t offset, uint64_t size) {
    if (size >= MIN_WRITE_BACK_BYTES)
        file_start_write_back(flusher->file, offset, size);
    pthread_mutex_lock(&flusher->lock);
    flusher->left -= size_min(size, flusher->left);
    flusher->unsynced += size;
    const bool due = flusher->unsynced >= MIN_SYNCED_BYTES + flusher->left / 4;
    if (due && (!flusher->syncing || pthread_tryjoin_np(flusher->thread, NULL) == 0)) {
        flusher->syncing = pthread_create(&flusher->thread, NULL, sync_file, flusher) == 0;
        flusher->unsynced = 0;
    }
    pthread_mutex_unlock(&flusher->lock);
}

bool flusher_finish(Flusher *flusher) {
    await_sync(flusher);
    errno = flusher->error;
    return flusher->error == 0 && fsync(flusher->file) == 0;
}
