/* Time series, with the cobweb, the phase plane, a 3-D view or the Poincare section. */
#include "orbit/orbit.h"

#include "orbit/runs.h"

#include <math.h>

enum {
    SHOWN_VARIABLES = 6,
    SHOWN_EXTRAS = 2,   /* of aux values, and of conserved ones */
    JOINED_STEPS = 130, /* longer orbits of a map are drawn as dots */
    MARKED_STEPS = 40,  /* shorter orbits of a flow show their steps */
    COBWEB_STEPS = 200,
    PROBED_STEPS = 500,
    PROBED_PLACES = 32
};

/* One column of a dataset [grid, t, column], followed through a run. */
typedef struct {
    const char *name;
    Cursor *table;
    size_t width, column;
    double turn; /* if it is an angle, its period; or else 0 */
} PlotColumn;

/* Quantities against each other, or one against time. */
typedef struct {
    size_t count;
    PlotColumn quantities[3];
    Series **series;
} PlotTrace;

typedef struct {
    Runs runs;
    Drawing *drawing;
    bool discrete; /* a map, or the crossings of a flow */
    LIST(PlotTrace) traces;
} OrbitPlot;

static PlotColumn quantity_of(const OrbitPlot *orbit, Cursor *table, size_t column) {
    return (PlotColumn){drawing_name(orbit->drawing, cursor_scale(table, 0), column), table,
                        cursor_size(table, 0), column, 0};
}

static PlotColumn variable(const OrbitPlot *orbit, size_t index) {
    PlotColumn quantity = quantity_of(orbit, orbit->runs.state, index);
    Cursor *turns = cursor_if_present(orbit->drawing, "angle_period", 1);
    quantity.turn = turns ? cursor_at(turns, index) : 0;
    return quantity;
}

static double value_of(const OrbitPlot *orbit, const Run *run, const PlotColumn *quantity,
                       size_t step) {
    return run_value(&orbit->runs, run, quantity->table, quantity->width, step, quantity->column);
}

static SeriesStyle style_in_time(const OrbitPlot *orbit) {
    const size_t steps = orbit->runs.longest;
    const bool crowded = orbit->runs.run_count > COLOUR_COUNT;
    if (orbit->discrete && steps > JOINED_STEPS)
        return (SeriesStyle){SERIES_POINTS, .weight = crowded ? 0.7 : 1};
    return crowded ? (SeriesStyle){SERIES_LINE, .weight = 0.4}
                   : (SeriesStyle){SERIES_LINE_POINTS, .weight = 0.85};
}

static void add_trace(OrbitPlot *orbit, Panel *panel, SeriesStyle style, PlotTrace trace) {
    trace.series =
        runs_series(&orbit->runs, panel, style, orbit->discrete ? JOINED_STEPS : MARKED_STEPS);
    PUSH(orbit->drawing->arena, orbit->traces, trace);
}

static void follow_step(const OrbitPlot *orbit, const Run *run, const PlotTrace *trace, size_t step,
                        double before[3]) {
    Series *series = trace->series[run->pen];
    double at[3] = {0};
    for (size_t i = 0; i < trace->count; i++) {
        const PlotColumn *quantity = &trace->quantities[i];
        at[i] = value_of(orbit, run, quantity, step);
        if (step == 0 || (quantity->turn > 0 && fabs(at[i] - before[i]) > quantity->turn / 2))
            series_break(series);
        before[i] = at[i];
    }
    if (trace->count == 1)
        series_add(series, run_time(&orbit->runs, run, step), at[0]);
    else
        series_add_3d(series, at[0], at[1], at[2]);
}

/* All traces are fed together, so that a long result is read once. */
static void follow_traces(const OrbitPlot *orbit) {
    double *before = NEW(orbit->drawing->arena, double, 3 * orbit->traces.count);
    const Runs *runs = &orbit->runs;
    for (const Run *run = runs->runs; run < runs->runs + runs->run_count; run++)
        for (size_t step = 0; step < run->length && orbit->drawing->status == FG_OK; step++)
            for (size_t i = 0; i < orbit->traces.count; i++)
                follow_step(orbit, run, &orbit->traces.items[i], step, before + 3 * i);
}

