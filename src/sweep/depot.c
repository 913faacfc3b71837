#include "sweep/depot.h"

#include "base/clock.h"
#include "sweep/journal.h"

#include <math.h>
#include <stdatomic.h>

static const double report_seconds = 0.04;

typedef struct {
    Trail trail;
    bool skipped; /* a parcel of its present tile is not in the journal */
} Seat;

struct Depot {
    Arena *arena;
    const Output *output;
    const Layout *layout;
    const Work *work;
    const Reporter *reporter;
    Writer *writer;
    Schedule *schedule;
    Journal *journal; /* NULL for a single item, which cannot be resumed */
    Seat *seats;
    double reported, elements_due;
    atomic_size_t elements_stored;
};

fg_status depot_report(Depot *depot, Diagnostic *diagnostic) {
    const double now = clock_seconds();
    if (now - depot->reported < report_seconds)
        return FG_OK;
    depot->reported = now;
    /* What has been stored shows the progress inside long items too. */
    const double items = (double)depot->work->items;
    const double share = (double)depot->elements_stored / fmax(depot->elements_due, 1);
    if (reporter_progress(depot->reporter, fmin(share, 1) * items, items))
        return FG_OK;
    return CANCEL(diagnostic, "stopped");
}

static fg_status unpack(Depot *depot, Parcel parcel, Diagnostic *diagnostic) {
    size_t elements = 0;
    TRY(parcel_unpack(parcel, depot->writer, depot->layout, &elements, diagnostic));
    depot->elements_stored += elements;
    return FG_OK;
}

static fg_status restore(void *depot, Parcel parcel, Diagnostic *diagnostic) {
    TRY(unpack(depot, parcel, diagnostic));
    return depot_report(depot, diagnostic);
}

/* Rounded down, so that 100% means all. */
static double percent_journaled(const Depot *depot) {
    return floor(1000 * (double)journal_items(depot->journal) / (double)depot->work->items) / 10;
}

static fg_status resume(Depot *depot, uint64_t identity, Diagnostic *diagnostic) {
    TRY(journal_open(&depot->journal, depot->arena, depot->output->path, identity, diagnostic));
    Journal *journal = depot->journal;
    const fg_status status = journal_replay(journal, depot->schedule, restore, depot, diagnostic);
    if (status != FG_OK) {
        diagnostic_set(diagnostic, "%s. The journal %s is kept; run the same command to resume.",
                       diagnostic->message, journal_path(journal));
        return status;
    }
    if (journal_items(journal) > 0)
        reporter_warn(depot->reporter, "resuming: recovered %g%% of the work (%zu of %zu) from %s",
                      percent_journaled(depot), journal_items(journal), depot->work->items,
                      journal_path(journal));
    if (journal_damage(journal) > 0)
        reporter_warn(depot->reporter, "%s has torn or damaged records, which are computed again",
                      journal_path(journal));
    return FG_OK;
}

fg_status depot_open(Depot **opened, Arena *arena, const Output *output, const Layout *layout,
                     const Work *work, const Reporter *reporter, Diagnostic *diagnostic) {
    Depot *depot = *opened = NEW(arena, Depot, 1);
    *depot = (Depot){.arena = arena,
                     .output = output,
                     .layout = layout,
                     .work = work,
                     .reporter = reporter,
                     .schedule = schedule_new(arena, work->items),
                     .reported = -INFINITY};
    for (DatasetId id = 0; id < layout->datasets.count; id++)
        if (!layout->datasets.items[id].data)
            depot->elements_due += (double)layout_element_count(layout, id);
    const uint64_t identity = journal_identity(layout, work->items);
    journal_report_others(arena, output->path, identity, reporter);
    TRY(writer_open(&depot->writer, arena, output->partial_path, output->path, layout, reporter,
                    diagnostic));
    return work->items > 1 ? resume(depot, identity, diagnostic) : FG_OK;
}

void depot_expect(Depot *depot, size_t workers, size_t seats) {
    depot->seats = NEW(depot->arena, Seat, seats);
    if (workers > 0)
        schedule_start(depot->schedule, workers, depot->work->batch);
}

fg_status depot_store(Depot *depot, size_t seat, Parcel parcel, Diagnostic *diagnostic) {
    if (depot->journal && parcel.journaled)
        TRY(journal_add(depot->journal, &depot->seats[seat].trail, parcel, diagnostic));
    else
        depot->seats[seat].skipped = true;
    return unpack(depot, parcel, diagnostic);
}

fg_status depot_trade(Offer *offer, Depot *depot, size_t seat, Trade trade,
                      Diagnostic *diagnostic) {
    if (depot->journal && trade.done > 0 && !depot->seats[seat].skipped)
        TRY(journal_commit(depot->journal, &depot->seats[seat].trail,
                           (Range){trade.lease.first, trade.done}, diagnostic));
    depot->seats[seat] = (Seat){0};
    *offer = schedule_trade(depot->schedule, trade);
    return FG_OK;
}

static fg_status publish(Depot *depot, Diagnostic *diagnostic) {
    TRY(writer_finish(depot->writer, diagnostic));
    TRY(output_publish(depot->output, diagnostic));
    if (depot->journal)
        journal_remove(depot->journal);
    if (depot->work->items > 0)
        reporter_progress(depot->reporter, (double)depot->work->items, (double)depot->work->items);
    return FG_OK;
}

fg_status depot_close(Depot *depot, fg_status status, Diagnostic *diagnostic) {
    if (status == FG_OK)
        status = publish(depot, diagnostic);
    if (status == FG_OK)
        return FG_OK;
    if (depot->journal && journal_items(depot->journal) > 0)
        diagnostic_set(diagnostic,
                       "%s. %g%% of the work is kept in %s; run the same command to "
                       "resume.",
                       diagnostic->message, percent_journaled(depot), journal_path(depot->journal));
    else if (status == FG_CANCELLED)
        diagnostic_set(diagnostic,
                       "%s before there was any work to keep; run the same command to "
                       "start again",
                       diagnostic->message);
    return status;
}
