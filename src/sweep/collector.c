#include "sweep/collector.h"

#include "base/clock.h"
#include "sweep/journal.h"
#include "sweep/overhead.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

static const double REPORT_SECONDS = 0.04;

typedef struct {
    RecordChain chain;
    size_t elements; /* stored since its last commit */
    bool skipped;    /* a buffer of its present tile is not in the journal */
} WorkerSlot;

struct Collector {
    Arena *arena;
    const Output *output;
    const Layout *layout;
    const Work *work;
    const Reporter *reporter;
    Writer *writer;
    Schedule *schedule;
    Journal *journal; /* NULL for a single item without checkpoints, which cannot be resumed */
    Overhead journaling;
    Replay replay;
    atomic_size_t resumptions_assigned;
    WorkerSlot *slots;
    double reported, elements_due;
    double shown; /* the items last reported as done */
    atomic_size_t elements_stored, elements_kept;
};

fg_status collector_report(Collector *collector, double items_underway, Diagnostic *diagnostic) {
    const double now = clock_seconds();
    if (now - collector->reported < REPORT_SECONDS)
        return FG_OK;
    collector->reported = now;
    /* What has been stored shows the progress inside long items too. */
    const double items = (double)collector->work->items;
    const double share = (double)collector->elements_stored / fmax(collector->elements_due, 1);
    const double done = items - (double)schedule_unfinished(collector->schedule) + items_underway;
    collector->shown = fmax(collector->shown, fmin(fmax(share * items, done), items));
    if (reporter_progress(collector->reporter, collector->shown, items))
        return FG_OK;
    return CANCEL(diagnostic, "stopped");
}

static fg_status restore(void *context, ResultBuffer buffer, Diagnostic *diagnostic) {
    Collector *collector = context;
    size_t elements = 0;
    TRY(result_buffer_unpack(buffer, collector->writer, collector->layout, &elements, diagnostic));
    collector->elements_stored += elements;
    collector->elements_kept += elements;
    return collector_report(collector, 0, diagnostic);
}

/* Rounded down, so that 100% means all. A small share keeps two digits. */
static double percent_kept(const Collector *collector) {
    const double percent =
        100 * (double)collector->elements_kept / fmax(collector->elements_due, 1);
    double scale = 10;
    while (percent > 0 && percent * scale < 10)
        scale *= 10;
    return floor(percent * scale) / scale;
}

static fg_status resume(Collector *collector, uint64_t identity, Diagnostic *diagnostic) {
    TRY(journal_open(&collector->journal, collector->arena, collector->output->path, identity,
                     diagnostic));
    Journal *journal = collector->journal;
    reporter_begin(collector->reporter, "reading the journal");
    collector->replay =
        (Replay){.schedule = collector->schedule, .restore = restore, .context = collector};
    const fg_status status = journal_replay(journal, &collector->replay, diagnostic);
    if (status != FG_OK) {
        diagnostic_set(diagnostic, "%s. The journal %s is kept; run the same command to resume.",
                       diagnostic->message, journal_path(journal));
        return status;
    }
    if (journal_holds_work(journal))
        reporter_warn(collector->reporter, "resuming: recovered %g%% of the work from %s",
                      percent_kept(collector), journal_path(journal));
    if (collector->replay.damaged)
        reporter_warn(collector->reporter,
                      "%s has torn or damaged records, which are computed again",
                      journal_path(journal));
    return FG_OK;
}

fg_status collector_open(Collector **opened, Arena *arena, const Output *output,
                         const Layout *layout, const Work *work, const Reporter *reporter,
                         Diagnostic *diagnostic) {
    Collector *collector = *opened = NEW(arena, Collector, 1);
    *collector = (Collector){.arena = arena,
                             .output = output,
                             .layout = layout,
                             .work = work,
                             .reporter = reporter,
                             .schedule = schedule_new(arena, work->items),
                             .reported = -INFINITY};
    for (DatasetId id = 0; id < layout->datasets.count; id++)
        if (!layout->datasets.items[id].data)
            collector->elements_due += (double)layout_element_count(layout, id);
    const uint64_t identity = journal_identity(layout, work);
    journal_report_others(arena, output->path, identity, reporter);
    TRY(writer_open(&collector->writer, arena, output->partial_path, output->path, layout, reporter,
                    diagnostic));
    return work->items > 1 || work->checkpoints ? resume(collector, identity, diagnostic) : FG_OK;
}

