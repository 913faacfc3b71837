#include "support/pattern.h"

#include "base/clock.h"
#include "base/lanes.h"
#include "dynamics/outcome.h"
#include "store/result.h"
#include "support/scratch.h"

#include <criterion/criterion.h>

enum { STATUS, VALUE, SAMPLES_PER_CLAIM = 5000 };

typedef struct {
    Pattern *pattern;
    bool used;
} Worker;

static unsigned char status_at(size_t point) {
    return (unsigned char)(point / 1001 % POINT_STATUS_COUNT);
}

static double value_at(size_t element) {
    return (double)element / 7 + 1;
}

static void *open_worker(void *pattern, Arena *arena) {
    Worker *worker = NEW(arena, Worker, 1);
    worker->pattern = pattern;
    return worker;
}

static void fill_points(const Pattern *pattern, Tile *tile, size_t first, size_t count) {
    unsigned char *statuses = tile_claim(tile, STATUS, first, count);
    const size_t end = (first + count) * pattern->samples;
    for (size_t start = first * pattern->samples; start < end; start += SAMPLES_PER_CLAIM) {
        const size_t size = end - start < SAMPLES_PER_CLAIM ? end - start : SAMPLES_PER_CLAIM;
        double *values = tile_claim(tile, VALUE, start, size);
        for (size_t i = 0; i < size; i++)
            values[i] = value_at(start + i);
    }
    for (size_t i = 0; i < count; i++)
        statuses[i] = status_at(first + i);
}

static void compute(void *context, Tile *tile, size_t first, size_t count) {
    Worker *worker = context;
    Pattern *pattern = worker->pattern;
    pattern->threads_used += !worker->used;
    worker->used = true;
    size_t row = 0;
    tile_resume(tile, &row, sizeof row);
    for (; row < (pattern->by_column ? pattern->rows : 1); row++) {
        tile_checkpoint(tile, &row, sizeof row);
        for (const double end = clock_seconds() + pattern->batch_seconds; clock_seconds() < end;) {
            if (tile_stopped(tile))
                return;
            clock_sleep(0.001);
        }
        fill_points(pattern, tile, row * pattern->columns + first, count);
        pattern->computed += count;
    }
}

static void warn(void *context, const char *message) {
    text_printf(&((Pattern *)context)->warnings, "%s\n", message);
}

static bool progress(void *context, double done, double total) {
    const Pattern *pattern = context;
    return pattern->stop_at == 0 || done < pattern->stop_at * total;
}

static void describe(Layout *layout, const Grid *grid, const Pattern *pattern) {
    layout_grid(layout, grid);
    const DimensionId sample =
        layout_dimension(layout, (Dimension){.name = "sample", .size = pattern->samples});
    layout_grid_dataset(
        layout,
        (Dataset){.name = "status", .element = ELEMENT_U8, .flag_meanings = POINT_STATUS_MEANINGS});
    layout_grid_dataset(layout, (Dataset){.name = "value", .rank = 1, .dimensions = {sample}});
    layout_text(layout, "settings", NULL, pattern->title ? pattern->title : "");
}

fg_status pattern_run(Pattern *pattern, const char *path) {
    Arena *arena = arena_new();
    pattern->computed = pattern->threads_used = 0;
    pattern->warnings = text_new(scratch_arena);
    const Grid grid = {2,
                       pattern->rows * pattern->columns,
                       {{.name = "a", .count = pattern->rows, .to = 1},
                        {.name = "b", .count = pattern->columns, .to = 1}}};
    Layout layout = {.arena = arena};
    describe(&layout, &grid, pattern);
    const Work work = {pattern->by_column ? pattern->columns : grid.points,
                       LANES,
                       pattern,
                       open_worker,
                       compute,
                       pattern->by_column};
    const Reporter reporter = {warn, progress, pattern};
    Diagnostic *diagnostic = &pattern->diagnostic;
    Output *output;
    fg_status status =
        output_claim(&output, arena, path, pattern->force, pattern->cluster, diagnostic);
    if (status == FG_OK)
        status = sweep_to_output(output, &layout, &work, pattern->threads, &reporter, diagnostic);
    arena_free(arena);
    return cluster_end_job(pattern->cluster, status, diagnostic);
}

void pattern_check(const Pattern *pattern, const char *path) {
    Arena *arena = arena_new();
    Diagnostic diagnostic;
    Result *result;
    double *statuses, *values;
    size_t points, elements, wrong = 0;
    ASSERT_OK(result_open(&result, arena, path, &diagnostic));
    ASSERT_OK(result_numbers(&statuses, &points, result, "status", &diagnostic));
    ASSERT_OK(result_numbers(&values, &elements, result, "value", &diagnostic));
    cr_assert_eq(points, pattern->rows * pattern->columns);
    cr_assert_eq(elements, points * pattern->samples);
    for (size_t i = 0; i < points; i++)
        wrong += statuses[i] != status_at(i);
    for (size_t i = 0; i < elements; i++)
        wrong += values[i] != value_at(i);
    cr_assert_eq(wrong, 0, "%zu elements are wrong", wrong);
    arena_free(arena);
}
