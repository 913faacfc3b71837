/* Long series and fine grids shrink to the picture's size, and their thin features stay. */
#include "figure/colour.h"
#include "figure/scene.h"
#include "figure/tree.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

TestSuite(figure_reduction, .init = scratch_open, .fini = scratch_close);

enum { MANY = 2000000, FINE = 20000, WHITE = 0xffffff };

static Panel *panel_with(Scale x, Scale y) {
    return figure_panel(figure_new(scratch_arena, ""), (PanelStyle){.x = x, .y = y});
}

static Panel *unit_panel(void) {
    return panel_with((Scale){.high = 1}, (Scale){.high = 1});
}

static Series *fitted_series(SeriesKind kind) {
    return panel_series(panel_with((Scale){0}, (Scale){0}), (SeriesStyle){.kind = kind});
}

static bool has_vertex(const Series *series, double x, double y) {
    for (size_t i = 0; i < series->vertices.count; i++)
        if (series->vertices.items[i].at[0] == x && series->vertices.items[i].at[1] == y)
            return true;
    return false;
}

static Colour colour_at(const Panel *panel, const uint8_t *image, size_t column, size_t row) {
    const uint8_t *pixel = image + 3 * (row * panel->size[0] + column);
    return (Colour)pixel[0] << 16 | (Colour)pixel[1] << 8 | pixel[2];
}

/* How many pixels of the middle row have this colour. */
static size_t count_in_row(const Panel *panel, Colour colour) {
    const uint8_t *image = panel_image(panel, scratch_arena);
    size_t count = 0;
    for (size_t column = 0; column < panel->size[0]; column++)
        count += colour_at(panel, image, column, panel->size[1] / 2) == colour;
    return count;
}

Test(figure_reduction, a_time_series_keeps_its_spikes_and_its_gap) {
    Series *series = fitted_series(SERIES_LINE);
    for (int i = 0; i < MANY; i++)
        series_add(series, i, i == 12345 ? 5 : i == 1234567 ? -5 : i == 999999 ? NAN : sin(i));
    series_finish(series);
    cr_expect_leq(series->vertices.capacity, MANY / 20);
    cr_expect(has_vertex(series, 12345, 5));
    cr_expect(has_vertex(series, 1234567, -5));
    size_t pieces = 0;
    for (size_t i = 0; i < series->vertices.count; i++)
        pieces += series->vertices.items[i].starts;
    cr_expect_eq(pieces, 2);
}

Test(figure_reduction, a_cloud_that_fills_an_area_keeps_a_lone_point) {
    Series *series = fitted_series(SERIES_POINTS);
    for (int i = 0; i < MANY; i++) {
        series_add(series, fmod(i * M_SQRT2, 1), fmod(i * M_PI, 1));
        if (i == MANY / 2)
            series_add(series, 1.02, 0.5);
    }
    series_finish(series);
    cr_expect_leq(series->vertices.capacity, MANY / 3);
    cr_expect(has_vertex(series, 1.02, 0.5));
}

Test(figure_reduction, a_loop_in_tiny_steps_stays_a_whole_loop) {
    Series *series = fitted_series(SERIES_LINE);
    for (int i = 0; i < MANY; i++)
        series_add(series, cos(i * 2e-5), sin(i * 2e-5));
    series_finish(series);
    double length = 0;
    for (size_t i = 1; i < series->vertices.count; i++) {
        const Vertex *to = &series->vertices.items[i], *from = to - 1;
        length += to->starts ? 0 : hypot(to->at[0] - from->at[0], to->at[1] - from->at[1]);
    }
    cr_expect_lt(series->vertices.count, 10000);
    cr_expect(length > 0.999 * 2 * M_PI && length < 1.2 * 2 * M_PI, "%g", length);
}

static PixelSpan fine_cell(const Raster *raster, int index) {
    return raster_span(raster, ALONG_X, (double)index / FINE, (double)(index + 1) / FINE);
}

Test(figure_reduction, a_stripe_of_one_cell_shows_in_a_chart_of_classes) {
    Panel *panel = unit_panel();
    Raster *raster = panel_raster(panel, (RasterStyle){.palette = PALETTE_DISCRETE});
    raster_class(raster, "common", COLOUR_SKY);
    raster_class(raster, "rare", COLOUR_ORANGE);
    for (int i = 0; i < FINE; i++)
        raster_mark(raster, fine_cell(raster, i), (PixelSpan){399, 402}, i % 1000 == 507);
    cr_expect_eq(count_in_row(panel, COLOUR_ORANGE), FINE / 1000);
}

