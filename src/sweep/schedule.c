#include "sweep/schedule.h"

#include "base/lanes.h"

#include <assert.h>
#include <pthread.h>
#include <string.h>

struct Schedule {
    Arena *arena;
    pthread_mutex_t lock;
    LIST(ItemRange) waiting; /* in falling order, so that leases come off the end */
    size_t unfinished, leased;
    size_t workers, grain;
};

static size_t end_of(ItemRange range) {
    return range.first + range.count;
}

static size_t divide_up(size_t a, size_t b) {
    return a / b + (a % b != 0);
}

static void release(void *schedule) {
    pthread_mutex_destroy(&((Schedule *)schedule)->lock);
}

Schedule *schedule_new(Arena *arena, size_t items) {
    Schedule *schedule = NEW(arena, Schedule, 1);
    *schedule = (Schedule){.arena = arena, .lock = PTHREAD_MUTEX_INITIALIZER, .unfinished = items};
    arena_defer(arena, release, schedule);
    PUSH(arena, schedule->waiting, (ItemRange){0, items});
    schedule->waiting.count = items > 0;
    return schedule;
}

/* The place of the first range that starts at or before `item`. */
static size_t place_of(const Schedule *schedule, size_t item) {
    size_t low = 0, high = schedule->waiting.count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (schedule->waiting.items[middle].first > item)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void insert(Schedule *schedule, ItemRange range) {
    if (range.count == 0)
        return;
    const size_t place = place_of(schedule, range.first);
    ItemRange *slot = &schedule->waiting.items[place];
    if (place > 0 && slot[-1].first == end_of(range)) {
        slot[-1] = (ItemRange){range.first, range.count + slot[-1].count};
        return;
    }
    assert(schedule->waiting.count < schedule->waiting.capacity);
    memmove(slot + 1, slot, (schedule->waiting.count++ - place) * sizeof *slot);
    *slot = range;
}

static void reserve(Schedule *schedule, size_t more) {
    if (schedule->waiting.count + more <= schedule->waiting.capacity)
        return;
    schedule->waiting.capacity = 2 * schedule->waiting.count + more;
    schedule->waiting.items =
        memcpy(NEW(schedule->arena, ItemRange, schedule->waiting.capacity), schedule->waiting.items,
               schedule->waiting.count * sizeof(ItemRange));
}

bool schedule_mark_done(Schedule *schedule, ItemRange items) {
    const size_t place = place_of(schedule, items.first);
    if (place == schedule->waiting.count)
        return false;
    const ItemRange around = schedule->waiting.items[place];
    if (items.first >= end_of(around) || items.count > end_of(around) - items.first)
        return false;
    reserve(schedule, 1);
    ItemRange *slot = &schedule->waiting.items[place];
    memmove(slot, slot + 1, (--schedule->waiting.count - place) * sizeof *slot);
    insert(schedule, (ItemRange){end_of(items), end_of(around) - end_of(items)});
    insert(schedule, (ItemRange){around.first, items.first - around.first});
    schedule->unfinished -= items.count;
    return true;
}

void schedule_mark_leased(Schedule *schedule, size_t items) {
    schedule->unfinished += items;
    schedule->leased += items;
}

void schedule_start(Schedule *schedule, size_t workers, size_t batch) {
    assert(workers > 0 && batch > 0);
    /* The fewest rounds of batches that cover the work, with the items spread evenly over them. */
    const size_t items = schedule->unfinished > 0 ? schedule->unfinished : 1;
    size_t grain = divide_up(items, divide_up(items, batch * workers) * workers);
    if (grain > WIDEST_VECTOR)
        grain = lanes_padded(grain);
    schedule->grain = size_min(grain, batch);
    schedule->workers = workers;
    reserve(schedule, 2 * workers);
}

/* Leases shrink towards the end, so that all workers finish together. */
static size_t lease_size(const Schedule *schedule, size_t wanted) {
    const size_t share = (schedule->unfinished - schedule->leased) / (2 * schedule->workers);
    const size_t grains = size_min(wanted, share) / schedule->grain;
    return (grains > 0 ? grains : 1) * schedule->grain;
}

static ItemRange take(Schedule *schedule, size_t size) {
    ItemRange *lowest = &schedule->waiting.items[schedule->waiting.count - 1];
    const ItemRange lease = {lowest->first, size_min(size, lowest->count)};
    *lowest = (ItemRange){end_of(lease), lowest->count - lease.count};
    schedule->waiting.count -= lowest->count == 0;
    schedule->leased += lease.count;
    return lease;
}

TileAssignment schedule_assign(Schedule *schedule, TileRequest request) {
    const ItemRange rest = {request.lease.first + request.done, request.lease.count - request.done};
    TileAssignment assignment = {0};
    pthread_mutex_lock(&schedule->lock);
    schedule->unfinished -= request.done;
    if (schedule->waiting.count == schedule->waiting.capacity && rest.count > 0) {
        /* The list cannot grow on a worker's thread, so the worker keeps what it has left. */
        schedule->leased -= request.done;
        assignment.lease = rest;
    } else {
        schedule->leased -= request.lease.count;
        insert(schedule, rest);
        if (schedule->waiting.count > 0)
            assignment.lease = take(schedule, lease_size(schedule, request.wanted));
    }
    assignment.ended = schedule->unfinished == 0;
    pthread_mutex_unlock(&schedule->lock);
    return assignment;
}

void schedule_finish(Schedule *schedule, size_t items) {
    pthread_mutex_lock(&schedule->lock);
    schedule->unfinished -= items;
    schedule->leased -= items;
    pthread_mutex_unlock(&schedule->lock);
}

size_t schedule_unfinished(Schedule *schedule) {
    pthread_mutex_lock(&schedule->lock);
    const size_t unfinished = schedule->unfinished;
    pthread_mutex_unlock(&schedule->lock);
    return unfinished;
}
