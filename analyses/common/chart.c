#include "common/chart.h"

enum {
    CACHED_SPANS = 1 << 16,
    MIN_TINT = 3 /* pixels: a thinner pale stripe is overlooked */
};

static const struct {
    Colour solid, tint;
} status_colours[POINT_STATUS_COUNT] = {
    [POINT_ESCAPED] = {0x7d7d7d, 0xd4d4d4},       [POINT_UNDEFINED] = {0x9d8fb0, 0xdccbef},
    [POINT_COLLAPSED] = {0xee33bb, 0xffcdeb},     [POINT_NO_CROSSING] = {0xbfae94, 0xe8dac2},
    [POINT_SOLVER_FAILED] = {0x55c9a6, 0xb4ead8},
};

/* Returns the class of the first status after ok. The others follow it. */
static RasterClass add_status_classes(Raster *raster, bool solid) {
    RasterClass last = 0;
    for (PointStatus status = POINT_ESCAPED; status < POINT_STATUS_COUNT; status++)
        last = raster_class(raster, status_label(status),
                            solid ? status_colours[status].solid : status_colours[status].tint);
    return last - (POINT_STATUS_COUNT - 1 - POINT_ESCAPED);
}

Panel *chart_panel(Drawing *drawing, const View *view, const Facet *facet, const Pass *pass) {
    const char *title = facet->label && pass->label
                            ? string_format(drawing->arena, "%s, %s", facet->label, pass->label)
                        : facet->label ? facet->label
                                       : pass->label;
    return figure_panel(drawing->figure,
                        (PanelStyle){title, title ? PANEL_HALF : PANEL_FULL, view->axes[0].scale,
                                     .y = view->axes[1].scale});
}

static PixelSpan cell_span(const Raster *raster, Along along, const ViewAxis *axis, size_t index) {
    const double from = view_edge(axis, index);
    return raster_span(raster, along, from, view_edge(axis, index + 1));
}

void chart_paint(Drawing *drawing, Raster *raster, const View *view, const Facet *facet,
                 const Pass *pass, CellPainter *paint, void *context) {
    const ViewAxis *x = &view->axes[0], *y = &view->axes[1];
    const RasterClass escaped = add_status_classes(raster, true);
    const size_t cached = size_min(y->size, CACHED_SPANS);
    PixelSpan *spans = NEW(drawing->arena, PixelSpan, cached);
    for (size_t j = 0; j < cached; j++)
        spans[j] = cell_span(raster, ALONG_Y, y, j);
    for (size_t i = 0; i < x->size && drawing->status == FG_OK; i++) {
        const PixelSpan columns = cell_span(raster, ALONG_X, x, i);
        for (size_t j = 0; j < y->size; j++) {
            const PixelSpan rows = j < cached ? spans[j] : cell_span(raster, ALONG_Y, y, j);
            const size_t point = facet->first + i * x->stride + j * y->stride;
            const PointStatus status = pass_status(pass, point);
            if (status == POINT_OK)
                paint(context, raster, columns, rows, point);
            else
                raster_mark(raster, columns, rows, escaped + status - POINT_ESCAPED);
        }
    }
}

PixelSpan chart_rows_of_pass(const Raster *raster, const Passes *passes, size_t pass) {
    const size_t height = raster_whole(raster, ALONG_Y).end, below = passes->count - 1 - pass;
    return (PixelSpan){below * height / passes->count, (below + 1) * height / passes->count};
}

static PixelSpan widened(PixelSpan span, size_t width) {
    if (span.end - span.first >= MIN_TINT || span.first == span.end)
        return span;
    const size_t end = size_min(span.end + 1, width);
    return end > MIN_TINT ? (PixelSpan){end - MIN_TINT, end} : (PixelSpan){0, MIN_TINT};
}

void chart_tint_failures(Panel *panel, const ViewAxis *axis, const Facet *facet,
                         const Passes *passes) {
    Raster *raster = NULL;
    RasterClass escaped = 0;
    for (size_t pass = 0; pass < passes->count; pass++)
        for (size_t first = 0, end = 0; first < axis->size; first = end) {
            const Pass *this = &passes->items[pass];
            const PointStatus status = pass_status(this, facet->first + first * axis->stride);
            while (end < axis->size &&
                   pass_status(this, facet->first + end * axis->stride) == status)
                end++;
            if (status == POINT_OK)
                continue;
            if (!raster) {
                raster = panel_raster(panel, (RasterStyle){.palette = PALETTE_DISCRETE});
                escaped = add_status_classes(raster, false);
            }
            const PixelSpan columns =
                raster_span(raster, ALONG_X, view_edge(axis, first), view_edge(axis, end));
            raster_mark(raster, widened(columns, raster_whole(raster, ALONG_X).end),
                        chart_rows_of_pass(raster, passes, pass), escaped + status - POINT_ESCAPED);
        }
}
