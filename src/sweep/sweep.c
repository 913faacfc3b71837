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
    const fg_status status = depot_report(coordinator->depot, diagnostic);
    *pause = watch_seconds;
    return coordinator->relay ? relay_serve(pause, coordinator->relay, status, diagnostic) : status;
}

static fg_status coordinate(Arena *arena, const Output *output, const Layout *layout,
                            const Work *work, Crew *crew, Muster muster, const Reporter *reporter,
                            Diagnostic *diagnostic) {
    Cluster *cluster = output->cluster;
    Coordinator coordinator = {0};
    const fg_status opened =
        depot_open(&coordinator.depot, arena, output, layout, work, reporter, diagnostic);
    if (cluster)
        coordinator.relay = relay_new(arena, cluster, coordinator.depot);
    TRY(cluster_agree(cluster, opened, &muster, diagnostic));
    depot_expect(coordinator.depot, muster.threads,
                 muster.most_threads * (cluster ? cluster->size : 1));
    if (cluster)
        relay_seat(coordinator.relay, muster.most_threads);

    const Foreman foreman = {&coordinator, store_here, trade_here, watch_here,
                             tile_seconds(cluster, muster.threads)};
    fg_status status = crew_run(crew, foreman, diagnostic);
    if (cluster)
        status = relay_finish(coordinator.relay, status, reporter, diagnostic);
    return depot_close(coordinator.depot, status, diagnostic);
}

static fg_status assist(Arena *arena, Cluster *cluster, Crew *crew, Muster muster,
                        const Reporter *reporter, Diagnostic *diagnostic) {
    Remote *remote = relay_remote(arena, cluster, muster.threads, reporter);
    TRY(cluster_agree(cluster, FG_OK, &muster, diagnostic));
    return relay_work(remote, crew, tile_seconds(cluster, muster.threads), diagnostic);
}

fg_status sweep_to_output(Output *output, const Layout *layout, const Work *work, size_t threads,
                          const Reporter *reporter, Diagnostic *diagnostic) {
    Cluster *cluster = output->cluster;
    Arena *arena = arena_child(output->arena);
    const size_t size = crew_size(threads, work);
    Crew *crew = crew_new(arena, work, layout, size);
    /* With no items, the other ranks add nothing, and their data (timings, say) may differ. */
    const bool shared = cluster && work->items > 0;
    const Muster muster = {shared ? journal_identity(layout, work) : 0, size, size};
    const fg_status status =
        cluster_is_coordinator(cluster)
            ? coordinate(arena, output, layout, work, crew, muster, reporter, diagnostic)
            : assist(arena, cluster, crew, muster, reporter, diagnostic);
    arena_free(arena);
    return cluster_agree(cluster, status, NULL, diagnostic);
}
