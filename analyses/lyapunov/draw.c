/* Exponents as curves over one axis or a chart over two, or their convergence in a single run. */
#include "lyapunov/lyapunov.h"

#include "base/order.h"
#include "common/chart.h"

#include <math.h>

enum {
    MAX_FACETS = 4,
    MAX_CURVES = 8,
    MAX_SAMPLED = 20000,
    MAX_MARKED = 60 /* up to this many values of the axis get a marker each */
};

/* Where the values of one exponent lie, from a sample of the finite ones. */
typedef struct {
    double least, low, median, most; /* a twentieth of them lie below `low` */
} Quantiles;

typedef struct {
    Drawing drawing;
    Passes passes;
    View view;
    size_t count, shown; /* exponents */
    Quantiles quantiles[MAX_CURVES];
} SpectrumPlot;

/* Exponents `first` to `end` - 1, which share a scale. */
typedef struct {
    size_t first, end;
    Scale scale;
} ScaleGroup;

/* Of column `index` in `rows` rows. The sample's stride is odd, to cut across a grid's columns. */
static Quantiles quantiles_of(Arena *parent, Cursor *table, size_t rows, size_t index) {
    Arena *arena = arena_child(parent);
    double *sample = NEW(arena, double, MAX_SAMPLED + 1);
    const size_t width = cursor_size(table, 0), stride = (rows / MAX_SAMPLED + 1) | 1;
    size_t count = 0;
    for (size_t row = 0; row < rows; row += stride) {
        sample[count] = cursor_at(table, row * width + index);
        count += isfinite(sample[count]) != 0;
    }
    numbers_sort(sample, count);
    const Quantiles quantiles = count == 0 ? (Quantiles){0}
                                           : (Quantiles){sample[0], sample[count / 20],
                                                         sample[count / 2], sample[count - 1]};
    arena_free(arena);
    return quantiles;
}

static const char *exponent_name(const SpectrumPlot *spectrum, size_t index) {
    static const char *const names[MAX_CURVES] = {"λ₁", "λ₂", "λ₃", "λ₄", "λ₅", "λ₆", "λ₇", "λ₈"};
    return spectrum->count > 1 ? names[index] : "λ";
}

/* An exponent dips to minus infinity at each superstable point. The scale follows the bulk. */
static double floor_of(const Quantiles *quantiles) {
    return fmax(quantiles->least,
                quantiles->low - 0.3 * (fmax(quantiles->most, 0) - quantiles->low));
}

/* The first group holds zero, and ends before an exponent so negative that it would flatten it. */
static ScaleGroup group_from(const SpectrumPlot *spectrum, size_t first) {
    const Quantiles *quantiles = spectrum->quantiles;
    double low = floor_of(&quantiles[first]), high = quantiles[first].most;
    if (first == 0) {
        low = fmin(low, 0);
        high = fmax(high, 0);
    }
    ScaleGroup group = {.first = first, .end = first + 1};
    const double bottom = first == 0 ? low - 2 * (high - low) : -INFINITY;
    for (; group.end < spectrum->shown && quantiles[group.end].median >= bottom; group.end++)
        low = fmin(low, floor_of(&quantiles[group.end]));
    const double room = 0.06 * (high > low ? high - low : low != 0 ? fabs(low) : 1);
    const char *unit = spectrum->drawing.flow ? "per unit of time" : "per iteration";
    const char *name = group.end == first + 1 ? exponent_name(spectrum, first) : "λ";
    group.scale = (Scale){string_format(spectrum->drawing.arena, "%s, %s", name, unit),
                          .low = low - room, .high = high + room};
    return group;
}

/* Minus infinity is drawn as a line that leaves the panel. */
static double drawable(double exponent, const Scale *scale) {
    return exponent == -INFINITY ? scale->low - 10 * (scale->high - scale->low) : exponent;
}

static void draw_curve(SpectrumPlot *spectrum, Panel *panel, const ScaleGroup *group,
                       const Facet *facet, const Pass *pass, size_t index) {
    Drawing *drawing = &spectrum->drawing;
    const ViewAxis *axis = &spectrum->view.axes[0];
    const char *label = spectrum->count > 1 ? exponent_name(spectrum, index) : NULL;
    if (pass->label)
        label = label ? string_format(drawing->arena, "%s %s", label, pass->label) : pass->label;
    const Colour colour = colour_nth(index * spectrum->passes.count + (*pass->suffix != 0));
    const bool marked = axis->size <= MAX_MARKED, apart = axis->scale.name_count > 0;
    const SeriesKind kind = apart ? SERIES_POINTS : marked ? SERIES_LINE_POINTS : SERIES_LINE;
    Series *band = panel_series(panel, (SeriesStyle){SERIES_BAND, .colour = colour});
    Series *curve =
        panel_series(panel, (SeriesStyle){kind, label, colour, .weight = marked ? 1 : 0.65});
    Cursor *exponents = pass_cursor(drawing, pass, "exponents", 1);
    Cursor *errors = pass_cursor(drawing, pass, "exponent_error", 1);
    for (size_t i = 0; i < axis->size && drawing->status == FG_OK; i++) {
        const size_t element = (facet->first + i * axis->stride) * spectrum->count + index;
        const double x = view_centre(axis, i), error = cursor_at(errors, element);
        const double exponent = drawable(cursor_at(exponents, element), &group->scale);
        series_add(curve, x, exponent);
        series_add_band(band, apart ? x - 0.1 : x, exponent - error, exponent + error);
        if (apart) {
            series_add_band(band, x + 0.1, exponent - error, exponent + error);
            series_break(band);
        }
    }
}

