/* Which part of a grid a figure shows. The first one or two axes that vary lie along the panels'
 * axes, the next gives one facet for each of a few values, and any others are held at
 * their middle. */
#pragma once

#include "common/drawing.h"
#include "dynamics/outcome.h"
#include "figure/raster.h"

typedef struct {
    Cursor *values;
    size_t size, stride; /* in grid points */
    Scale scale;         /* a list that is short or out of order has named ticks at 0, 1, 2... */
} ViewAxis;

/* Where value `index` is drawn, and where its cell begins. The last cell ends at edge `size`. */
double view_centre(const ViewAxis *axis, size_t index);
double view_edge(const ViewAxis *axis, size_t index);

typedef struct {
    size_t first;      /* its first grid point */
    const char *label; /* "b = 0.3", or NULL if it is the only facet */
} Facet;

typedef struct {
    size_t axis_count;
    ViewAxis axes[2];
    size_t facet_count;
    Facet *facets;
} View;

/* Shows up to `axes` axes and `facets` facets, and remarks on whatever it leaves out. */
View view_choose(Drawing *drawing, size_t axes, size_t facets);

/* With --follow both there are two passes, and the second's datasets end in _down. */
typedef struct {
    const char *suffix;
    const char *label; /* NULL for a lone pass */
    Colour colour;
    Cursor *status;
} Pass;

typedef struct {
    size_t count;
    Pass items[2];
} Passes;

Passes view_passes(Drawing *drawing);

/* The pass's twin of a dataset [grid, `inner_rank` more]. */
Cursor *pass_cursor(Drawing *drawing, const Pass *pass, const char *name, size_t inner_rank);

static inline PointStatus pass_status(const Pass *pass, size_t point) {
    const size_t status = cursor_index(pass->status, point, POINT_STATUS_COUNT);
    return status < POINT_STATUS_COUNT ? (PointStatus)status : POINT_UNDEFINED;
}

/* "escaped", "no crossing"... */
const char *status_label(PointStatus status);
