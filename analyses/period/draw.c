#include "period/search.h"

#include "common/chart.h"

#include <math.h>
#include <string.h>

enum { MAX_FACETS = 4, NUMBERED_POINTS = 16, SHOWN_STEPS = 120 };

/* A variable whose spread is below this share of its size is pinned by the sampling. */
#define PINNED_SPREAD 1e-6

/* A cascade keeps its hue and darkens as it doubles. */
static const struct {
    double period;
    Colour colour;
} period_colours[] = {
    {1, 0xa9d6f5},  {2, 0x4a9fdc},  {3, 0xf5b335},  {4, 0x1360a8}, {5, 0x3fae7c},
    {6, 0xdc6a14},  {7, 0xcc79a7},  {8, 0x1d2b70},  {9, 0xf0e442}, {10, 0x0b5d43},
    {11, 0x999933}, {12, 0x8a3a0a}, {16, 0x8d7be8},
};
enum { OTHER_PERIODS = COUNT_OF(period_colours), OTHER_PERIODS_COLOUR = 0x882255 };

/* The classes of a point without a period are the regimes and this one. */
enum { LONG_CYCLE = REGIME_COUNT, CLASS_COUNT };

static const struct {
    const char *label;
    Colour solid, tint;
} regimes[CLASS_COUNT] = {
    [REGIME_UNDECIDED] = {"undecided", 0x000000, 0xbcc6d6},
    [REGIME_EQUILIBRIUM] = {"at rest", 0xcdebd6, 0xd7efde},
    [REGIME_PERIODIC] = {"periodic", 0xffffff, 0xffffff},
    [REGIME_QUASIPERIODIC] = {"quasiperiodic", 0xfdf0bd, 0xfdf3bd},
    [REGIME_CHAOTIC] = {"chaotic", 0xf1efed, 0xf8c9a4},
    [REGIME_ESCAPED] = {"escaped", 0x7d7d7d, 0xd4d4d4},
    [LONG_CYCLE] = {"longer than --max-period", 0xe6007e, 0xf3c4dd},
};

typedef struct {
    Cursor *period, *regime, *long_period; /* the last is NULL in an older file */
    RasterClass regime_classes[CLASS_COUNT];
} Verdicts;

static Verdicts verdicts_of(Drawing *drawing, const Pass *pass) {
    const char *long_period = string_format(drawing->arena, "long_period%s", pass->suffix);
    return (Verdicts){pass_cursor(drawing, pass, "period", 0),
                      pass_cursor(drawing, pass, "regime", 0),
                      .long_period = cursor_on_grid_if_present(drawing, long_period, 0)};
}

static size_t class_at(const Verdicts *verdicts, size_t point) {
    const size_t regime = cursor_index(verdicts->regime, point, REGIME_COUNT);
    if (regime > REGIME_UNDECIDED && regime < REGIME_COUNT)
        return regime;
    return verdicts->long_period && cursor_at(verdicts->long_period, point) > 0 ? LONG_CYCLE
                                                                                : REGIME_UNDECIDED;
}

static void add_regime_classes(Verdicts *verdicts, Raster *raster, bool solid) {
    static const size_t order[] = {LONG_CYCLE,     REGIME_EQUILIBRIUM, REGIME_QUASIPERIODIC,
                                   REGIME_CHAOTIC, REGIME_UNDECIDED,   REGIME_ESCAPED};
    verdicts->regime_classes[REGIME_PERIODIC] = raster_class(raster, NULL, 0xffffff);
    for (const size_t *regime = order; regime < order + COUNT_OF(order); regime++)
        verdicts->regime_classes[*regime] = raster_class(
            raster, regimes[*regime].label, solid ? regimes[*regime].solid : regimes[*regime].tint);
}

static void paint_verdict(void *context, Raster *raster, PixelSpan columns, PixelSpan rows,
                          size_t point) {
    const Verdicts *verdicts = context;
    const double period = cursor_at(verdicts->period, point);
    RasterClass which = 0;
    if (period >= 1)
        while (which < OTHER_PERIODS && period_colours[which].period != period)
            which++;
    else
        which = verdicts->regime_classes[class_at(verdicts, point)];
    raster_mark(raster, columns, rows, which);
}

