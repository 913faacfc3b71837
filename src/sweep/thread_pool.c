#include "sweep/thread_pool.h"

#include "base/cancel.h"
#include "base/clock.h"
#include "sweep/tile.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <string.h>

enum { TILE_BYTES = 1 << 20, TILE_GROWTH = 4 };

/* Early in a run, only tiles that produce data slowly are worth journaling. */
static const double GRACE_SECONDS = 0.5, CHEAP_BYTES_PER_SECOND = 5e6;
static const double IDLE_SECONDS = 0.01;

typedef struct {
    ThreadPool *pool;
    size_t thread;
    Arena *arena;
    void *state;
    Tile *tile;
    TileRequest underway; /* as it would be at a checkpoint */
    bool failed;          /* to hand something over, so that its tile is not whole */
} PoolThread;

struct ThreadPool {
    const Work *work;
    size_t size;
    PoolThread *workers;
    TileSource source;
    double started;
    atomic_bool stop;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    bool ended, left; /* there are no more items; all threads have returned */
    fg_status status;
    Diagnostic diagnostic;
};

size_t thread_pool_size(size_t threads, const Work *work) {
    const size_t asked = threads > 0 ? threads : (size_t)omp_get_max_threads();
    return size_min(asked, work->items);
}

static void set_flag(ThreadPool *pool, bool *flag) {
    pthread_mutex_lock(&pool->lock);
    *flag = true;
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
}

/* Returns the flag, as soon as it is set or after the given time. */
static bool await_flag(ThreadPool *pool, const bool *flag, double seconds) {
    double whole;
    const double fraction = modf(clock_seconds() + seconds, &whole);
    const struct timespec deadline = {(time_t)whole, (long)(1e9 * fraction)};
    pthread_mutex_lock(&pool->lock);
    if (!*flag)
        pthread_cond_timedwait(&pool->changed, &pool->lock, &deadline);
    const bool set = *flag;
    pthread_mutex_unlock(&pool->lock);
    return set;
}

/* Stops the pool on anything but FG_OK. A failure outranks a request to stop. */
static bool succeeded(ThreadPool *pool, fg_status status, const Diagnostic *diagnostic) {
    if (status == FG_OK)
        return true;
    atomic_store(&pool->stop, true);
    pthread_mutex_lock(&pool->lock);
    if (pool->status == FG_OK || pool->status == FG_CANCELLED) {
        pool->status = status;
        pool->diagnostic = *diagnostic;
    }
    pthread_mutex_unlock(&pool->lock);
    return false;
}

static void deliver(void *context, ResultBuffer buffer) {
    PoolThread *worker = context;
    const TileSource *source = &worker->pool->source;
    Diagnostic diagnostic;
    if (!worker->failed)
        worker->failed = !succeeded(
            worker->pool, source->store(source->context, worker->thread, buffer, &diagnostic),
            &diagnostic);
}

static void pause_tile(void *context) {
    PoolThread *worker = context;
    const TileSource *source = &worker->pool->source;
    Diagnostic diagnostic;
    TileAssignment unused;
    if (!worker->failed)
        worker->failed = !succeeded(
            worker->pool,
            source->assign(&unused, source->context, worker->thread, worker->underway, &diagnostic),
            &diagnostic);
}

/* Computes batches until the lease ends or the tile is large enough, in time or in bytes. The
 * rest goes back, so a lease that turns out slower than the last one holds nobody up. */
static TileRequest compute_tile(PoolThread *worker, TileAssignment assignment) {
    const ThreadPool *pool = worker->pool;
    const ItemRange lease = assignment.lease;
    const double started = clock_seconds();
    double seconds, fullness;
    size_t done = assignment.done;
    do {
        const size_t left = lease.count - done;
        const size_t count = size_min(left, pool->work->batch);
        worker->underway = (TileRequest){.lease = lease, .done = done, .paused = count};
        tile_begin(worker->tile, done == assignment.done ? assignment.state : (ResultBuffer){0});
        pool->work->compute(worker->state, worker->tile, lease.first + done, count);
        done += count;
        tile_estimate(worker->tile, 0);
        seconds = clock_seconds() - started;
        fullness = fmax(seconds / pool->source.tile_seconds,
                        (double)tile_bytes(worker->tile) / TILE_BYTES);
    } while (done < lease.count && fullness < 1.5 && !atomic_load(&pool->stop));

    if (!tile_abandoned(worker->tile))
        tile_deliver(worker->tile,
                     started + seconds - pool->started > GRACE_SECONDS ||
                         (double)tile_bytes(worker->tile) <= CHEAP_BYTES_PER_SECOND * seconds);
    const double wanted = (double)done / fmax(fullness, 1.0 / TILE_GROWTH);
    return (TileRequest){.lease = lease, .done = done, .wanted = (size_t)wanted};
}