/* Runs that differ only in their step have one exact solution, and the finest shows it best. */
static void draw_exact(const OrbitPlot *orbit, Panel *panel, const PlotColumn *state) {
    const Runs *runs = &orbit->runs;
    Cursor *table = cursor_on_grid_if_present(orbit->drawing, "exact", 2);
    if (!table || runs->run_count > COLOUR_COUNT)
        return;
    const PlotColumn exact = {NULL, table, cursor_size(table, 0), state->column, state->turn};

    Series *series = panel_series(
        panel, (SeriesStyle){SERIES_DASHED, state->column == 0 ? "exact" : NULL, .weight = 0.7});
    for (const Run *run = runs->runs; run < runs->runs + runs->run_count; run++) {
        if (runs->finest && run != runs->finest)
            continue;
        const PlotTrace trace = {1, {exact}, &series};
        const Run alone = {run->point, run->length, 0};
        double before[3] = {0};
        for (size_t step = 0; step < run->length; step++)
            follow_step(orbit, &alone, &trace, step, before);
    }
}

static void draw_in_time(OrbitPlot *orbit, PlotColumn quantity, PanelShape shape, bool last) {
    Scale time = orbit->runs.time;
    time.label = last ? time.label : NULL;
    if (orbit->discrete ||
        orbit->runs.longest <= MARKED_STEPS) { /* Markers need room at the ends. */
        const double room = 0.012 * (time.high - time.low);
        time.low -= room;
        time.high += room;
    }
    Panel *panel =
        figure_panel(orbit->drawing->figure,
                     (PanelStyle){.shape = shape, .x = time, .y = {.label = quantity.name}});
    add_trace(orbit, panel, style_in_time(orbit), (PlotTrace){1, .quantities = {quantity}});
    if (quantity.table == orbit->runs.state)
        draw_exact(orbit, panel, &quantity);
}

/* Strips for the variables from `first` to `end` - 1, and for the aux and conserved values. */
static void draw_strips(OrbitPlot *orbit, size_t first, size_t end, PanelShape first_shape) {
    static const char *const extras[] = {"aux", "conserved"};
    Drawing *drawing = orbit->drawing;
    LIST(PlotColumn) quantities = {0};
    for (size_t i = first; i < end && i < first + SHOWN_VARIABLES; i++)
        PUSH(drawing->arena, quantities, variable(orbit, i));
    if (end > first + SHOWN_VARIABLES)
        figure_remark(drawing->figure, "the first %d of %zu variables", SHOWN_VARIABLES, end);
    for (size_t i = 0; i < COUNT_OF(extras); i++) {
        Cursor *table = cursor_on_grid_if_present(drawing, extras[i], 2);
        for (size_t j = 0; table && j < cursor_size(table, 0) && j < SHOWN_EXTRAS; j++)
            PUSH(drawing->arena, quantities, quantity_of(orbit, table, j));
    }
    for (size_t i = 0; i < quantities.count; i++)
        draw_in_time(orbit, quantities.items[i], i == 0 ? first_shape : PANEL_STRIP,
                     i + 1 == quantities.count);
}

static void draw_space(OrbitPlot *orbit, const char *title, PanelShape shape, PlotTrace trace) {
    const PlotColumn *axes = trace.quantities;
    Panel *panel = figure_panel(
        orbit->drawing->figure,
        (PanelStyle){title, shape, .x = {.label = axes[0].name}, .y = {.label = axes[1].name},
                     .z = {.label = trace.count == 3 ? axes[2].name : NULL}});
    const bool fine = shape == PANEL_HALF || orbit->runs.run_count > COLOUR_COUNT;
    add_trace(orbit, panel,
              orbit->discrete ? (SeriesStyle){SERIES_POINTS, .weight = fine ? 0.8 : 1}
                              : (SeriesStyle){SERIES_LINE, .weight = fine ? 0.4 : 0.7},
              trace);
}