static void draw_group(SpectrumPlot *spectrum, const ScaleGroup *group, const Facet *facet,
                       PanelStyle style) {
    style.y = group->scale;
    Panel *panel = figure_panel(spectrum->drawing.figure, style);
    panel_rule(panel, ALONG_Y, 0, NULL);
    for (size_t index = group->first; index < group->end; index++)
        for (size_t i = 0; i < spectrum->passes.count; i++)
            draw_curve(spectrum, panel, group, facet, &spectrum->passes.items[i], index);
    chart_tint_failures(panel, &spectrum->view.axes[0], facet, &spectrum->passes);
}

static void draw_curves(SpectrumPlot *spectrum) {
    const View *view = &spectrum->view;
    const ScaleGroup leading = group_from(spectrum, 0);
    const bool strip = view->facet_count == 1 && leading.end < spectrum->shown;
    PanelStyle style = {.x = view->axes[0].scale};
    style.x.label = strip ? NULL : style.x.label;
    for (const Facet *facet = view->facets; facet < view->facets + view->facet_count; facet++) {
        style.title = facet->label;
        style.shape = facet->label ? PANEL_HALF : PANEL_FULL;
        draw_group(spectrum, &leading, facet, style);
    }
    if (strip) {
        const ScaleGroup rest = group_from(spectrum, leading.end);
        draw_group(spectrum, &rest, view->facets,
                   (PanelStyle){.shape = PANEL_STRIP, .x = view->axes[0].scale});
    } else {
        spectrum->shown = leading.end;
    }
}

typedef struct {
    Cursor *exponents, *errors;
    size_t count;
    bool skips_zero; /* a cycle of a flow has the exponent 0, and the next tells how stable it is */
} Chart;

static void paint_exponent(void *context, Raster *raster, PixelSpan columns, PixelSpan rows,
                           size_t point) {
    const Chart *chart = context;
    const size_t element = point * chart->count;
    double exponent = cursor_at(chart->exponents, element);
    if (fabs(exponent) <= cursor_at(chart->errors, element))
        exponent = chart->skips_zero ? fmin(cursor_at(chart->exponents, element + 1), 0) : 0;
    raster_paint(raster, columns, rows, exponent);
}

static void draw_charts(SpectrumPlot *spectrum) {
    Drawing *drawing = &spectrum->drawing;
    const View *view = &spectrum->view;
    const bool skips_zero =
        spectrum->count > 1 &&
        ((drawing->flow && result_number_attribute(drawing->result, "autonomous") == 1) ||
         result_number_attribute(drawing->result, "clocks") > 0);
    const Quantiles *quantiles = spectrum->quantiles;
    const double low = fmin(floor_of(&quantiles[skips_zero]), 0);
    const double high = fmax(quantiles[0].most, 0), least = 0.05 * (high - low);
    RasterStyle style = {PALETTE_DIVERGING, .low = fmin(low, -least), .high = fmax(high, least)};
    const char *label = skips_zero ? "λ₁, or λ₂ where λ₁ = 0" : "largest exponent";
    const size_t panels = view->facet_count * spectrum->passes.count;
    for (size_t i = 0; i < panels; i++) {
        const Facet *facet = &view->facets[i / spectrum->passes.count];
        const Pass *pass = &spectrum->passes.items[i % spectrum->passes.count];
        style.label = panels == 1 || i % 2 == 1 ? label : NULL;
        Raster *raster = panel_raster(chart_panel(drawing, view, facet, pass), style);
        Chart chart = {pass_cursor(drawing, pass, "exponents", 1),
                       pass_cursor(drawing, pass, "exponent_error", 1), spectrum->count,
                       skips_zero};
        chart_paint(drawing, raster, view, facet, pass, paint_exponent, &chart);
    }
}

