/* A small result with every kind of dimension and dataset. */
#pragma once

#include "store/result.h"
#include "store/writer.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdint.h>

static inline Result *write_and_open(const Layout *layout) {
    const char *path = scratch_path("out.h5");
    Arena *arena = arena_child(scratch_arena);
    Diagnostic diagnostic;
    Writer *writer;
    Result *result;
    ASSERT_OK(writer_open(&writer, arena, path, path, layout, NULL, &diagnostic));
    ASSERT_OK(writer_finish(writer, &diagnostic));
    arena_free(arena);
    ASSERT_OK(result_open(&result, scratch_arena, path, &diagnostic));
    return result;
}

static inline Layout sample_layout(void) {
    static const double status_values[] = {0.1, 10}, x_values[] = {-1, 0, 2.5};
    static const char *const variables[] = {"x", "θ"};
    static const unsigned char statuses[] = {0, 1, 0, 0, 2, 0};
    static const double states[] = {0.1 + 0.2, -0.0, -NAN, INFINITY, -INFINITY, 5e-324,
                                    1e300,     -7,   8,    9,        10,        11};
    Layout layout = {.arena = scratch_arena};
    layout_dimension(&layout,
                     (Dimension){"status", NULL, 2, true, SPACING_LOG, .values = status_values});
    layout_dimension(&layout, (Dimension){"x", NULL, 3, true, SPACING_LIST, .values = x_values});
    const DimensionId variable =
        layout_dimension(&layout, (Dimension){.name = "variable", .size = 2, .labels = variables});
    const DimensionId index = layout_dimension(&layout, (Dimension){.name = "index", .size = 2});
    const DimensionId none = layout_dimension(&layout, (Dimension){.name = "sample"});
    layout_grid_dataset(&layout,
                        (Dataset){"status", "how it ended", ELEMENT_U8,
                                  .flag_meanings = "ok escaped undefined", .data = statuses});
    layout_grid_dataset(&layout,
                        (Dataset){"state", NULL, ELEMENT_F64, 1, {variable}, NULL, states});
    layout_grid_dataset(&layout,
                        (Dataset){"exponents", NULL, ELEMENT_F64, 1, {index}, NULL, states});
    layout_grid_dataset(&layout, (Dataset){.name = "samples", .rank = 1, .dimensions = {none}});
    layout_text(&layout, "model", NULL, "# R\xf6ssler\nx' = -x\n");
    layout_text(&layout, "settings", NULL, "time = 5\n");
    layout_attribute(&layout, (Attribute){.name = "analysis", .text = "orbit"});
    layout_attribute(&layout, (Attribute){.name = "dt", .number = 0.25});
    return layout;
}
