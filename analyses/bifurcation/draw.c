/* The tree over the first axis, or the histogram of a single run. */
#include "bifurcation/bifurcation.h"

#include "common/branches/stored.h"
#include "common/chart.h"
#include "figure/tree.h"

#include <math.h>

enum { MAX_FACETS = 6 };
#define HEADROOM 0.012 /* of the range: a branch at its very edge stays clear of the frame */

/* A blue and an orange that make black where the two passes agree. */
static const Colour pass_inks[] = {0x145ac8, 0xdc4b14};

typedef struct {
    Drawing drawing;
    Passes passes;
    View view;
    Scale variable;
    size_t bins;
    double low, high; /* the outer edges of the bins */
    double *counts;
    double inside, outside; /* how many of the samples that were looked at */
} Diagram;

static void read_bins(Diagram *diagram) {
    Drawing *drawing = &diagram->drawing;
    const Cursor *density = cursor_on_grid(drawing, "density", 1);
    Cursor *centres = cursor_open(drawing, cursor_scale(density, 0), 1);
    const size_t bins = cursor_size(density, 0);
    const double first = cursor_at(centres, 0), last = cursor_at(centres, bins - 1);
    const double width = bins > 1 ? (last - first) / (double)(bins - 1) : fmax(fabs(first), 1);
    diagram->bins = bins;
    diagram->low = first - width / 2;
    diagram->high = last + width / 2;
    diagram->counts = NEW(drawing->arena, double, bins);
    const double room = HEADROOM * (diagram->high - diagram->low);
    diagram->variable = (Scale){drawing_text(drawing, "variable", "x"), .low = diagram->low - room,
                                .high = diagram->high + room};
}

/* Fills `counts`, and returns their sum. */
static double read_column(Diagram *diagram, Cursor *density, Cursor *outside, size_t point) {
    double total = 0;
    for (size_t bin = 0; bin < diagram->bins; bin++) {
        diagram->counts[bin] = cursor_at(density, point * diagram->bins + bin);
        total += diagram->counts[bin];
    }
    diagram->inside += total;
    diagram->outside += cursor_at(outside, point);
    return total;
}

static void draw_trees(Diagram *diagram) {
    Drawing *drawing = &diagram->drawing;
    const View *view = &diagram->view;
    const ViewAxis *axis = &view->axes[0];
    for (const Facet *facet = view->facets; facet < view->facets + view->facet_count; facet++) {
        Panel *panel = figure_panel(
            drawing->figure, (PanelStyle){facet->label, facet->label ? PANEL_HALF : PANEL_FULL,
                                          axis->scale, .y = diagram->variable});
        for (size_t i = 0; i < diagram->passes.count; i++) {
            const Pass *pass = &diagram->passes.items[i];
            Cursor *density = pass_cursor(drawing, pass, "density", 1);
            Cursor *outside = pass_cursor(drawing, pass, "outside", 0);
            TreePlot *tree =
                tree_begin(panel, (TreeStyle){diagram->bins, diagram->low, diagram->high,
                                              pass->label ? pass_inks[i > 0] : TREE_INK,
                                              pass->label, axis->scale.name_count > 0});
            for (size_t j = 0; j < axis->size && drawing->status == FG_OK; j++) {
                read_column(diagram, density, outside, facet->first + j * axis->stride);
                const double from = view_edge(axis, j), to = view_edge(axis, j + 1);
                const double gap = axis->scale.name_count ? 0.15 : 0;
                tree_add(tree, from + gap, to - gap, diagram->counts);
            }
            tree_end(tree);
        }
        if (diagram->passes.count > 1)
            panel_raster(panel, (RasterStyle){PALETTE_INK, "both", .ink = 0x111111});
        chart_tint_failures(panel, axis, facet, &diagram->passes);
        branches_overlay(panel, drawing, diagram->high - diagram->low);
    }
}

static void draw_histogram(Diagram *diagram) {
    Drawing *drawing = &diagram->drawing;
    const Pass *pass = &diagram->passes.items[0];
    const double total = read_column(diagram, pass_cursor(drawing, pass, "density", 1),
                                     pass_cursor(drawing, pass, "outside", 0), 0);
    const double width = (diagram->high - diagram->low) / (double)diagram->bins;
    const double scale = total > 0 ? 1 / ((total + diagram->outside) * width) : 0;
    double peak = 0;
    for (size_t bin = 0; bin < diagram->bins; bin++)
        peak = fmax(peak, scale * diagram->counts[bin]);
    Panel *panel = figure_panel(
        drawing->figure,
        (PanelStyle){.x = diagram->variable, .y = {"probability density", .high = 1.04 * peak}});
    Series *area = panel_series(panel, (SeriesStyle){SERIES_BAND, .colour = COLOUR_BLUE});
    Series *outline =
        panel_series(panel, (SeriesStyle){SERIES_LINE, .colour = COLOUR_BLUE, .weight = 0.6});
    series_add(outline, diagram->low, 0);
    for (size_t bin = 0; bin < diagram->bins; bin++)
        for (size_t edge = bin; edge <= bin + 1; edge++) {
            const double x = diagram->low + (double)edge * width;
            series_add_band(area, x, 0, scale * diagram->counts[bin]);
            series_add(outline, x, scale * diagram->counts[bin]);
        }
    series_add(outline, diagram->high, 0);
    if (pass_status(pass, 0) != POINT_OK)
        figure_remark(drawing->figure, "status: %s", status_label(pass_status(pass, 0)));
}

fg_status bifurcation_draw(Figure *figure, const Result *result, Arena *arena,
                           Diagnostic *diagnostic) {
    const bool swept = result_grid(result)->axis_count > 0;
    Diagram diagram = {.drawing = drawing_begin(figure, result, arena, diagnostic,
                                                swept ? "Bifurcation diagram" : "Histogram")};
    diagram.passes = view_passes(&diagram.drawing);
    diagram.view = view_choose(&diagram.drawing, 1, MAX_FACETS);
    read_bins(&diagram);
    TRY(diagram.drawing.status);
    (swept ? draw_trees : draw_histogram)(&diagram);
    if (diagram.outside > 0)
        figure_remark(figure, "%.3g%% of the samples lie outside the range",
                      100 * diagram.outside / (diagram.inside + diagram.outside));
    return diagram.drawing.status;
}