static void draw_chart(Drawing *drawing, const View *view, const Facet *facet, const Pass *pass) {
    Raster *raster = panel_raster(chart_panel(drawing, view, facet, pass),
                                  (RasterStyle){.palette = PALETTE_DISCRETE});
    for (size_t i = 0; i < OTHER_PERIODS; i++)
        raster_class(raster, string_format(drawing->arena, "period %g", period_colours[i].period),
                     period_colours[i].colour);
    raster_class(raster, "other periods", OTHER_PERIODS_COLOUR);
    Verdicts verdicts = verdicts_of(drawing, pass);
    add_regime_classes(&verdicts, raster, true);
    chart_paint(drawing, raster, view, facet, pass, paint_verdict, &verdicts);
}

static double longest_period(Drawing *drawing, const Passes *passes) {
    double longest = 1;
    for (size_t i = 0; i < passes->count; i++) {
        Cursor *period = pass_cursor(drawing, &passes->items[i], "period", 0);
        for (size_t point = 0; point < result_grid(drawing->result)->points; point++)
            longest = fmax(longest, cursor_at(period, point));
    }
    return longest;
}

/* Each period is a level stroke, over a background that tells the regimes without one. */
static void draw_steps(Drawing *drawing, const ViewAxis *axis, const Passes *passes) {
    const Scale periods = {drawing->flow ? "period, in returns" : "period", .log = true,
                           .whole = true, .low = 0.85,
                           .high = 1.18 * fmax(longest_period(drawing, passes), 4)};
    Panel *panel = figure_panel(drawing->figure, (PanelStyle){.x = axis->scale, .y = periods});
    Raster *raster = panel_raster(panel, (RasterStyle){.palette = PALETTE_DISCRETE});
    for (size_t i = 0; i < passes->count; i++) {
        const Pass *pass = &passes->items[i];
        Verdicts verdicts = verdicts_of(drawing, pass);
        add_regime_classes(&verdicts, raster, false);
        Series *steps = panel_series(
            panel, (SeriesStyle){SERIES_LINE, pass->label, pass->label ? pass->colour : 0x0b3c74,
                                 .weight = passes->count > 1 && i == 0 ? 3.4 : 1.6});
        Series *risers =
            panel_series(panel, (SeriesStyle){SERIES_LINE, .colour = COLOUR_GREY, .weight = 0.4});
        double before = 0;
        for (size_t j = 0; j < axis->size && drawing->status == FG_OK; j++) {
            const size_t point = j * axis->stride;
            const double from = view_edge(axis, j), to = view_edge(axis, j + 1);
            const bool ok = pass_status(pass, point) == POINT_OK;
            const double period = ok ? cursor_at(verdicts.period, point) : 0;
            const size_t regime = ok && period < 1 ? class_at(&verdicts, point) : REGIME_PERIODIC;
            raster_mark(raster, raster_span(raster, ALONG_X, from, to),
                        chart_rows_of_pass(raster, passes, i), verdicts.regime_classes[regime]);
            if (period != before) {
                series_break(steps);
                series_break(risers);
                series_add(risers, from, before);
                series_add(risers, from, period);
                series_add(steps, from, period);
            }
            series_add(steps, to, period);
            before = period;
        }
    }
    chart_tint_failures(panel, axis, &(Facet){0}, passes);
    if (passes->count > 1)
        figure_remark(drawing->figure, "the upper half is tinted for up, the lower for down");
}

static const char *verdict_text(Drawing *drawing, const Pass *pass) {
    const Verdicts verdicts = verdicts_of(drawing, pass);
    const double period = cursor_at(verdicts.period, 0);
    if (pass_status(pass, 0) != POINT_OK)
        return status_label(pass_status(pass, 0));
    return period >= 1 ? string_format(drawing->arena, "period %.0f", period)
                       : regimes[class_at(&verdicts, 0)].label;
}

/* A section's own variable may hold nothing but round-off about 0. */
static bool is_pinned(Drawing *drawing, Cursor *points, size_t count, size_t column) {
    const char *name = drawing_name(drawing, cursor_scale(points, 0), column);
    const char *sampling = drawing_text(drawing, "sampling", "");
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        const double value = cursor_at(points, i * cursor_size(points, 0) + column);
        low = fmin(low, value), high = fmax(high, value);
    }
    return strstr(sampling, string_format(drawing->arena, "section %s = 0,", name)) ||
           high - low <= PINNED_SPREAD * fmax(fabs(low), fabs(high));
}