/* The running estimates, with their final values marked. */
static void draw_convergence(SpectrumPlot *spectrum) {
    Drawing *drawing = &spectrum->drawing;
    Cursor *history = cursor_open(drawing, "convergence", 2);
    Cursor *times = cursor_open(drawing, cursor_scale(history, 1), 1);
    Cursor *exponents = cursor_on_grid(drawing, "exponents", 1);
    Cursor *errors = cursor_on_grid(drawing, "exponent_error", 1);
    const size_t rows = cursor_size(history, 1);
    for (size_t i = 0; i < spectrum->shown; i++)
        spectrum->quantiles[i] = quantiles_of(drawing->arena, history, rows, i);
    const double start = cursor_at(times, 0), end = cursor_at(times, rows - 1);
    for (ScaleGroup group = {0}; group.end < spectrum->shown;) {
        group = group_from(spectrum, group.end);
        const char *time = group.end < spectrum->shown ? NULL
                           : drawing->flow             ? "time"
                                                       : "iterations";
        Panel *panel = figure_panel(drawing->figure,
                                    (PanelStyle){.shape = group.first ? PANEL_STRIP : PANEL_FULL,
                                                 .x = {time, start > 0, .low = start, .high = end},
                                                 .y = group.scale});
        panel_rule(panel, ALONG_Y, 0, NULL);
        for (size_t i = group.first; i < group.end; i++) {
            const double exponent = cursor_at(exponents, i), error = cursor_at(errors, i);
            const char *label = string_format(drawing->arena, "%s = %s", exponent_name(spectrum, i),
                                              drawing_estimate(drawing, exponent, error));
            Series *band = panel_series(panel, (SeriesStyle){SERIES_BAND, .colour = colour_nth(i)});
            series_add_band(band, start, exponent - error, exponent + error);
            series_add_band(band, end, exponent - error, exponent + error);
            Series *curve =
                panel_series(panel, (SeriesStyle){SERIES_LINE, label, .colour = colour_nth(i)});
            for (size_t row = 0; row < rows; row++)
                series_add(curve, cursor_at(times, row),
                           drawable(cursor_at(history, row * spectrum->count + i), &group.scale));
        }
    }
    const PointStatus status = pass_status(&spectrum->passes.items[0], 0);
    if (status != POINT_OK)
        figure_remark(drawing->figure, "status: %s", status_label(status));
}

static void measure_quantiles(SpectrumPlot *spectrum) {
    Drawing *drawing = &spectrum->drawing;
    const size_t points = result_grid(drawing->result)->points;
    const size_t needed =
        spectrum->view.axis_count == 2 && spectrum->shown > 2 ? 2 : spectrum->shown;
    for (size_t i = 0; i < spectrum->passes.count; i++) {
        Cursor *exponents = pass_cursor(drawing, &spectrum->passes.items[i], "exponents", 1);
        Cursor *errors = pass_cursor(drawing, &spectrum->passes.items[i], "exponent_error", 1);
        for (size_t index = 0; index < needed; index++) {
            Quantiles *all = &spectrum->quantiles[index];
            Quantiles one = quantiles_of(drawing->arena, exponents, points, index);
            /* A curve shows its highest peak, however thin, and its band unless that is huge. */
            const double widest = (fmax(one.most, 0) - one.low) / 4;
            for (size_t point = 0; spectrum->view.axis_count == 1 && point < points; point++) {
                const size_t element = point * spectrum->count + index;
                one.most = fmax(one.most, cursor_at(exponents, element) +
                                              fmin(fmax(cursor_at(errors, element), 0), widest));
            }
            *all = i == 0 ? one
                          : (Quantiles){fmin(all->least, one.least), fmin(all->low, one.low),
                                        all->median, fmax(all->most, one.most)};
        }
    }
}

fg_status lyapunov_draw(Figure *figure, const Result *result, Arena *arena,
                        Diagnostic *diagnostic) {
    SpectrumPlot spectrum = {
        .drawing = drawing_begin(figure, result, arena, diagnostic, "Lyapunov exponents")};
    Drawing *drawing = &spectrum.drawing;
    spectrum.passes = view_passes(drawing);
    /* A second axis with only a few values gives a few curves rather than a striped chart. */
    const ResultGrid *grid = result_grid(result);
    const bool few = grid->axis_count == 2 && grid->axes[1].size <= MAX_FACETS;
    spectrum.view =
        view_choose(drawing, few ? 1 : 2, few ? MAX_FACETS : MAX_FACETS / spectrum.passes.count);
    spectrum.count = cursor_size(cursor_on_grid(drawing, "exponents", 1), 0);
    spectrum.shown = size_min(spectrum.count, MAX_CURVES);
    TRY(drawing->status);
    if (spectrum.view.axis_count == 0) {
        draw_convergence(&spectrum);
    } else {
        measure_quantiles(&spectrum);
        (spectrum.view.axis_count == 1 ? draw_curves : draw_charts)(&spectrum);
    }
    if (spectrum.view.axis_count < 2 && spectrum.shown < spectrum.count)
        figure_remark(figure, "the largest %zu of %zu", spectrum.shown, spectrum.count);
    return drawing->status;
}
