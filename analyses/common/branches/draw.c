/* Branches against the swept parameter. */
#include "common/branches/stored.h"

#include <math.h>
#include <stdlib.h>

#define TAIL 0.04 /* the share of the branches' length, at each extreme, that may be cut off */

enum { MAX_PANELS = 4, MAX_NOTES = 12 };

/* One quantity at every point: element `point * stride + offset` of a dataset. */
typedef struct {
    Cursor *values;
    size_t stride, offset;
    double max_jump; /* a larger change, as when an angle wraps, breaks the line */
} Ordinate;

static const double weights[STABILITY_COUNT] = {[STABILITY_UNSTABLE] = 1,
                                                [STABILITY_STABLE] = 1.3,
                                                [STABILITY_MARGINAL] = 0.7,
                                                [STABILITY_UNDECIDED] = 0.7};

static const Marker bifurcation_markers[BIFURCATION_NONE] = {
    [BIFURCATION_FOLD] = MARKER_DISC,     [BIFURCATION_BRANCH] = MARKER_SQUARE,
    [BIFURCATION_FLIP] = MARKER_TRIANGLE, [BIFURCATION_NEIMARK_SACKER] = MARKER_DIAMOND,
    [BIFURCATION_HOPF] = MARKER_DIAMOND,  [BIFURCATION_BORDER] = MARKER_CROSS};

static double height(Ordinate ordinate, size_t point) {
    return cursor_at(ordinate.values, point * ordinate.stride + ordinate.offset);
}

static bool continues(const StoredBranches *set, size_t point) {
    return point > 0 && point < set->points &&
           cursor_at(set->branch, point - 1) == cursor_at(set->branch, point) &&
           cursor_at(set->phase, point - 1) == cursor_at(set->phase, point);
}

/* Of the piece that ends at a point. A bifurcation point takes the look of its neighbour. */
static Stability piece_stability(const StoredBranches *set, size_t point) {
    const Stability before = stored_stability(set, point - 1), here = stored_stability(set, point);
    return here == STABILITY_MARGINAL || here == STABILITY_UNDECIDED ? before : here;
}

static void draw_lines(Panel *panel, const StoredBranches *set, Ordinate ordinate, Stability wanted,
                       bool with_legend) {
    const SeriesStyle style = {wanted == STABILITY_UNSTABLE ? SERIES_DASHED : SERIES_LINE,
                               with_legend ? stability_label(wanted) : NULL,
                               stability_colour(wanted), .weight = weights[wanted]};
    Series *series = NULL;
    for (size_t point = 1, pen = 0; point < set->points; point++) {
        if (!continues(set, point) || piece_stability(set, point) != wanted ||
            fabs(height(ordinate, point) - height(ordinate, point - 1)) > ordinate.max_jump)
            continue;
        if (!series)
            series = panel_series(panel, style);
        if (pen != point) {
            series_break(series);
            series_add(series, cursor_at(set->parameter, point - 1), height(ordinate, point - 1));
        }
        series_add(series, cursor_at(set->parameter, point), height(ordinate, point));
        pen = point + 1;
    }
}

static void draw_samples(Panel *panel, const StoredBranches *set, Ordinate ordinate,
                         bool with_legend) {
    Series *series = NULL;
    for (size_t point = 0; point < set->points; point++) {
        if (continues(set, point) || continues(set, point + 1))
            continue;
        if (!series)
            series = panel_series(panel,
                                  (SeriesStyle){SERIES_POINTS, with_legend ? "not followed" : NULL,
                                                COLOUR_GREY, .marker = MARKER_PLUS});
        series_add(series, cursor_at(set->parameter, point), height(ordinate, point));
    }
}

/* With their bifurcation points. */
static void branches_draw(Panel *panel, const StoredBranches *set, Ordinate ordinate,
                          bool with_legend) {
    static const Stability order[] = {STABILITY_UNDECIDED, STABILITY_MARGINAL, STABILITY_UNSTABLE,
                                      STABILITY_STABLE};
    for (size_t i = 0; i < COUNT_OF(order); i++)
        draw_lines(panel, set, ordinate, order[i], with_legend);
    draw_samples(panel, set, ordinate, with_legend);
    Series *series[BIFURCATION_NONE] = {0};
    for (size_t i = 0; i < set->bifurcations; i++) {
        const BifurcationKind kind = stored_kind(set, i);
        const double x = cursor_at(set->special_parameter, i);
        const double y = height(ordinate, cursor_index(set->special_point, i, set->points));
        if (!series[kind])
            series[kind] = panel_series(
                panel, (SeriesStyle){SERIES_POINTS, with_legend ? bifurcation_label(kind) : NULL,
                                     COLOUR_BLACK, bifurcation_markers[kind], .weight = 1.3});
        series_add(series[kind], x, y);
        if (with_legend && set->bifurcations <= MAX_NOTES)
            panel_note(panel, x, y, drawing_number(set->drawing, x), COLOUR_BLACK);
    }
}

