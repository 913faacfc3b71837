#include "common/view.h"
#include "feigenbaum/feigenbaum.h"
#include "figure/tree.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MARKED_LEVELS = 4, SHOWN_CHARACTERS = 22 };
static const double HEADROOM = 0.03; /* of the range, so that branches stay clear of the frame */

static bool is_known(Drawing *drawing, const char *name) {
    return !string_equal(drawing_name(drawing, name, 0), "nan");
}

static const char *stated(Drawing *drawing, const char *symbol, const char *name) {
    const char *digits = drawing_name(drawing, name, 0);
    const int shown = strchr(digits, 'e') ? (int)strlen(digits) : SHOWN_CHARACTERS;
    return string_format(drawing->arena, "%s = %.*s…", symbol, shown, digits);
}

/* Where column `index` begins: half way to its neighbour. */
static double column_edge(Cursor *values, size_t index) {
    const size_t last = cursor_size(values, 0) - 1;
    return (cursor_at(values, index > 0 ? index - 1 : 0) +
            cursor_at(values, index < last ? index : last)) /
           2;
}

static Panel *draw_tree(Drawing *drawing, const char *name, const char *label, bool log) {
    Cursor *density = cursor_open(drawing, name, 2);
    Cursor *along = cursor_open(drawing, cursor_scale(density, 1), 1);
    Cursor *centres = cursor_open(drawing, cursor_scale(density, 0), 1);
    const size_t columns = cursor_size(density, 1), bins = cursor_size(density, 0);
    if (drawing->status != FG_OK || columns < 2 || bins < 2)
        return figure_panel(drawing->figure, (PanelStyle){0});
    const double width = cursor_at(centres, 1) - cursor_at(centres, 0);
    const double low = cursor_at(centres, 0) - width / 2, high = low + width * (double)bins;
    const double first = cursor_at(along, 0), last = cursor_at(along, columns - 1);
    const double room = HEADROOM * (high - low);
    Panel *panel = figure_panel(
        drawing->figure,
        (PanelStyle){
            .x = {label, log, .low = fmin(first, last), .high = fmax(first, last)},
            .y = {drawing_text(drawing, "variable", "x"), .low = low - room, .high = high + room}});
    TreePlot *tree = tree_begin(panel, (TreeStyle){bins, low, high, .ink = TREE_INK});
    double *counts = NEW(drawing->arena, double, bins);
    for (size_t j = 0; j < columns; j++) {
        for (size_t bin = 0; bin < bins; bin++)
            counts[bin] = cursor_at(density, j * bins + bin);
        tree_add(tree, column_edge(along, j), column_edge(along, j + 1), counts);
    }
    tree_end(tree);
    return panel;
}

/* Marks the first `most` values of a dataset, each with the period that is born there. */
static void mark_levels(Drawing *drawing, Panel *panel, const char *name, size_t most) {
    Cursor *values = cursor_open(drawing, name, 1), *period = cursor_open(drawing, "period", 1);
    for (size_t k = 0; k < cursor_size(values, 0) && k < most; k++)
        panel_rule(panel, ALONG_X, cursor_at(values, k),
                   string_format(drawing->arena, "%.0f→%.0f", cursor_at(period, k),
                                 2 * cursor_at(period, k)));
}

static void draw_trees(Drawing *drawing) {
    const ResultGrid *grid = result_grid(drawing->result);
    const char *parameter = grid->axis_count ? grid->axes[0].label : "parameter";
    const bool log = grid->axis_count && grid->axes[0].spacing == SPACING_LOG;
    Panel *panel = draw_tree(drawing, "density", parameter, log);
    const bool has_limit = is_known(drawing, "accumulation");
    mark_levels(drawing, panel, "doubling", has_limit ? MARKED_LEVELS : SIZE_MAX);
    if (has_limit)
        panel_rule(panel, ALONG_X, strtod(drawing_name(drawing, "accumulation", 0), NULL), "∞");
    const double breakdown = result_number_attribute(drawing->result, "breakdown");
    if (!isnan(breakdown))
        panel_rule(panel, ALONG_X, breakdown, "end");
    if (!result_find(drawing->result, "approach_density"))
        return;
    const char *label = string_format(drawing->arena, "distance of %s from the limit", parameter);
    mark_levels(drawing, draw_tree(drawing, "approach_density", label, true), "distance", SIZE_MAX);
}

/* Draws a dataset against its own scale, as its distance from `limit` unless that is NaN. */
static void draw_sequence(Drawing *drawing, Panel *panel, const char *name, double limit,
                          SeriesStyle style) {
    Cursor *values = cursor_open(drawing, name, 1);
    Cursor *along = cursor_open(drawing, cursor_scale(values, 0), 1);
    Series *series = NULL;
    for (size_t k = 0; k < cursor_size(values, 0); k++) {
        const double value = cursor_at(values, k);
        if (isnan(value))
            continue;
        series = series ? series : panel_series(panel, style);
        series_add(series, cursor_at(along, k), isnan(limit) ? value : fabs(value - limit));
    }
}

