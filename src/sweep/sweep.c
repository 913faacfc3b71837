#include "sweep/sweep.h"

#include "sweep/journal.h"
#include "sweep/tile_server.h"

#include <math.h>

static const double LOCAL_TILE_SECONDS = 0.05;

/* Tiles grow with the cluster, so that the coordinator sees about a thousand a second at most. */
static double tile_seconds(const Cluster *cluster, size_t workers) {
    return cluster ? fmin(fmax(1e-3 * (double)workers, 0.1), 5) : LOCAL_TILE_SECONDS;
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

static fg_status watch_locally(double *pause, void *context, double underway,
                               Diagnostic *diagnostic) {
    const LocalSweep *local = context;
    const size_t done = local->items - schedule_unfinished(local->schedule);
    *pause = WATCH_SECONDS;
    if (reporter_progress(local->reporter, fmin((double)done + underway, (double)local->items),
                          (double)local->items))
        return FG_OK;
    return CANCEL(diagnostic, "stopped");
}

fg_status sweep_locally(const Work *work, size_t threads, Arena *arena, const Reporter *reporter,
                        Diagnostic *diagnostic) {
    if (work->items == 0)
        return FG_OK;
    const size_t size = thread_pool_size(threads, work);
    Arena *scratch = arena_child(arena);
    LocalSweep local = {schedule_new(scratch, work->items), work->items, reporter};
    schedule_start(local.schedule, size, work->batch);
    const TileSource source = {&local, NULL, assign_locally, watch_locally, LOCAL_TILE_SECONDS};
    const fg_status status =
        thread_pool_run(thread_pool_new(scratch, work, NULL, size), source, diagnostic);
    arena_free(scratch);
    return status;
}

static fg_status coordinate(Arena *arena, const Output *output, const Layout *layout,
                            const Work *work, ThreadPool *pool, const RankInfo *ranks,
                            const Reporter *reporter, Diagnostic *diagnostic) {
    Cluster *cluster = output->cluster;
    Collector *collector;
    fg_status status =
        collector_open(&collector, arena, output, layout, work, reporter, diagnostic);
    TileServer *server = tile_server_new(arena, cluster, collector, ranks);
    TRY(cluster_agree(cluster, status, NULL, diagnostic));
    reporter_begin(reporter, "computing");
    status =
        tile_server_run(server, pool, tile_seconds(cluster, ranks->threads), reporter, diagnostic);
    return collector_close(collector, status, diagnostic);
}

fg_status sweep_to_output(Output *output, const Layout *layout, const Work *work, size_t threads,
                          const Reporter *reporter, Diagnostic *diagnostic) {
    reporter_begin(reporter, "setting up the result");
    Cluster *cluster = output->cluster;
    Arena *arena = arena_child(output->arena);
    const size_t size = thread_pool_size(threads, work);
    ThreadPool *pool = thread_pool_new(arena, work, layout, size);
    /* With no items, the other ranks add nothing, and their data (timings, say) may differ. */
    const bool shared = cluster && work->items > 0;
    RankInfo ranks = {shared ? journal_identity(layout, work) : 0, size, size};
    fg_status status = cluster_agree(cluster, FG_OK, &ranks, diagnostic);
    if (status == FG_OK && cluster_is_coordinator(cluster))
        status = coordinate(arena, output, layout, work, pool, &ranks, reporter, diagnostic);
    else if (status == FG_OK)
        status = tile_client_run(arena, cluster, pool, size, tile_seconds(cluster, ranks.threads),
                                 reporter, diagnostic);
    arena_free(arena);
    return cluster_agree(cluster, status, NULL, diagnostic);
}
