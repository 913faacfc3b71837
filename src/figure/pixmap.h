/* What gnuplot would take long to draw, painted beforehand as an image that it only has to place.
 *
 * gnuplot reads a raster from a data file as a million separate points, and cairo takes seconds
 * over lines that cross often and over clouds of dots. The script that the user gets does without
 * pixmaps, so it can be restyled and drawn at any size. */
#pragma once

#include "figure/page.h"

#include <stdio.h>

typedef struct {
    Box box; /* on the page */
    size_t width, height;
    uint8_t *pixels;     /* rows from the top, of red, green, blue and alpha; NULL for no pixmap */
    size_t series_count; /* it shows the panel's rasters, and so many of its first series */
} Pixmap;

Pixmap pixmap_of_frame(Arena *arena, const Frame *frame, FigureFormat format);

/* As a PNG without compression. Errors are left for the caller to find with ferror. */
void pixmap_write(const Pixmap *pixmap, FILE *file);
