#include "sweep/sweep.h"

#include "sweep/journal.h"
#include "sweep/relay.h"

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
} Errand;

static fg_status trade_errand(Offer *offer, void *errand, size_t thread, Trade trade,
                              Diagnostic *diagnostic) {
    (void)thread, (void)diagnostic;
    *offer = schedule_trade(((Errand *)errand)->schedule, trade);
    return FG_OK;
}

static fg_status watch_errand(double *pause, void *context, Diagnostic *diagnostic) {
    const Errand *errand = context;
    const size_t done = errand->items - schedule_unfinished(errand->schedule);
    *pause = watch_seconds;
    if (reporter_progress(errand->reporter, (double)done, (double)errand->items))
        return FG_OK;
    return CANCEL(diagnostic, "stopped");
}

fg_status sweep_locally(const Work *work, size_t threads, Arena *arena, const Reporter *reporter,
                        Diagnostic *diagnostic) {
    if (work->items == 0)
        return FG_OK;
    const size_t size = crew_size(threads, work);
    Errand errand = {schedule_new(arena, work->items), work->items, reporter};
    schedule_start(errand.schedule, size, work->batch);
    const Foreman foreman = {&errand, NULL, trade_errand, watch_errand, local_tile_seconds};
    return crew_run(crew_new(arena, work, NULL, size), foreman, diagnostic);
}

typedef struct {
    Depot *depot;
    const Crew *crew;
    Relay *relay; /* NULL without a cluster */
} Coordinator;

static fg_status store_here(void *coordinator, size_t thread, Parcel parcel,
                            Diagnostic *diagnostic) {
    return depot_store(((Coordinator *)coordinator)->depot, thread, parcel, diagnostic);
}

static fg_status trade_here(Offer *offer, void *coordinator, size_t thread, Trade trade,
                            Diagnostic *diagnostic) {
    return depot_trade(offer, ((Coordinator *)coordinator)->depot, thread, trade, diagnostic);
}

static fg_status watch_here(double *pause, void *context, Diagnostic *diagnostic) {
    const Coordinator *coordinator = context;
    const fg_status status =
        depot_report(coordinator->depot, crew_underway(coordinator->crew), diagnostic);
    *pause = watch_seconds;
    return coordinator->relay ? relay_serve(pause, coordinator->relay, status, diagnostic) : status;
}

/* What every rank knows of a sweep once they have met. */
typedef struct {
    Arena *arena;
    Cluster *cluster;
    const Reporter *reporter;
    Crew *crew;
    size_t threads; /* of this rank */
    Muster muster;
} Sweep;

static fg_status coordinate(const Sweep *sweep, const Output *output, const Layout *layout,
                            const Work *work, Diagnostic *diagnostic) {
    Cluster *cluster = sweep->cluster;
    const Muster *muster = &sweep->muster;
    Coordinator coordinator = {.crew = sweep->crew};
    fg_status status = depot_open(&coordinator.depot, sweep->arena, output, layout, work,
                                  sweep->reporter, diagnostic);
    depot_expect(coordinator.depot, muster->threads,
                 muster->most_threads * (cluster ? cluster->size : 1));
    if (cluster)
        coordinator.relay =
            relay_new(sweep->arena, cluster, coordinator.depot, muster->most_threads);
    TRY(cluster_agree(cluster, status, NULL, diagnostic));

    const Foreman foreman = {&coordinator, store_here, trade_here, watch_here,
                             tile_seconds(cluster, muster->threads)};
    status = crew_run(sweep->crew, foreman, diagnostic);
    if (cluster)
        status = relay_finish(coordinator.relay, status, sweep->reporter, diagnostic);
    return depot_close(coordinator.depot, status, diagnostic);
}

static fg_status assist(const Sweep *sweep, Diagnostic *diagnostic) {
    Remote *remote = relay_remote(sweep->arena, sweep->cluster, sweep->threads, sweep->reporter);
    TRY(cluster_agree(sweep->cluster, FG_OK, NULL, diagnostic));
    return relay_work(remote, sweep->crew, tile_seconds(sweep->cluster, sweep->muster.threads),
                      diagnostic);
}

fg_status sweep_to_output(Output *output, const Layout *layout, const Work *work, size_t threads,
                          const Reporter *reporter, Diagnostic *diagnostic) {
    Cluster *cluster = output->cluster;
    Sweep sweep = {arena_child(output->arena), cluster, reporter,
                   .threads = crew_size(threads, work)};
    sweep.crew = crew_new(sweep.arena, work, layout, sweep.threads);
    /* With no items, the other ranks add nothing, and their data (timings, say) may differ. */
    const bool shared = cluster && work->items > 0;
    sweep.muster =
        (Muster){shared ? journal_identity(layout, work) : 0, sweep.threads, sweep.threads};
    fg_status status = cluster_agree(cluster, FG_OK, &sweep.muster, diagnostic);
    if (status == FG_OK)
        status = cluster_is_coordinator(cluster)
                     ? coordinate(&sweep, output, layout, work, diagnostic)
                     : assist(&sweep, diagnostic);
    arena_free(sweep.arena);
    return cluster_agree(cluster, status, NULL, diagnostic);
}
