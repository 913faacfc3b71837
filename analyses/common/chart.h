/* Painting grid points into rasters. */
#pragma once

#include "common/view.h"

/* A panel for one facet and, in a chart, one pass: the whole figure if it is the only one. */
Panel *chart_panel(Drawing *drawing, const View *view, const Facet *facet, const Pass *pass);

typedef void CellPainter(void *context, Raster *raster, PixelSpan columns, PixelSpan rows,
                         size_t point);

/* Paints a facet of a view with two axes. Points whose status is not ok get a class of their own,
 * after those that the raster has; `paint` is called for the others. */
void chart_paint(Drawing *drawing, Raster *raster, const View *view, const Facet *facet,
                 const Pass *pass, CellPainter *paint, void *context);

/* Tints the background of a panel over one axis wherever the status is not ok. */
void chart_tint_failures(Panel *panel, const ViewAxis *axis, const Facet *facet,
                         const Passes *passes);

/* The rows of a background that belong to a pass: of two, the first has the upper half. */
PixelSpan chart_rows_of_pass(const Raster *raster, const Passes *passes, size_t pass);
