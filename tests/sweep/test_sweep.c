#include "base/clock.h"
#include "support/pattern.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <string.h>
#include <sys/stat.h>

TestSuite(sweep, .init = scratch_open, .fini = scratch_close, .timeout = 120);

static void run_and_check(Pattern *pattern) {
    const char *path = scratch_path("out.h5");
    cr_assert_eq(pattern_run(pattern, path), FG_OK, "%s", pattern->diagnostic.message);
    pattern_check(pattern, path);
    cr_expect_str_eq(scratch_listing(), "out.h5");
    cr_expect_str_empty(pattern->warnings.chars);
}

Test(sweep, computes_each_item_once_and_writes_the_same_file_on_any_number_of_threads) {
    const size_t threads[] = {1, 2, 5};
    const char *first = NULL;
    for (size_t i = 0; i < COUNT_OF(threads); i++) {
        Pattern pattern = {.rows = 301, .columns = 203, .samples = 3, .threads = threads[i]};
        run_and_check(&pattern);
        cr_expect_eq(pattern.computed, 301 * 203);
        size_t size;
        const char *bytes = scratch_read(scratch_path("out.h5"), &size);
        first = first ? first : bytes;
        cr_expect_eq(memcmp(bytes, first, size), 0);
    }
}

Test(sweep, large_flags_are_compressed_in_whatever_order_they_come) {
    const size_t shapes[][2] = {{1001, 701}, {3, 200003}};
    for (size_t i = 0; i < 2 * COUNT_OF(shapes); i++) {
        Pattern pattern = {.rows = shapes[i / 2][0],
                           .columns = shapes[i / 2][1],
                           .by_column = i % 2,
                           .threads = 3};
        run_and_check(&pattern);
        struct stat status;
        stat(scratch_path("out.h5"), &status);
        const size_t scales = sizeof(double) * (pattern.rows + pattern.columns);
        cr_expect_lt((size_t)status.st_size - scales, pattern.rows * pattern.columns / 10);
    }
}

Test(sweep, one_item_may_be_larger_than_any_buffer) {
    run_and_check(&(Pattern){.rows = 1, .columns = 1, .samples = 1500001});
}

Test(sweep, a_few_slow_items_are_shared_out) {
    const size_t columns[] = {2, 40};
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        Pattern pattern = {.rows = 1, .columns = columns[i], .batch_seconds = 0.3, .threads = 2};
        run_and_check(&pattern);
        cr_expect_eq(pattern.threads_used, 2);
    }
}

static void *open_counter(void *counts, Arena *arena) {
    (void)arena;
    return counts;
}

static void count_items(void *counts, Tile *tile, size_t first, size_t count) {
    (void)tile;
    for (size_t i = first; i < first + count; i++)
        ((int *)counts)[i] += count <= 24 ? 1 : 100;
}

Test(sweep, local_work_visits_each_item_once_within_the_batch_size) {
    enum { ITEMS = 100003 };
    int *counts = NEW(scratch_arena, int, ITEMS);
    Diagnostic diagnostic;
    const Work work = {ITEMS, 24, counts, open_counter, count_items};
    ASSERT_OK(sweep_locally(&work, 4, scratch_arena, NULL, &diagnostic));
    size_t once = 0;
    for (size_t i = 0; i < ITEMS; i++)
        once += counts[i] == 1;
    cr_expect_eq(once, ITEMS);
}

static void wait_for_stop(void *entered, Tile *tile, size_t first, size_t count) {
    (void)first, (void)count;
    ++*(atomic_int *)entered;
    while (!tile_stopped(tile))
        clock_sleep(0.001);
}

static bool until_both_are_busy(void *entered, double done, double total) {
    (void)done, (void)total;
    return *(atomic_int *)entered < 2;
}

Test(sweep, a_stop_gets_through_while_every_thread_is_inside_an_item) {
    atomic_int entered = 0;
    Diagnostic diagnostic;
    const Work work = {2, 64, &entered, open_counter, wait_for_stop};
    const Reporter reporter = {.progress = until_both_are_busy, .context = &entered};
    cr_expect_eq(sweep_locally(&work, 2, scratch_arena, &reporter, &diagnostic), FG_CANCELLED);
}
