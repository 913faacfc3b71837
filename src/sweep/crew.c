#include "sweep/crew.h"

#include "base/clock.h"
#include "sweep/tile.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <string.h>

enum { TILE_BYTES = 1 << 20, TILE_GROWTH = 4 };

/* Early in a run, only tiles that produce data slowly are worth journaling. */
static const double grace_seconds = 0.5, cheap_bytes_per_second = 5e6;
static const double idle_seconds = 0.01;

typedef struct {
    Crew *crew;
    size_t thread;
    void *state;
    Tile *tile;
    Trade underway; /* as it would be at a checkpoint */
    bool failed;    /* to hand something over, so that its tile is not whole */
} Worker;

struct Crew {
    const Work *work;
    size_t size;
    Worker *workers;
    Foreman foreman;
    double started;
    atomic_bool stop;

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    bool ended, left; /* there are no more items; all threads have returned */
    fg_status status;
    Diagnostic diagnostic;
};

size_t crew_size(size_t threads, const Work *work) {
    const size_t asked = threads > 0 ? threads : (size_t)omp_get_max_threads();
    return asked < work->items ? asked : work->items;
}

static void announce(Crew *crew, bool *flag) {
    pthread_mutex_lock(&crew->lock);
    *flag = true;
    pthread_cond_broadcast(&crew->changed);
    pthread_mutex_unlock(&crew->lock);
}

/* Returns the flag, as soon as it is set or after the given time. */
static bool await(Crew *crew, const bool *flag, double seconds) {
    double whole;
    const double fraction = modf(clock_seconds() + seconds, &whole);
    const struct timespec deadline = {(time_t)whole, (long)(1e9 * fraction)};
    pthread_mutex_lock(&crew->lock);
    if (!*flag)
        pthread_cond_timedwait(&crew->changed, &crew->lock, &deadline);
    const bool set = *flag;
    pthread_mutex_unlock(&crew->lock);
    return set;
}

/* Stops the crew on anything but FG_OK. A failure outranks a request to stop. */
static bool succeeded(Crew *crew, fg_status status, const Diagnostic *diagnostic) {
    if (status == FG_OK)
        return true;
    atomic_store(&crew->stop, true);
    pthread_mutex_lock(&crew->lock);
    if (crew->status == FG_OK || crew->status == FG_CANCELLED) {
        crew->status = status;
        crew->diagnostic = *diagnostic;
    }
    pthread_mutex_unlock(&crew->lock);
    return false;
}

static void deliver(void *context, Parcel parcel) {
    Worker *worker = context;
    const Foreman *foreman = &worker->crew->foreman;
    Diagnostic diagnostic;
    if (!worker->failed)
        worker->failed = !succeeded(
            worker->crew, foreman->store(foreman->context, worker->thread, parcel, &diagnostic),
            &diagnostic);
}

static void pause_tile(void *context) {
    Worker *worker = context;
    const Foreman *foreman = &worker->crew->foreman;
    Diagnostic diagnostic;
    Offer unused;
    if (!worker->failed)
        worker->failed = !succeeded(worker->crew,
                                    foreman->trade(&unused, foreman->context, worker->thread,
                                                   worker->underway, &diagnostic),
                                    &diagnostic);
}

/* Computes batches until the lease ends or the tile is large enough, in time or in bytes. The
 * rest goes back, so a lease that turns out slower than the last one holds nobody up. */
static Trade compute_tile(Worker *worker, Offer offer) {
    const Crew *crew = worker->crew;
    const Range lease = offer.lease;
    const double started = clock_seconds();
    double seconds, fullness;
    size_t done = offer.done;
    do {
        const size_t left = lease.count - done;
        const size_t count = left < crew->work->batch ? left : crew->work->batch;
        worker->underway = (Trade){.lease = lease, .done = done, .paused = count};
        tile_begin(worker->tile, done == offer.done ? offer.state : (Parcel){0});
        crew->work->compute(worker->state, worker->tile, lease.first + done, count);
        done += count;
        seconds = clock_seconds() - started;
        fullness = fmax(seconds / crew->foreman.tile_seconds,
                        (double)tile_bytes(worker->tile) / TILE_BYTES);
    } while (done < lease.count && fullness < 1.5 && !atomic_load(&crew->stop));

    if (!tile_abandoned(worker->tile))
        tile_deliver(worker->tile,
                     started + seconds - crew->started > grace_seconds ||
                         (double)tile_bytes(worker->tile) <= cheap_bytes_per_second * seconds);
    const double wanted = (double)done / fmax(fullness, 1.0 / TILE_GROWTH);
    return (Trade){.lease = lease, .done = done, .wanted = (size_t)wanted};
}

static void run_worker(Worker *worker) {
    Crew *crew = worker->crew;
    const Foreman *foreman = &crew->foreman;
    Diagnostic diagnostic;
    Trade trade = {0};
    while (!worker->failed && !tile_abandoned(worker->tile)) {
        Offer offer;
        const fg_status status =
            foreman->trade(&offer, foreman->context, worker->thread, trade, &diagnostic);
        if (!succeeded(crew, status, &diagnostic) || atomic_load(&crew->stop))
            break;
        if (offer.ended)
            announce(crew, &crew->ended);
        if (offer.lease.count > 0)
            trade = compute_tile(worker, offer);
        else if (await(crew, &crew->ended, idle_seconds))
            break;
        else
            trade = (Trade){0};
    }
}

static void *run_team(void *context) {
    Crew *crew = context;
#pragma omp parallel num_threads((int)crew->size)
    run_worker(&crew->workers[omp_get_thread_num()]);
    announce(crew, &crew->left);
    return NULL;
}

static void release(void *resource) {
    Crew *crew = resource;
    pthread_cond_destroy(&crew->changed);
    pthread_mutex_destroy(&crew->lock);
}

Crew *crew_new(Arena *arena, const Work *work, const Layout *layout, size_t size) {
    Crew *crew = NEW(arena, Crew, 1);
    *crew = (Crew){.work = work,
                   .size = size,
                   .workers = NEW(arena, Worker, size),
                   .lock = PTHREAD_MUTEX_INITIALIZER};
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&crew->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    arena_defer(arena, release, crew);
    for (size_t thread = 0; thread < size; thread++) {
        /* An arena each keeps the threads' small objects off one another's cache lines. */
        Arena *own = arena_child(arena);
        Worker *worker = &crew->workers[thread];
        *worker = (Worker){
            .crew = crew,
            .thread = thread,
            .state = work->open_worker(work->context, own),
            .tile = tile_new(own, layout, (TileOwner){deliver, pause_tile, worker, &crew->stop})};
    }
    return crew;
}

double crew_underway(const Crew *crew) {
    double items = 0;
    for (size_t thread = 0; thread < crew->size; thread++)
        items += tile_underway(crew->workers[thread].tile);
    return items;
}

fg_status crew_run(Crew *crew, Foreman foreman, Diagnostic *diagnostic) {
    if (crew->size == 0)
        return FG_OK;
    crew->foreman = foreman;
    crew->started = clock_seconds();
    pthread_t team;
    const int error = pthread_create(&team, NULL, run_team, crew);
    if (error != 0)
        return FAIL(diagnostic, "cannot start a thread: %s", strerror(error));
    double pause;
    do
        succeeded(crew, foreman.watch(&pause, foreman.context, diagnostic), diagnostic);
    while (!await(crew, &crew->left, pause));
    pthread_join(team, NULL);
    if (crew->status != FG_OK)
        *diagnostic = crew->diagnostic;
    return crew->status;
}
