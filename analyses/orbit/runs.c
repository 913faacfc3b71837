#include "orbit/runs.h"

#include "figure/colour.h"

#include <math.h>

enum {
    MAX_DRAWN_RUNS = 512,
    SHARED_PENS = 8,
    PROBES = 200,
    BLOWN_UP = 5 /* times the true size */
};

/* Padding and whatever follows a failure are NaN, so the end can be found by bisection. */
size_t run_length(const Runs *runs, const Run *run) {
    size_t low = 0, high = runs->steps;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (isnan(run_time(runs, run, middle)) || isnan(run_state(runs, run, middle, 0)))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

static void give_own_pens(Runs *runs, const View *view, const Pass *pass) {
    bool any_ok = false;
    for (size_t i = 0; i < runs->run_count; i++)
        any_ok |= pass_status(pass, runs->runs[i].point) == POINT_OK;
    for (size_t i = 0; i < runs->run_count; i++) {
        const PointStatus status = pass_status(pass, runs->runs[i].point);
        const char *label = view->facets[i].label;
        if (status != POINT_OK && label)
            label = string_format(runs->drawing->arena, "%s (%s)", label, status_label(status));
        else if (status != POINT_OK)
            figure_remark(runs->drawing->figure, "status: %s", status_label(status));
        runs->runs[i].pen = i;
        runs->pens[i] = (Pen){label, colour_nth(i), .strays = any_ok && status != POINT_OK};
    }
    runs->pen_count = runs->run_count;
}

/* Neighbouring runs share a shade, and those that failed share a grey. */
static void share_pens(Runs *runs, const View *view, const Pass *pass) {
    static const RasterStyle shades = {.palette = PALETTE_SEQUENTIAL};
    size_t failures = 0;
    for (size_t i = 0; i < runs->run_count; i++) {
        const bool ok = pass_status(pass, runs->runs[i].point) == POINT_OK;
        const size_t pen = i * SHARED_PENS / runs->run_count;
        if (!runs->pens[pen].label)
            runs->pens[pen] =
                (Pen){string_format(runs->drawing->arena, "from %s", view->facets[i].label),
                      .colour = palette_colour(&shades, 0.85 * (double)pen / (SHARED_PENS - 1))};
        runs->runs[i].pen = ok ? pen : SHARED_PENS;
        failures += !ok;
    }
    runs->pens[SHARED_PENS] =
        (Pen){"did not end well", 0xb0b0b0, .strays = failures < runs->run_count};
    runs->pen_count = SHARED_PENS + (failures > 0);
}

static void measure_time(Runs *runs) {
    double first = INFINITY, last = -INFINITY;
    for (Run *run = runs->runs; run < runs->runs + runs->run_count; run++) {
        run->length = run_length(runs, run);
        runs->longest = size_max(run->length, runs->longest);
        runs->pens[run->pen].length = size_max(run->length, runs->pens[run->pen].length);
        if (run->length > 0) {
            first = fmin(first, run_time(runs, run, 0));
            last = fmax(last, run_time(runs, run, run->length - 1));
        }
    }
    runs->time = (Scale){"t", .whole = !runs->drawing->flow, .low = first, .high = last};
}

static double run_size(const Runs *runs, const Run *run) {
    double size = 0;
    for (size_t back = 0; back < run->length; back += run->length / PROBES + 1)
        for (size_t i = 0; i < runs->variables; i++)
            size = fmax(size, fabs(run_state(runs, run, run->length - 1 - back, i)));
    return size;
}

/* An unstable step must not flatten the runs that follow the true solution. */
static void compare_steps(Runs *runs) {
    const ResultGrid *grid = result_grid(runs->drawing->result);
    if (grid->axis_count != 1 || !string_equal(grid->axes[0].label, "dt"))
        return;
    for (runs->finest = runs->runs; runs->finest->length < runs->longest;)
        runs->finest++;
    const double limit = BLOWN_UP * run_size(runs, runs->finest);
    for (size_t i = 0; i < runs->run_count && runs->run_count <= COLOUR_COUNT; i++)
        runs->pens[i].strays |= run_size(runs, &runs->runs[i]) > limit;
}

Runs runs_open(Drawing *drawing) {
    Runs runs = {.drawing = drawing, .state = cursor_on_grid(drawing, "state", 2)};
    runs.steps = cursor_size(runs.state, 1);
    runs.variables = cursor_size(runs.state, 0);
    runs.times = cursor_on_grid_if_present(drawing, "time", 1);
    runs.own_times = runs.times != NULL;
    if (!runs.own_times)
        runs.times = cursor_open(drawing, cursor_scale(runs.state, 1), 1);
    return runs;
}

Runs runs_choose(Drawing *drawing) {
    Runs runs = runs_open(drawing);
    const View view = view_choose(drawing, 0, MAX_DRAWN_RUNS);
    const Passes passes = view_passes(drawing);
    runs.run_count = view.facet_count;
    runs.runs = NEW(drawing->arena, Run, runs.run_count);
    runs.pens = NEW(drawing->arena, Pen, COLOUR_COUNT);
    for (size_t i = 0; i < runs.run_count; i++)
        runs.runs[i].point = view.facets[i].first;
    (runs.run_count <= COLOUR_COUNT ? give_own_pens : share_pens)(&runs, &view, &passes.items[0]);
    measure_time(&runs);
    compare_steps(&runs);
    return runs;
}

Series **runs_series(Runs *runs, Panel *panel, SeriesStyle style, size_t marked) {
    const SeriesKind kind = style.kind;
    const double weight = style.weight;
    Series **series = NEW(runs->drawing->arena, Series *, runs->pen_count);
    for (size_t i = 0; i < runs->pen_count; i++) {
        style.label = runs->pens[i].label;
        style.colour = runs->pens[i].colour;
        style.guide = runs->pens[i].strays;
        style.weight = style.guide ? 0.4 * weight : weight;
        style.kind =
            kind == SERIES_LINE_POINTS && runs->pens[i].length > marked ? SERIES_LINE : kind;
        series[i] = panel_series(panel, style);
        runs->pens[i].label = NULL;
    }
    return series;
}
