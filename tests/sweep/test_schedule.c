#include "sweep/schedule.h"

#include <criterion/criterion.h>
#include <stdlib.h>

enum { ITEMS = 20000, WORKERS = 7 };

static void mark(int *counts, size_t first, size_t count) {
    for (size_t i = first; i < first + count; i++)
        counts[i]++;
}

Test(schedule, random_strikes_and_trades_cover_each_item_once) {
    for (unsigned short round = 0; round < 50; round++) {
        unsigned short seed[3] = {round, 5, 9};
        Arena *arena = arena_new();
        int *counts = NEW(arena, int, ITEMS);
        Schedule *schedule = schedule_new(arena, ITEMS);
        for (int i = 0; i < 4 * round; i++) {
            const ItemRange range = {(size_t)nrand48(seed) % ITEMS,
                                     1 + (size_t)nrand48(seed) % 200};
            if (schedule_mark_done(schedule, range))
                mark(counts, range.first, range.count);
        }
        schedule_start(schedule, WORKERS, 8);
        ItemRange leases[WORKERS] = {0};
        for (TileAssignment assignment = {0}; !assignment.ended;) {
            ItemRange *lease = &leases[nrand48(seed) % WORKERS];
            const size_t done = (size_t)nrand48(seed) % (lease->count + 1);
            mark(counts, lease->first, done);
            assignment =
                schedule_assign(schedule, (TileRequest){.lease = *lease,
                                                        .done = done,
                                                        .wanted = (size_t)nrand48(seed) % 500});
            *lease = assignment.lease;
        }
        size_t once = 0;
        for (size_t i = 0; i < ITEMS; i++)
            once += counts[i] == 1;
        cr_expect_eq(once, ITEMS);
        arena_free(arena);
    }
}

Test(schedule, a_small_grid_is_split_evenly_in_whole_vectors) {
    const size_t cases[][3] = {{2, 2, 1}, {10, 2, 5}, {100, 2, 56}, {192, 2, 48}, {9999, 2, 64}};
    Arena *arena = arena_new();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Schedule *schedule = schedule_new(arena, cases[i][0]);
        schedule_start(schedule, cases[i][1], 64);
        cr_expect_eq(schedule_assign(schedule, (TileRequest){0}).lease.count, cases[i][2]);
    }
    arena_free(arena);
}
