#include "sweep/sweep.h"

#include "sweep/journal.h"
#include "sweep/remote.h"

#include <math.h>

static const double watch_seconds = 0.05, local_tile_seconds = 0.05;

/* Tiles grow with the cluster, so that the coordinator sees about a thousand a second at most. */
static double tile_seconds(const Cluster *cluster, size_t workers) {
    return cluster ? fmin(fmax(1e-3 * (double)workers, 0.1), 5) : local_tile_seconds;
}

typedef struct {
    Schedule *schedule;
    size_t items;
    const Reporter *reporter;
} LocalSweep;

static fg_status assign_locally(TileAssignment *assignment, void *local, size_t thread,
                                TileRequest request, Diagnostic *diagnostic) {
    (void)thread, (void)diagnostic;
    *assignment = schedule_assign(((LocalSweep *)local)->schedule, request);
    return FG_OK;
}

static fg_status watch_locally(double *pause, void *context, Diagnostic *diagnostic) {
    const LocalSweep *local = context;
    const size_t done = local->items - schedule_unfinished(local->schedule);
    *pause = watch_seconds;
    if (reporter_progress(local->reporter, (double)done, (double)local->items))
        return FG_OK;
    return CANCEL(diagnostic, "stopped");
}

fg_status sweep_locally(const Work *work, size_t threads, Arena *arena, const Reporter *reporter,
                        Diagnostic *diagnostic) {
    if (work->items == 0)
        return FG_OK;
    const size_t size = thread_pool_size(threads, work);
    LocalSweep local = {schedule_new(arena, work->items), work->items, reporter};
    schedule_start(local.schedule, size, work->batch);
    const TileSource source = {&local, NULL, assign_locally, watch_locally, local_tile_seconds};
    return thread_pool_run(thread_pool_new(arena, work, NULL, size), source, diagnostic);
}

typedef struct {
    Collector *collector;
    const ThreadPool *pool;
    TileServer *server; /* NULL without a cluster */
} Coordinator;

static fg_status store_here(void *coordinator, size_t thread, ResultBuffer buffer,
                            Diagnostic *diagnostic) {
    return collector_store(((Coordinator *)coordinator)->collector, thread, buffer, diagnostic);
}

static fg_status assign_here(TileAssignment *assignment, void *coordinator, size_t thread,
                             TileRequest request, Diagnostic *diagnostic) {
    return collector_assign(assignment, ((Coordinator *)coordinator)->collector, thread, request,
                            diagnostic);
}

static fg_status watch_here(double *pause, void *context, Diagnostic *diagnostic) {
    const Coordinator *coordinator = context;
    const fg_status status = collector_report(coordinator->collector,
                                              thread_pool_underway(coordinator->pool), diagnostic);
    *pause = watch_seconds;
    return coordinator->server ? tile_server_serve(pause, coordinator->server, status, diagnostic)
                               : status;
}

/* What every rank knows of a sweep once they have agreed on it. */
typedef struct {
    Arena *arena;
    Cluster *cluster;
    const Reporter *reporter;
    ThreadPool *pool;
    size_t threads; /* of this rank */
    RankInfo ranks;
} Sweep;

static fg_status coordinate(const Sweep *sweep, const Output *output, const Layout *layout,
                            const Work *work, Diagnostic *diagnostic) {
    Cluster *cluster = sweep->cluster;
    const RankInfo *ranks = &sweep->ranks;
    Coordinator coordinator = {.pool = sweep->pool};
    fg_status status = collector_open(&coordinator.collector, sweep->arena, output, layout, work,
                                      sweep->reporter, diagnostic);
    collector_start(coordinator.collector, ranks->threads,
                    ranks->max_threads * (cluster ? cluster->size : 1));
    if (cluster)
        coordinator.server =
            tile_server_new(sweep->arena, cluster, coordinator.collector, ranks->max_threads);
    TRY(cluster_agree(cluster, status, NULL, diagnostic));

    const TileSource source = {&coordinator, store_here, assign_here, watch_here,
                               tile_seconds(cluster, ranks->threads)};
    status = thread_pool_run(sweep->pool, source, diagnostic);
    if (cluster)
        status = tile_server_finish(coordinator.server, status, sweep->reporter, diagnostic);
    return collector_close(coordinator.collector, status, diagnostic);
}

static fg_status assist(const Sweep *sweep, Diagnostic *diagnostic) {
    TileClient *client =
        tile_client_new(sweep->arena, sweep->cluster, sweep->threads, sweep->reporter);
    TRY(cluster_agree(sweep->cluster, FG_OK, NULL, diagnostic));
    return tile_client_run(client, sweep->pool, tile_seconds(sweep->cluster, sweep->ranks.threads),
                           diagnostic);
}

fg_status sweep_to_output(Output *output, const Layout *layout, const Work *work, size_t threads,
                          const Reporter *reporter, Diagnostic *diagnostic) {
    Cluster *cluster = output->cluster;
    Sweep sweep = {arena_child(output->arena), cluster, reporter,
                   .threads = thread_pool_size(threads, work)};
    sweep.pool = thread_pool_new(sweep.arena, work, layout, sweep.threads);
    /* With no items, the other ranks add nothing, and their data (timings, say) may differ. */
    const bool shared = cluster && work->items > 0;
    sweep.ranks =
        (RankInfo){shared ? journal_identity(layout, work) : 0, sweep.threads, sweep.threads};
    fg_status status = cluster_agree(cluster, FG_OK, &sweep.ranks, diagnostic);
    if (status == FG_OK)
        status = cluster_is_coordinator(cluster)
                     ? coordinate(&sweep, output, layout, work, diagnostic)
                     : assist(&sweep, diagnostic);
    arena_free(sweep.arena);
    return cluster_agree(cluster, status, NULL, diagnostic);
}
