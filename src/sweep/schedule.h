/* Which items are still to do, and who gets how many. Threads may share a schedule. */
#pragma once

#include "sweep/result_buffer.h"

typedef struct {
    size_t first, count;
} ItemRange;

/* A worker returns its lease, of which the first `done` items are finished, and asks for more.
 * At a checkpoint in the next `paused` items, it keeps the lease and asks for nothing. */
typedef struct {
    ItemRange lease;
    size_t done, wanted, paused;
} TileRequest;

/* An empty lease before the end means that others hold all that is left, and may return some. */
typedef struct {
    ItemRange lease;
    bool ended;
    /* A lease that an earlier run left at a checkpoint: its first `done` items are finished, and
     * the rest go on from the buffer `state`. */
    size_t done;
    ResultBuffer state;
} TileAssignment;

typedef struct Schedule Schedule;

Schedule *schedule_new(Arena *arena, size_t items);

/* Before the work starts: takes out items that an earlier run finished. Returns false, and changes
 * nothing, unless all of them were still to do. */
bool schedule_mark_done(Schedule *schedule, ItemRange items);

/* Counts items that were marked done as unfinished again, and as leased to a worker. */
void schedule_mark_leased(Schedule *schedule, size_t items);

/* Sizes leases for this many workers, each of which computes up to `batch` items at once. */
void schedule_start(Schedule *schedule, size_t workers, size_t batch);

TileAssignment schedule_assign(Schedule *schedule, TileRequest request);

/* Gives back a lease whose items are all finished, and takes no other. */
void schedule_finish(Schedule *schedule, size_t items);

size_t schedule_unfinished(Schedule *schedule);