static Panel *next_value_panel(const OrbitPlot *orbit, const char *title, Scale scale) {
    Scale next = scale;
    next.label = string_format(orbit->drawing->arena, "next %s", scale.label);
    return figure_panel(orbit->drawing->figure, (PanelStyle){title, PANEL_HALF, scale, .y = next});
}

static void draw_diagonal(Panel *panel, double low, double high) {
    Series *diagonal =
        panel_series(panel, (SeriesStyle){SERIES_DASHED, .colour = COLOUR_GREY, .weight = 0.6});
    series_add(diagonal, low, low);
    series_add(diagonal, high, high);
}

/* They do not if only the initial value is swept. */
static bool curves_differ(const Runs *runs, Cursor *curves) {
    const size_t count = cursor_size(curves, 0), last = runs->runs[runs->run_count - 1].point;
    for (size_t i = 0; i < count; i += count / PROBED_PLACES + 1) {
        const double first = cursor_at(curves, runs->runs[0].point * count + i);
        if (fabs(cursor_at(curves, last * count + i) - first) > 0)
            return true;
    }
    return false;
}

static void draw_cobweb(OrbitPlot *orbit, Cursor *curves) {
    Runs *runs = &orbit->runs;
    const PlotColumn x = variable(orbit, 0);
    Cursor *places = cursor_open(orbit->drawing, cursor_scale(curves, 0), 1);
    const size_t count = cursor_size(curves, 0);
    const double low = cursor_at(places, 0), high = cursor_at(places, count - 1);
    Panel *panel = next_value_panel(orbit, "Cobweb", (Scale){x.name, .low = low, .high = high});
    draw_diagonal(panel, low, high);
    Series **webs = runs_series(
        runs, panel, (SeriesStyle){SERIES_LINE, .weight = runs->longest > MARKED_STEPS ? 0.4 : 0.7},
        0);
    Series *shared = panel_series(panel, (SeriesStyle){.kind = SERIES_LINE});
    Series **own = curves_differ(runs, curves)
                       ? runs_series(runs, panel, (SeriesStyle){.weight = 1.1}, 0)
                       : NULL;
    for (const Run *run = runs->runs; run < runs->runs + runs->run_count; run++) {
        Series *curve = own ? own[run->pen] : shared;
        double before = NAN;
        const bool first_of_its_kind = run == runs->runs || (own && run->pen != run[-1].pen);
        for (size_t i = 0; i < count && first_of_its_kind; i++) {
            const double next = cursor_at(curves, run->point * count + i);
            if (i == 0 || fabs(next - before) > fabs(high - low) / 3) /* a wrap or a jump */
                series_break(curve);
            series_add(curve, cursor_at(places, i), before = next);
        }
        series_break(webs[run->pen]);
        for (size_t step = 0; step + 1 < run->length && step < COBWEB_STEPS; step++) {
            const double now = value_of(orbit, run, &x, step);
            series_add(webs[run->pen], now, now);
            series_add(webs[run->pen], now, value_of(orbit, run, &x, step + 1));
        }
    }
}

static void draw_return_map(OrbitPlot *orbit, const PlotColumn *quantity) {
    Runs *runs = &orbit->runs;
    Panel *panel = next_value_panel(orbit, "Return map", (Scale){.label = quantity->name});
    Series **series = runs_series(runs, panel, (SeriesStyle){SERIES_POINTS, .weight = 0.8}, 0);
    double low = INFINITY, high = -INFINITY;
    for (const Run *run = runs->runs; run < runs->runs + runs->run_count; run++) {
        double before = NAN;
        for (size_t step = 0; step < run->length; step++) {
            const double now = value_of(orbit, run, quantity, step);
            series_add(series[run->pen], before, now);
            low = runs->pens[run->pen].strays ? low : fmin(low, now);
            high = runs->pens[run->pen].strays ? high : fmax(high, now);
            before = now;
        }
    }
    draw_diagonal(panel, low, high);
}

