#include "sweep/depot.h"

#include "base/clock.h"
#include "sweep/journal.h"
#include "sweep/tally.h"

#include <math.h>
#include <stdatomic.h>

static const double report_seconds = 0.04;

typedef struct {
    Trail trail;
    size_t elements; /* stored since its last commit */
    bool skipped;    /* a parcel of its present tile is not in the journal */
} Seat;

struct Depot {
    Arena *arena;
    const Output *output;
    const Layout *layout;
    const Work *work;
    const Reporter *reporter;
    Writer *writer;
    Schedule *schedule;
    Journal *journal; /* NULL for a single item without checkpoints, which cannot be resumed */
    Tally journaling;
    Replay replay;
    atomic_size_t resumptions_offered;
    Seat *seats;
    double reported, elements_due;
    double shown; /* the items last reported as done */
    atomic_size_t elements_stored, elements_kept;
};

fg_status depot_report(Depot *depot, double items_underway, Diagnostic *diagnostic) {
    const double now = clock_seconds();
    if (now - depot->reported < report_seconds)
        return FG_OK;
    depot->reported = now;
    /* What has been stored shows the progress inside long items too. */
    const double items = (double)depot->work->items;
    const double share = (double)depot->elements_stored / fmax(depot->elements_due, 1);
    depot->shown = fmax(depot->shown, fmin(fmax(share * items, items_underway), items));
    if (reporter_progress(depot->reporter, depot->shown, items))
        return FG_OK;
    return CANCEL(diagnostic, "stopped");
}

static fg_status restore(void *context, Parcel parcel, Diagnostic *diagnostic) {
    Depot *depot = context;
    size_t elements = 0;
    TRY(parcel_unpack(parcel, depot->writer, depot->layout, &elements, diagnostic));
    depot->elements_stored += elements;
    depot->elements_kept += elements;
    return depot_report(depot, 0, diagnostic);
}

/* Rounded down, so that 100% means all. A small share keeps two digits. */
static double percent_kept(const Depot *depot) {
    const double percent = 100 * (double)depot->elements_kept / fmax(depot->elements_due, 1);
    double scale = 10;
    while (percent > 0 && percent * scale < 10)
        scale *= 10;
    return floor(percent * scale) / scale;
}

static fg_status resume(Depot *depot, uint64_t identity, Diagnostic *diagnostic) {
    TRY(journal_open(&depot->journal, depot->arena, depot->output->path, identity, diagnostic));
    Journal *journal = depot->journal;
    depot->replay = (Replay){.schedule = depot->schedule, .restore = restore, .context = depot};
    const fg_status status = journal_replay(journal, &depot->replay, diagnostic);
    if (status != FG_OK) {
        diagnostic_set(diagnostic, "%s. The journal %s is kept; run the same command to resume.",
                       diagnostic->message, journal_path(journal));
        return status;
    }
    if (journal_holds_work(journal))
        reporter_warn(depot->reporter, "resuming: recovered %g%% of the work from %s",
                      percent_kept(depot), journal_path(journal));
    if (depot->replay.damaged)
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
    const uint64_t identity = journal_identity(layout, work);
    journal_report_others(arena, output->path, identity, reporter);
    TRY(writer_open(&depot->writer, arena, output->partial_path, output->path, layout, reporter,
                    diagnostic));
    return work->items > 1 || work->checkpoints ? resume(depot, identity, diagnostic) : FG_OK;
}

void depot_expect(Depot *depot, size_t workers, size_t seats) {
    depot->seats = NEW(depot->arena, Seat, seats);
    if (workers > 0)
        schedule_start(depot->schedule, workers, depot->work->batch);
}

fg_status depot_store(Depot *depot, size_t seat_number, Parcel parcel, Diagnostic *diagnostic) {
    Seat *seat = &depot->seats[seat_number];
    if (depot->journal && parcel.journaled) {
        const double started = clock_seconds();
        TRY(journal_add(depot->journal, &seat->trail, parcel, diagnostic));
        tally_add(&depot->journaling, 0, parcel.size, started);
    } else {
        seat->skipped = true;
    }
    size_t elements = 0;
    TRY(parcel_unpack(parcel, depot->writer, depot->layout, &elements, diagnostic));
    depot->elements_stored += elements;
    seat->elements += elements;
    return FG_OK;
}

/* Tiles that were left at a checkpoint go out before any others. */
static bool offer_resumption(Offer *offer, Depot *depot, Seat *seat) {
    const size_t next = atomic_fetch_add(&depot->resumptions_offered, 1);
    if (next >= depot->replay.resumptions.count)
        return false;
    *offer = depot->replay.resumptions.items[next].offer;
    seat->trail = depot->replay.resumptions.items[next].trail;
    return true;
}

fg_status depot_trade(Offer *offer, Depot *depot, size_t seat_number, Trade trade,
                      Diagnostic *diagnostic) {
    Seat *seat = &depot->seats[seat_number];
    if (depot->journal && trade.done + trade.paused > 0 && !seat->skipped) {
        const double started = clock_seconds();
        TRY(journal_commit(depot->journal, seat->trail, (Range){trade.lease.first, trade.done},
                           trade.paused, diagnostic));
        tally_add(&depot->journaling, 1, 0, started);
        depot->elements_kept += seat->elements;
        seat->elements = 0;
    }
    *offer = (Offer){0};
    if (trade.paused > 0)
        return FG_OK;
    *seat = (Seat){0};
    if (trade.done == trade.lease.count && offer_resumption(offer, depot, seat))
        schedule_settle(depot->schedule, trade.done);
    else
        *offer = schedule_trade(depot->schedule, trade);
    return FG_OK;
}

static fg_status publish(Depot *depot, Diagnostic *diagnostic) {
    TRY(writer_finish(depot->writer, diagnostic));
    TRY(output_publish(depot->output, diagnostic));
    const double started = clock_seconds();
    if (depot->journal)
        journal_remove(depot->journal);
    tally_add(&depot->journaling, 0, 0, started);
    tally_report(&depot->journaling, "journal", depot->reporter);
    if (depot->work->items > 0)
        reporter_progress(depot->reporter, (double)depot->work->items, (double)depot->work->items);
    return FG_OK;
}

fg_status depot_close(Depot *depot, fg_status status, Diagnostic *diagnostic) {
    if (status == FG_OK)
        status = publish(depot, diagnostic);
    if (status == FG_OK)
        return FG_OK;
    if (depot->journal && journal_holds_work(depot->journal))
        diagnostic_set(diagnostic,
                       "%s. %g%% of the work is kept in %s; run the same command to "
                       "resume.",
                       diagnostic->message, percent_kept(depot), journal_path(depot->journal));
    else if (status == FG_CANCELLED)
        diagnostic_set(diagnostic,
                       "%s before there was any work to keep; run the same command to "
                       "start again",
                       diagnostic->message);
    return status;
}
