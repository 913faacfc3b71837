/* What mock-feigen has in place of the real program's version and list of analyses.
 *
 * `residues` stores p^2 mod 11 and 1 / (p + 1) for each point p, and reduces them to the residues
 * that occur, their counts and the harmonic sum. MOCK_REDUCE=fail in the environment makes the
 * reduction fail, and MOCK_REDUCE=loop makes it read until it is cancelled. */
#include "base/clock.h"
#include "job/job.h"

#include <stdlib.h>

enum { RESIDUE, RECIPROCAL };
enum { MODULUS = 11, BATCH = 4096 };

static fg_status check(Plan *plan, Diagnostic *diagnostic) {
    (void)diagnostic;
    plan->state = plan;
    return FG_OK;
}

static void *open_worker(void *context, Arena *arena) {
    (void)arena;
    return context;
}

static void compute(void *worker, Tile *tile, size_t first, size_t count) {
    (void)worker;
    uint8_t *residues = tile_claim(tile, RESIDUE, first, count);
    double *reciprocals = tile_claim(tile, RECIPROCAL, first, count);
    for (size_t point = first; point < first + count; point++) {
        residues[point - first] = (uint8_t)(point * point % MODULUS);
        reciprocals[point - first] = 1 / ((double)point + 1);
    }
    clock_sleep(2e-6 * (double)count); /* slow enough for every tile to be journaled */
}

static fg_status prepare(Plan *plan, Diagnostic *diagnostic) {
    (void)diagnostic;
    layout_grid(&plan->layout, &plan->grid);
    layout_grid_dataset(&plan->layout, (Dataset){.name = "residue", .element = ELEMENT_U8});
    layout_grid_dataset(&plan->layout, (Dataset){.name = "reciprocal"});
    layout_dimension(&plan->layout, (Dimension){.name = "column", .size = 2});
    plan->work = (Work){plan->grid.points, BATCH, NULL, open_worker, .compute = compute};
    return FG_OK;
}

static bool told_to(const char *action) {
    const char *wanted = getenv("MOCK_REDUCE");
    return wanted && string_equal(wanted, action);
}

/* class_table[class, column] holds a residue and its count. */
static void add_classes(Layout *layout, const double *counts) {
    const DimensionId column = layout->dimensions.count - 1;
    size_t classes = 0;
    for (size_t residue = 0; residue < MODULUS; residue++)
        classes += counts[residue] > 0;
    const DimensionId row = layout_dimension(layout, (Dimension){.name = "class", .size = classes});
    double *table = layout_blank_dataset(
        layout, (Dataset){.name = "class_table", .rank = 2, .dimensions = {row, column}});
    for (size_t residue = 0; residue < MODULUS; residue++)
        if (counts[residue] > 0) {
            *table++ = (double)residue;
            *table++ = counts[residue];
        }
    layout_text(layout, "remark", NULL, string_format(layout->arena, "%zu classes", classes));
}

static fg_status reduce(Layout *layout, const Result *stored, void *context,
                        Diagnostic *diagnostic) {
    const Plan *plan = context;
    double residues[BATCH], reciprocals[BATCH], counts[MODULUS] = {0}, sum = 0;
    reporter_warn(plan->reporter, "reducing");
    if (told_to("fail"))
        return FAIL(diagnostic, "the reduction failed");
    while (told_to("loop"))
        TRY(result_read(residues, stored, "residue", 0, 1, diagnostic));
    for (size_t first = 0; first < plan->grid.points; first += BATCH) {
        const size_t count = size_min(plan->grid.points - first, BATCH);
        TRY(result_read(residues, stored, "residue", first, count, diagnostic));
        TRY(result_read(reciprocals, stored, "reciprocal", first, count, diagnostic));
        for (size_t i = 0; i < count; i++) {
            counts[(size_t)residues[i]]++;
            sum += reciprocals[i];
        }
    }
    add_classes(layout, counts);
    layout_attribute(layout, (Attribute){"harmonic_sum", .number = sum});
    return FG_OK;
}

static fg_status summarise(Summary *summary, const Result *result, Arena *arena,
                           Diagnostic *diagnostic) {
    (void)arena, (void)diagnostic;
    summary_number(summary, "harmonic_sum", result_number_attribute(result, "harmonic_sum"), 17);
    return FG_OK;
}

static const Analysis residues_analysis = {.name = "residues",
                                           .options = OPTION_BIT(SWEEP),
                                           .check = check,
                                           .prepare = prepare,
                                           .reduce = reduce,
                                           .reduced_names = "class class_table remark",
                                           .summarise = summarise};

extern const Analysis lyapunov_analysis, orbit_analysis;
const Analysis *const analysis_registry[] = {&residues_analysis, &lyapunov_analysis,
                                             &orbit_analysis, NULL};

const char *fg_version(void) {
    return "0.0.0-mock";
}