/* Whether the section leaves it free, as z = 27 does not leave z. */
static bool varies(const OrbitPlot *orbit, size_t index) {
    const Runs *runs = &orbit->runs;
    double low = INFINITY, high = -INFINITY;
    for (const Run *run = runs->runs; run < runs->runs + runs->run_count; run++)
        for (size_t step = 0; step < run->length && step < PROBED_STEPS; step++) {
            low = fmin(low, run_state(runs, run, step, index));
            high = fmax(high, run_state(runs, run, step, index));
        }
    return high - low > 1e-9 * fmax(1, fabs(low));
}

static void draw_section(OrbitPlot *orbit) {
    const size_t variables = orbit->runs.variables;
    const char *chosen = drawing_text(orbit->drawing, "variable", "");
    Cursor *intervals = cursor_on_grid_if_present(orbit->drawing, "interval", 1);
    const PlotColumn interval = {"interval", intervals, .width = 1};
    size_t followed = variables, free_count = 0, free_ones[2] = {0, 1};
    for (size_t i = 0; i < variables; i++) {
        followed = string_equal(variable(orbit, i).name, chosen) ? i : followed;
        if (free_count < 2 && varies(orbit, i))
            free_ones[free_count++] = i;
    }
    free_ones[1] = free_count == 1 ? free_ones[0] == 0 : free_ones[1];
    if (variables > 1)
        draw_space(orbit, "Poincaré section", PANEL_HALF,
                   (PlotTrace){2, .quantities = {variable(orbit, free_ones[0]),
                                                 free_count < 2 && intervals
                                                     ? interval
                                                     : variable(orbit, free_ones[1])}});
    const PlotColumn quantity = followed == variables && intervals
                                    ? interval
                                    : variable(orbit, followed < variables ? followed : 0);
    draw_return_map(orbit, &quantity);
    draw_in_time(orbit, quantity, variables > 1 ? PANEL_STRIP : PANEL_HALF, true);
}

static void draw_trajectory(OrbitPlot *orbit) {
    const size_t variables = orbit->runs.variables;
    Cursor *curves = cursor_on_grid_if_present(orbit->drawing, "curve", 1);
    if (variables == 1 && curves) {
        draw_in_time(orbit, variable(orbit, 0), PANEL_HALF, true);
        draw_cobweb(orbit, curves);
        draw_strips(orbit, 1, 1, PANEL_STRIP);
        return;
    }
    if (variables == 2)
        draw_space(orbit, NULL, PANEL_FULL,
                   (PlotTrace){2, .quantities = {variable(orbit, 0), variable(orbit, 1)}});
    if (variables > 2) {
        const PlotColumn x = variable(orbit, 0), y = variable(orbit, 1), z = variable(orbit, 2);
        draw_space(orbit, NULL, PANEL_HALF, (PlotTrace){2, .quantities = {x, y}});
        draw_space(orbit, NULL, PANEL_HALF, (PlotTrace){3, .quantities = {x, y, z}});
    }
    draw_strips(orbit, 0, variables, variables == 1 ? PANEL_FULL : PANEL_STRIP);
}

fg_status orbit_draw(Figure *figure, const Result *result, Arena *arena, Diagnostic *diagnostic) {
    Drawing drawing = drawing_begin(figure, result, arena, diagnostic, "Orbit");
    const bool sampled = *drawing_text(&drawing, "sampling", "") != '\0';
    OrbitPlot orbit = {runs_choose(&drawing), &drawing, .discrete = sampled || !drawing.flow};
    TRY(drawing.status);
    (sampled ? draw_section : draw_trajectory)(&orbit);
    follow_traces(&orbit);
    return drawing.status;
}