void collector_start(Collector *collector, size_t workers, size_t slots) {
    collector->slots = NEW(collector->arena, WorkerSlot, slots);
    if (workers > 0)
        schedule_start(collector->schedule, workers, collector->work->batch);
}

fg_status collector_store(Collector *collector, size_t slot_number, ResultBuffer buffer,
                          Diagnostic *diagnostic) {
    WorkerSlot *slot = &collector->slots[slot_number];
    if (collector->journal && buffer.journaled) {
        const double started = clock_seconds();
        TRY(journal_add(collector->journal, &slot->chain, buffer, diagnostic));
        overhead_add(&collector->journaling, 0, buffer.size, started);
    } else {
        slot->skipped = true;
    }
    size_t elements = 0;
    TRY(result_buffer_unpack(buffer, collector->writer, collector->layout, &elements, diagnostic));
    collector->elements_stored += elements;
    slot->elements += elements;
    return FG_OK;
}

/* Tiles that were left at a checkpoint go out before any others. */
static bool assign_resumption(TileAssignment *assignment, Collector *collector, WorkerSlot *slot) {
    const size_t next = atomic_fetch_add(&collector->resumptions_assigned, 1);
    if (next >= collector->replay.resumptions.count)
        return false;
    *assignment = collector->replay.resumptions.items[next].assignment;
    slot->chain = collector->replay.resumptions.items[next].chain;
    return true;
}

fg_status collector_assign(TileAssignment *assignment, Collector *collector, size_t slot_number,
                           TileRequest request, Diagnostic *diagnostic) {
    WorkerSlot *slot = &collector->slots[slot_number];
    if (collector->journal && request.done + request.paused > 0 && !slot->skipped) {
        const double started = clock_seconds();
        TRY(journal_commit(collector->journal, slot->chain,
                           (ItemRange){request.lease.first, request.done}, request.paused,
                           diagnostic));
        overhead_add(&collector->journaling, 1, 0, started);
        collector->elements_kept += slot->elements;
        slot->elements = 0;
    }
    *assignment = (TileAssignment){0};
    if (request.paused > 0)
        return FG_OK;
    *slot = (WorkerSlot){0};
    if (request.done == request.lease.count && assign_resumption(assignment, collector, slot))
        schedule_finish(collector->schedule, request.done);
    else
        *assignment = schedule_assign(collector->schedule, request);
    return FG_OK;
}

static fg_status reduce(const Collector *collector, Diagnostic *diagnostic) {
    const Work *work = collector->work;
    Result *stored;
    TRY(writer_read_back(&stored, collector->writer, diagnostic));
    result_watch(stored, collector->reporter);
    Layout extended = *collector->layout;
    memset(&extended.attributes, 0, sizeof extended.attributes); /* those are written */
    TRY(work->reduce(&extended, stored, work->reduce_context, diagnostic));
    return writer_extend(collector->writer, &extended, NULL, diagnostic);
}

static fg_status publish(Collector *collector, Diagnostic *diagnostic) {
    if (collector->work->items > 0)
        reporter_progress(collector->reporter, (double)collector->work->items,
                          (double)collector->work->items);
    reporter_begin(collector->reporter, "finishing the result");
    if (collector->work->reduce)
        TRY(reduce(collector, diagnostic));
    TRY(writer_finish(collector->writer, diagnostic));
    TRY(output_publish(collector->output, diagnostic));
    const double started = clock_seconds();
    if (collector->journal)
        journal_remove(collector->journal);
    overhead_add(&collector->journaling, 0, 0, started);
    overhead_report(&collector->journaling, "journal", collector->reporter);
    return FG_OK;
}

fg_status collector_close(Collector *collector, fg_status status, Diagnostic *diagnostic) {
    if (status == FG_OK)
        status = publish(collector, diagnostic);
    if (status == FG_OK)
        return FG_OK;
    if (collector->journal && journal_holds_work(collector->journal))
        diagnostic_set(diagnostic,
                       "%s. %g%% of the work is kept in %s; run the same command to "
                       "resume.",
                       diagnostic->message, percent_kept(collector),
                       journal_path(collector->journal));
    else if (status == FG_CANCELLED)
        diagnostic_set(diagnostic,
                       "%s before there was any work to keep; run the same command to "
                       "start again",
                       diagnostic->message);
    return status;
}
