/* The runs that an orbit's figure overlays. */
#pragma once

#include "common/view.h"

typedef struct {
    size_t point;
    size_t length; /* its entries in time, without the padding */
    size_t pen;
} Run;

/* A short sweep has a pen for each run. A long one shares a few pens among its runs. */
typedef struct {
    const char *label;
    Colour colour;
    bool strays;   /* its run failed or blew up, and others did not: it may leave the panel */
    size_t length; /* of its longest run */
} Pen;

typedef struct {
    Drawing *drawing;
    Cursor *state, *times;
    bool own_times; /* each run has its own */
    size_t steps, variables;
    size_t run_count, pen_count, longest;
    Run *runs;
    Pen *pens;
    Scale time;
    const Run *finest; /* if the runs differ only in their step; or else NULL */
} Runs;

/* The datasets alone, and with the runs that a figure shows. */
Runs runs_open(Drawing *drawing);
Runs runs_choose(Drawing *drawing);

size_t run_length(const Runs *runs, const Run *run);

static inline double run_time(const Runs *runs, const Run *run, size_t step) {
    return cursor_at(runs->times, runs->own_times ? run->point * runs->steps + step : step);
}

/* Of a dataset [grid, t, `width`]. */
static inline double run_value(const Runs *runs, const Run *run, Cursor *table, size_t width,
                               size_t step, size_t column) {
    return cursor_at(table, (run->point * runs->steps + step) * width + column);
}

static inline double run_state(const Runs *runs, const Run *run, size_t step, size_t variable) {
    return run_value(runs, run, runs->state, runs->variables, step, variable);
}

/* One series for each pen, in the given style. Only the first panel to ask gets the legend.
 * A line with more than `marked` points has no markers. */
Series **runs_series(Runs *runs, Panel *panel, SeriesStyle style, size_t marked);