Test(figure_reduction, a_fine_mixture_keeps_its_proportions) {
    Panel *panel = unit_panel();
    Raster *raster = panel_raster(panel, (RasterStyle){.palette = PALETTE_DISCRETE});
    raster_class(raster, "60%", COLOUR_SKY);
    raster_class(raster, "40%", COLOUR_ORANGE);
    unsigned short seed[3] = {1, 2, 3};
    for (size_t row = 399; row < 402; row++)
        for (int i = 0; i < FINE; i++)
            raster_mark(raster, fine_cell(raster, i), (PixelSpan){row, row + 1},
                        erand48(seed) < 0.4);
    cr_expect_float_eq((double)count_in_row(panel, COLOUR_ORANGE) / FULL_WIDTH, 0.4, 0.05);
}

Test(figure_reduction, thin_peaks_and_dips_show_in_a_chart_of_values) {
    Panel *panel = unit_panel();
    const RasterStyle style = {PALETTE_DIVERGING, .low = -1, .high = 1};
    Raster *raster = panel_raster(panel, style);
    for (int i = 0; i < FINE; i++)
        raster_paint(raster, fine_cell(raster, i), (PixelSpan){399, 402},
                     i == 5007    ? -INFINITY
                     : i == 15007 ? 1
                                  : 0.3);
    cr_expect_eq(count_in_row(panel, palette_colour(&style, 0)), 1);
    cr_expect_eq(count_in_row(panel, palette_colour(&style, 1)), 1);
}

Test(figure_reduction, a_diverging_palette_parts_at_zero) {
    const RasterStyle style = {PALETTE_DIVERGING, .low = -5, .high = 1};
    const Colour zero = palette_colour(&style, palette_place(&style, 0));
    const Colour above = palette_colour(&style, palette_place(&style, 1e-12));
    cr_expect_gt(zero & 0xff, zero >> 16, "zero is bluish");
    cr_expect_lt(above & 0xff, (above >> 16) - 100, "anything more is yellow");
}

Test(figure_reduction, cells_on_a_log_axis_land_on_their_decades) {
    Panel *panel = panel_with((Scale){.log = true, .low = 1e-2, .high = 100}, (Scale){.high = 1});
    const Raster *raster = panel_raster(panel, (RasterStyle){.palette = PALETTE_DISCRETE});
    const PixelSpan span = raster_span(raster, ALONG_X, 0.1, 1);
    cr_expect_eq(span.first, FULL_WIDTH / 4);
    cr_expect_eq(span.end, FULL_WIDTH / 2);
}

Test(figure_reduction, a_steep_branch_is_joined_and_a_jump_is_not) {
    enum { BINS = 800, COLUMNS = 64, JUMP = 200 };
    Panel *panel = panel_with((Scale){.high = 20}, (Scale){.high = 1});
    TreePlot *tree = tree_begin(panel, (TreeStyle){BINS, 0, 1, .ink = COLOUR_BLACK});
    for (int column = 0; column < COLUMNS; column++) { /* One pixel wide, and 8 higher each. */
        double counts[BINS] = {0};
        counts[8 * column + (column < COLUMNS / 2 ? 0 : JUMP)] = 1000;
        tree_add(tree, (double)column / COLUMNS, (double)(column + 1) / COLUMNS, counts);
    }
    tree_end(tree);
    const uint8_t *image = panel_image(panel, scratch_arena);
    for (size_t row = 0; row < 8 * COLUMNS / 2 + JUMP - 4; row++) {
        Colour darkest = WHITE;
        for (size_t column = 0; column < COLUMNS; column++)
            if (colour_at(panel, image, column, row) < darkest)
                darkest = colour_at(panel, image, column, row);
        if (row <= 8 * (COLUMNS / 2 - 1))
            cr_assert_lt(darkest, 0x303030, "row %zu", row);
        else if (row > 8 * COLUMNS / 2)
            cr_assert_eq(darkest, WHITE, "row %zu", row);
    }
}

Test(figure_reduction, one_chaotic_column_among_many_leaves_a_mark) {
    enum { BINS = 100 };
    Panel *panel = unit_panel();
    TreePlot *tree = tree_begin(panel, (TreeStyle){BINS, 0, 1, .ink = COLOUR_BLACK});
    for (int column = 0; column < FINE; column++) {
        double counts[BINS] = {1000};
        for (int bin = 0; column == 7777 && bin < BINS; bin++)
            counts[bin] = 10;
        tree_add(tree, (double)column / FINE, (double)(column + 1) / FINE, counts);
    }
    tree_end(tree);
    const size_t column = 7777 * FULL_WIDTH / FINE;
    cr_expect_lt(colour_at(panel, panel_image(panel, scratch_arena), column, 400), 0xe8e8e8);
    cr_expect_eq(count_in_row(panel, WHITE), FULL_WIDTH - 1);
}