typedef struct {
    double height, span;
} Piece;

static int by_height(const void *first, const void *second) {
    const double a = ((const Piece *)first)->height, b = ((const Piece *)second)->height;
    return (a > b) - (a < b);
}

/* A branch that runs off to infinity would flatten the rest. So if the values that fill most of
 * the sweep span only a small part of the whole, the range is fitted to them. */
static Scale fit_scale(const StoredBranches *set, Ordinate ordinate, Scale along,
                       const char *label) {
    Piece *pieces = NEW(set->drawing->arena, Piece, set->points + 1);
    size_t count = 0;
    double total = 0;
    for (size_t point = 1; point < set->points; point++) {
        const double from = cursor_at(set->parameter, point - 1);
        const double to = cursor_at(set->parameter, point);
        const Piece piece = {height(ordinate, point), fabs(along.log ? log(to / from) : to - from)};
        if (continues(set, point) && isfinite(piece.height + piece.span)) {
            pieces[count++] = piece;
            total += piece.span;
        }
    }
    if (count == 0)
        return (Scale){.label = label};
    qsort(pieces, count, sizeof *pieces, by_height);
    size_t first = 0, last = count - 1;
    for (double cut = 0; first < last && (cut += pieces[first].span) < TAIL * total;)
        first++;
    for (double cut = 0; first < last && (cut += pieces[last].span) < TAIL * total;)
        last--;
    double low = pieces[first].height, high = pieces[last].height;
    for (size_t i = 0; i < set->bifurcations; i++) {
        const double y = height(ordinate, cursor_index(set->special_point, i, set->points));
        low = fmin(low, y), high = fmax(high, y);
    }
    const double width = high - low > 1e-9 * fabs(high) ? high - low : fabs(high);
    const double least = pieces[0].height, greatest = pieces[count - 1].height;
    if (width == 0 || greatest - least < 10 * width)
        return (Scale){.label = label};
    return (Scale){label, .low = fmax(low - width / 2, least - width / 20),
                   .high = fmin(high + width / 2, greatest + width / 20)};
}

void branches_draw_panels(const StoredBranches *set) {
    Drawing *drawing = set->drawing;
    const Scale along = {set->swept,
                         string_equal(drawing_text(drawing, "swept_spacing", ""), "log"),
                         .low = result_number_attribute(drawing->result, "swept_low"),
                         .high = result_number_attribute(drawing->result, "swept_high")};
    const size_t n = set->variables, shown = size_min(n, MAX_PANELS);
    Cursor *turns = cursor_open(drawing, "angle_period", 1);
    if (shown < n)
        figure_remark(drawing->figure, "%zu of the %zu variables", shown, n);
    for (size_t j = 0; j < shown; j++) {
        const double turn = cursor_at(turns, j);
        const Ordinate ordinate = {set->state, n, j, turn > 0 ? turn / 2 : (double)INFINITY};
        const Scale up = fit_scale(set, ordinate, along, drawing_name(drawing, "variable", j));
        const PanelShape shape = j == 0 ? PANEL_FULL : PANEL_STRIP;
        branches_draw(figure_panel(drawing->figure, (PanelStyle){NULL, shape, along, .y = up}), set,
                      ordinate, j == 0);
    }
}

void branches_overlay(Panel *panel, Drawing *drawing, double height) {
    if (!drawing_text(drawing, "swept", NULL))
        return;
    const StoredBranches set = stored_branches_open(drawing);
    Cursor *turns = cursor_open(drawing, "angle_period", 1);
    Ordinate ordinate = {cursor_open(drawing, "observed", 1), 1, 0, INFINITY};
    for (size_t j = 0; j < set.variables; j++)
        if (cursor_at(turns, j) > 0)
            ordinate.max_jump = fmin(cursor_at(turns, j), height) / 2;
    branches_draw(panel, &set, ordinate, true);
}
