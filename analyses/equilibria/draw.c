/* The equilibria at one setting: where they lie, and their eigenvalues. */
#include "equilibria/equilibria.h"

#include "common/branches/stored.h"

#include <math.h>

enum { MAX_NOTES = 12, CIRCLE_POINTS = 180 };

static const Marker markers[STABILITY_COUNT] = {[STABILITY_UNSTABLE] = MARKER_OPEN_DISC,
                                                [STABILITY_STABLE] = MARKER_DISC,
                                                [STABILITY_MARGINAL] = MARKER_DIAMOND,
                                                [STABILITY_UNDECIDED] = MARKER_CROSS};

/* Opens a series when its first point comes, so that the legend names only what is there. */
static Series *series_for(Series **series, Panel *panel, Stability stability, bool with_legend) {
    const SeriesStyle style = {SERIES_POINTS, with_legend ? stability_label(stability) : NULL,
                               stability_colour(stability), markers[stability], .weight = 1.6};
    if (!series[stability])
        series[stability] = panel_series(panel, style);
    return series[stability];
}

static void note_number(Panel *panel, const StoredBranches *set, size_t point, double x, double y) {
    if (set->points > 1 && set->points <= MAX_NOTES)
        panel_note(panel, x, y, drawing_number(set->drawing, cursor_at(set->branch, point)),
                   stability_colour(stored_stability(set, point)));
}

static void add_curve(Series *series, Cursor *curve) {
    for (size_t i = 0; i < cursor_size(curve, 1); i++)
        series_add(series, cursor_at(curve, 2 * i), cursor_at(curve, 2 * i + 1));
}

/* The rule meets the diagonal, or zero, at each equilibrium. */
static Panel *draw_graph(const StoredBranches *set, Cursor *curve) {
    Drawing *drawing = set->drawing;
    const char *name = drawing_name(drawing, "variable", 0);
    const double low = cursor_at(curve, 0);
    const double high = cursor_at(curve, 2 * cursor_size(curve, 1) - 2);
    Scale up = {.label = drawing->flow
                             ? string_format(drawing->arena, "%s′", name)
                             : string_format(drawing->arena, "%s(t+%g)", name,
                                             result_number_attribute(drawing->result, "period"))};
    if (!drawing->flow && set->points > 0)
        up.low = low, up.high = high + (high - low) / 4;
    Panel *panel = figure_panel(
        drawing->figure, (PanelStyle){NULL, PANEL_HALF, {name, .low = low, .high = high}, .y = up});
    Series *rest =
        panel_series(panel, (SeriesStyle){SERIES_DASHED, .colour = COLOUR_GREY, .weight = 0.6});
    series_add(rest, low, drawing->flow ? 0 : low);
    series_add(rest, high, drawing->flow ? 0 : high);
    add_curve(panel_series(panel, (SeriesStyle){SERIES_LINE, .colour = COLOUR_BLACK}), curve);
    return panel;
}

static Panel *draw_plane(const StoredBranches *set, Cursor *curve) {
    Drawing *drawing = set->drawing;
    Panel *panel = figure_panel(drawing->figure,
                                (PanelStyle){.shape = PANEL_HALF,
                                             .x = {.label = drawing_name(drawing, "variable", 0)},
                                             .y = {.label = drawing_name(drawing, "variable", 1)}});
    if (curve)
        add_curve(panel_series(panel, (SeriesStyle){SERIES_LINE, "line of equilibria",
                                                    .colour = COLOUR_GREY}),
                  curve);
    return panel;
}

static void draw_states(const StoredBranches *set) {
    const size_t n = set->variables;
    Panel *panel = n == 1 ? draw_graph(set, cursor_open(set->drawing, "curve", 2))
                          : draw_plane(set, cursor_if_present(set->drawing, "curve", 2));
    Series *series[STABILITY_COUNT] = {0};
    for (size_t point = 0; point < set->points; point++) {
        const double x = cursor_at(set->state, point * n);
        const double y = n > 1 ? cursor_at(set->state, point * n + 1) : set->drawing->flow ? 0 : x;
        series_add(series_for(series, panel, stored_stability(set, point), true), x, y);
        note_number(panel, set, point, x, y);
    }
}

static void draw_eigenvalues(const StoredBranches *set) {
    const bool flow = set->drawing->flow;
    Panel *panel =
        figure_panel(set->drawing->figure, (PanelStyle){.shape = PANEL_HALF,
                                                        .x = {.label = "eigenvalues: real part"},
                                                        .y = {.label = "imaginary part"}});
    Series *boundary =
        panel_series(panel, (SeriesStyle){SERIES_DASHED, .colour = COLOUR_GREY, .weight = 0.6});
    for (int i = 0; i <= CIRCLE_POINTS && !flow; i++)
        series_add(boundary, cos(2 * M_PI * i / CIRCLE_POINTS), sin(2 * M_PI * i / CIRCLE_POINTS));
    if (flow) {
        series_add(boundary, 0, 0);
        panel_rule(panel, ALONG_X, 0, NULL);
    }
    Series *series[STABILITY_COUNT] = {0};
    for (size_t i = 0; i < set->points * set->variables; i++) {
        const size_t point = i / set->variables;
        const double x = cursor_at(set->real, i), y = cursor_at(set->imaginary, i);
        if (cursor_at(set->phase, point) != 0)
            continue;
        series_add(series_for(series, panel, stored_stability(set, point), false), x, y);
        if (set->variables <= 4 && isfinite(x))
            note_number(panel, set, point, x, y);
    }
}

static const char *title_of(const Result *result, Arena *arena) {
    const double period = result_number_attribute(result, "period");
    const char *kind = result_text_attribute(result, "kind");
    if (period > 1)
        return string_format(arena, "Cycles of period %g", period);
    return kind && string_equal(kind, "map") ? "Fixed points" : "Equilibria";
}

fg_status equilibria_draw(Figure *figure, const Result *result, Arena *arena,
                          Diagnostic *diagnostic) {
    Drawing drawing = drawing_begin(figure, result, arena, diagnostic, title_of(result, arena));
    const StoredBranches set = stored_branches_open(&drawing);
    TRY(drawing.status);
    if (set.points == 0)
        figure_remark(figure, "none found");
    if (set.swept) {
        branches_draw_panels(&set);
    } else {
        draw_states(&set);
        draw_eigenvalues(&set);
    }
    return drawing.status;
}
