/* The threads of one process. They compute tiles while the calling thread watches over them, so
 * progress and requests to stop get through however long a tile takes. */
#pragma once

#include "sweep/schedule.h"

#define WATCH_SECONDS 0.05

/* Where a pool gets its items and leaves its results. Any status but FG_OK stops the pool. */
typedef struct {
    void *context;
    /* Called by the workers, several at once. A request ends the tile that was being stored. */
    fg_status (*store)(void *context, size_t thread, ResultBuffer buffer, Diagnostic *diagnostic);
    fg_status (*assign)(TileAssignment *assignment, void *context, size_t thread,
                        TileRequest request, Diagnostic *diagnostic);
    /* Called by the watching thread, which then rests for `pause` seconds. `underway` is the
     * workers' own estimate of the items that they have in hand. */
    fg_status (*watch)(double *pause, void *context, double underway, Diagnostic *diagnostic);
    double tile_seconds; /* the time that a tile should take */
} TileSource;

/* How many threads to start when `threads` were asked for; 0 stands for OpenMP's own number. */
size_t thread_pool_size(size_t threads, const Work *work);

typedef struct ThreadPool ThreadPool;

/* Opens the workers. `layout` is NULL for work that claims nothing. */
ThreadPool *thread_pool_new(Arena *arena, const Work *work, const Layout *layout, size_t size);

/* Works until the source has no more items, and returns the first status that is not FG_OK. */
fg_status thread_pool_run(ThreadPool *pool, TileSource source, Diagnostic *diagnostic);