/* The first two variables that are not pinned, as a neuron's potential is at its resets. If there
 * is only one, it is given twice. If there is none, they are the first two. */
static void choose_columns(size_t columns[2], Drawing *drawing, Cursor *points, size_t count) {
    const size_t width = cursor_size(points, 0);
    columns[0] = 0, columns[1] = width > 1;
    for (size_t i = 0, found = 0; count > 1 && i < width && found < 2; i++)
        if (!is_pinned(drawing, points, count, i)) {
            columns[1] = i;
            columns[found++] = i;
        }
}

/* The points of the cycle, or of the orbit where there is no cycle. */
static void draw_points(Drawing *drawing, const Pass *pass) {
    Cursor *points = cursor_open(drawing, "points", 2);
    const size_t width = cursor_size(points, 0);
    size_t count = cursor_size(points, 1);
    while (count > 0 && isnan(cursor_at(points, (count - 1) * width)))
        count--;
    const char *names = cursor_scale(points, 0);
    const double period = cursor_at(pass_cursor(drawing, pass, "period", 0), 0);
    const size_t cycle = period >= 1 && period <= (double)count ? (size_t)period : 0;
    const size_t shown = cycle ? cycle : count;
    figure_remark(drawing->figure, "%s", verdict_text(drawing, pass));

    /* The plane of two variables, or of a lone one and its next value. */
    size_t columns[2];
    choose_columns(columns, drawing, points, drawing->flow ? shown : 0);
    const bool lone = columns[0] == columns[1];
    const char *x = drawing_name(drawing, names, columns[0]);
    const char *y = lone ? string_format(drawing->arena, "next %s", x)
                         : drawing_name(drawing, names, columns[1]);
    const SeriesStyle dots = {SERIES_POINTS, .colour = COLOUR_BLUE, .weight = 1.3};
    Panel *plane = figure_panel(
        drawing->figure, (PanelStyle){.shape = PANEL_HALF, .x = {.label = x}, .y = {.label = y}});
    Series *series = panel_series(plane, dots);
    for (size_t i = 0; i + (lone && !cycle) < shown; i++) {
        const double a = cursor_at(points, i * width + columns[0]);
        const double b = cursor_at(points, (lone ? (i + 1) % shown : i) * width + columns[1]);
        series_add(series, a, b);
        if (cycle > 1 && cycle <= NUMBERED_POINTS)
            panel_note(plane, a, b, string_format(drawing->arena, "%zu", i), COLOUR_BLACK);
    }

    const Scale steps = {drawing->flow ? "return" : "iteration", .whole = true};
    Panel *course = figure_panel(drawing->figure,
                                 (PanelStyle){.shape = PANEL_HALF, .x = steps, .y = {.label = x}});
    series = panel_series(course,
                          (SeriesStyle){SERIES_LINE_POINTS, .colour = COLOUR_BLUE, .weight = 0.7});
    const size_t length = cycle ? 2 * cycle + 1 : size_min(count, SHOWN_STEPS);
    for (size_t i = 0; i < length; i++)
        series_add(series, (double)i, cursor_at(points, i % shown * width + columns[0]));
}

fg_status period_draw(Figure *figure, const Result *result, Arena *arena, Diagnostic *diagnostic) {
    Drawing drawing = drawing_begin(figure, result, arena, diagnostic, "Period of the attractor");
    const Passes passes = view_passes(&drawing);
    const View view = view_choose(&drawing, 2, passes.count > 1 ? MAX_FACETS / 2 : MAX_FACETS);
    TRY(drawing.status);
    if (view.axis_count == 0)
        draw_points(&drawing, &passes.items[0]);
    else if (view.axis_count == 1)
        draw_steps(&drawing, &view.axes[0], &passes);
    else
        for (size_t i = 0; i < view.facet_count; i++)
            for (size_t j = 0; j < passes.count; j++)
                draw_chart(&drawing, &view, &view.facets[i], &passes.items[j]);
    return drawing.status;
}