static const SeriesStyle OF_DELTA = {SERIES_LINE_POINTS, "δ", .colour = COLOUR_BLUE};
static const SeriesStyle OF_ALPHA = {SERIES_LINE_POINTS, "α", COLOUR_VERMILION,
                                     .marker = MARKER_SQUARE};

static SeriesStyle labelled(SeriesStyle style, const char *label) {
    style.label = label;
    return style;
}

/* A limit before it was cut to its known digits, or NaN if none is known. */
static double extrapolated(Drawing *drawing, const char *name) {
    const char *attribute = string_format(drawing->arena, "%s_extrapolated", name);
    return is_known(drawing, name) ? result_number_attribute(drawing->result, attribute)
                                   : (double)NAN;
}

static void draw_ratios(Drawing *drawing) {
    if (cursor_size(cursor_open(drawing, "ratio", 1), 0) < 3)
        return;
    const double delta = extrapolated(drawing, "delta"), alpha = extrapolated(drawing, "alpha");
    const Scale level = {"level", .whole = true};
    Panel *panel =
        figure_panel(drawing->figure, (PanelStyle){.shape = isnan(delta) ? PANEL_STRIP : PANEL_HALF,
                                                   level,
                                                   .y = {.label = "ratio"}});
    draw_sequence(drawing, panel, "ratio", NAN, labelled(OF_DELTA, "gaps between doublings"));
    draw_sequence(drawing, panel, "spacing_ratio", NAN, labelled(OF_ALPHA, "spacings at the fold"));
    if (isnan(delta))
        return;
    panel_rule(panel, ALONG_Y, delta, "δ");
    if (!isnan(alpha))
        panel_rule(panel, ALONG_Y, alpha, "α");
    panel = figure_panel(drawing->figure,
                         (PanelStyle){.shape = PANEL_HALF,
                                      level,
                                      .y = {.label = "distance from the limit", .log = true}});
    draw_sequence(drawing, panel, "ratio", delta, labelled(OF_DELTA, NULL));
    if (!isnan(alpha))
        draw_sequence(drawing, panel, "spacing_ratio", alpha, labelled(OF_ALPHA, NULL));
}

/* Inside the square, g(g(x)) is a copy of g, turned over and smaller by alpha. */
static void draw_universal(Drawing *drawing) {
    Panel *panel = figure_panel(
        drawing->figure,
        (PanelStyle){.shape = PANEL_HALF, .x = {"x", .tight = true}, .y = {.label = "g"}});
    Series *square = panel_series(panel, (SeriesStyle){SERIES_DASHED, .colour = COLOUR_GREY});
    const double side = 1 / strtod(drawing_name(drawing, "alpha", 0), NULL);
    for (size_t corner = 0; corner <= 4; corner++)
        series_add(square, corner & 2 ? side : -side, (corner + 1) & 2 ? side : -side);
    draw_sequence(drawing, panel, "g", NAN,
                  (SeriesStyle){SERIES_LINE, "g(x)", .colour = COLOUR_BLACK});
    draw_sequence(drawing, panel, "g_twice", NAN,
                  (SeriesStyle){SERIES_LINE, "g(g(x))", .colour = COLOUR_GREEN});
    panel = figure_panel(drawing->figure,
                         (PanelStyle){.shape = PANEL_HALF,
                                      .x = {"collocation nodes", .whole = true},
                                      .y = {.label = "decimals shared with the last run"}});
    draw_sequence(drawing, panel, "delta_decimals", NAN, OF_DELTA);
    draw_sequence(drawing, panel, "alpha_decimals", NAN, OF_ALPHA);
}

fg_status feigenbaum_draw(Figure *figure, const Result *result, Arena *arena,
                          Diagnostic *diagnostic) {
    const bool has_model = result_find(result, "doubling") != NULL;
    const char *subject = has_model ? "Period doublings"
                                    : string_format(arena, "Maximum of order %g",
                                                    result_number_attribute(result, "order"));
    Drawing drawing = drawing_begin(figure, result, arena, diagnostic, subject);
    if (is_known(&drawing, "delta"))
        figure_remark(figure, "%s", stated(&drawing, "δ", "delta"));
    else
        figure_remark(figure, "%s", drawing_name(&drawing, "finding", 0));
    if (is_known(&drawing, "alpha"))
        figure_remark(figure, "%s", stated(&drawing, "α", "alpha"));
    if (has_model) {
        draw_trees(&drawing);
        draw_ratios(&drawing);
    } else {
        draw_universal(&drawing);
    }
    return drawing.status;
}