static fg_status compute_tiles(void *context) {
    PoolThread *worker = context;
    ThreadPool *pool = worker->pool;
    const TileSource *source = &pool->source;
    Diagnostic diagnostic;
    TileRequest request = {0};
    while (!worker->failed && !tile_abandoned(worker->tile)) {
        TileAssignment assignment;
        const fg_status status =
            source->assign(&assignment, source->context, worker->thread, request, &diagnostic);
        if (!succeeded(pool, status, &diagnostic) || atomic_load(&pool->stop))
            break;
        if (assignment.ended)
            set_flag(pool, &pool->ended);
        if (assignment.lease.count > 0)
            request = compute_tile(worker, assignment);
        else if (await_flag(pool, &pool->ended, IDLE_SECONDS))
            break;
        else
            request = (TileRequest){0};
    }
    return FG_OK;
}

static bool wants_stop(void *tile) {
    return tile_stopped(tile);
}

/* A tile that is left at a cancellation point counts as abandoned. The pool knows why. */
static void run_worker(PoolThread *worker) {
    Diagnostic diagnostic;
    const fg_status status = cancel_scope(worker->arena, (StopSource){wants_stop, worker->tile},
                                          compute_tiles, worker, &diagnostic);
    if (status != FG_CANCELLED)
        succeeded(worker->pool, status, &diagnostic);
}

static void *run_team(void *context) {
    ThreadPool *pool = context;
#pragma omp parallel num_threads((int)pool->size)
    run_worker(&pool->workers[omp_get_thread_num()]);
    set_flag(pool, &pool->left);
    return NULL;
}

static void release(void *resource) {
    ThreadPool *pool = resource;
    pthread_cond_destroy(&pool->changed);
    pthread_mutex_destroy(&pool->lock);
}

ThreadPool *thread_pool_new(Arena *arena, const Work *work, const Layout *layout, size_t size) {
    ThreadPool *pool = NEW(arena, ThreadPool, 1);
    *pool = (ThreadPool){.work = work,
                         .size = size,
                         .workers = NEW(arena, PoolThread, size),
                         .lock = PTHREAD_MUTEX_INITIALIZER};
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&pool->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    arena_defer(arena, release, pool);
    for (size_t thread = 0; thread < size; thread++) {
        /* An arena each keeps the threads' small objects off one another's cache lines. */
        Arena *own = arena_child(arena);
        PoolThread *worker = &pool->workers[thread];
        *worker = (PoolThread){
            .pool = pool,
            .thread = thread,
            .arena = own,
            .state = work->open_worker(work->context, own),
            .tile = tile_new(own, layout, (TileOwner){deliver, pause_tile, worker, &pool->stop})};
    }
    return pool;
}

static double items_underway(const ThreadPool *pool) {
    double items = 0;
    for (size_t thread = 0; thread < pool->size; thread++)
        items += tile_underway(pool->workers[thread].tile);
    return items;
}

fg_status thread_pool_run(ThreadPool *pool, TileSource source, Diagnostic *diagnostic) {
    if (pool->size == 0)
        return FG_OK;
    pool->source = source;
    pool->started = clock_seconds();
    pthread_t team;
    const int error = pthread_create(&team, NULL, run_team, pool);
    if (error != 0)
        return FAIL(diagnostic, "cannot start a thread: %s", strerror(error));
    double pause;
    do
        succeeded(pool, source.watch(&pause, source.context, items_underway(pool), diagnostic),
                  diagnostic);
    while (!await_flag(pool, &pool->left, pause));
    pthread_join(team, NULL);
    if (pool->status != FG_OK)
        *diagnostic = pool->diagnostic;
    return pool->status;
}
