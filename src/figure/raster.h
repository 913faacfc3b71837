/* An image that fills a panel, pixel for pixel. The panel's x and y must have given ranges.
 *
 * Cells of any size are painted into it, in any order. Where many fall on one pixel, the one that
 * stands out from its surroundings is shown, so that thin features survive. */
#pragma once

#include "figure/figure.h"

typedef struct Raster Raster;

typedef enum {
    PALETTE_DISCRETE,   /* classes only */
    PALETTE_INK,        /* 0 to 1: from clear to `ink`; the darkest cell of a pixel is shown */
    PALETTE_SEQUENTIAL, /* `low` to `high`, with a colour bar */
    PALETTE_DIVERGING   /* blues from `low` to 0, then yellow to red up to `high`; with a bar */
} Palette;

typedef struct {
    Palette palette;
    const char *label; /* of the colour bar, or of the ink in the legend; NULL for neither */
    Colour ink;
    double low, high;
} RasterStyle;

/* The rasters of one panel are laid over each other like transparencies. */
Raster *panel_raster(Panel *panel, RasterStyle style);

/* Pixels first to end - 1, counted from the left or from the bottom. */
typedef struct {
    size_t first, end;
} PixelSpan;

PixelSpan raster_whole(const Raster *raster, Along along);

/* How many pixels a coordinate lies from the left or the bottom. */
double raster_position(const Raster *raster, Along along, double value);

/* The pixels between two coordinates: at least one, unless they lie outside the panel. */
PixelSpan raster_span(const Raster *raster, Along along, double from, double to);

/* NaN paints nothing, and values beyond the palette take the colour of its end. */
void raster_paint(Raster *raster, PixelSpan columns, PixelSpan rows, double value);

/* A class is a flat colour, listed in the legend if any cell has it. It suits any palette. */
enum { MAX_RASTER_CLASSES = 31 };
typedef size_t RasterClass;

/* Classes are numbered from 0 in the order of these calls. */
RasterClass raster_class(Raster *raster, const char *label, Colour colour);
void raster_mark(Raster *raster, PixelSpan columns, PixelSpan rows, RasterClass which);
