/* A figure in gnuplot's language. */
#pragma once

#include "figure/pixmap.h"

#include <stdio.h>

/* The first line of the script and of its data, by which feigen knows its own files. */
#define SCRIPT_SIGNATURE "# Written by feigen.\n"

typedef struct {
    Arena *arena;
    Text text;
    FILE *data;    /* may be NULL; errors are left for the caller to find with ferror */
    size_t offset; /* of the end of the data */
    const Page *page;
} Script;

/* Writes the page's data to `data`, and returns the script. `name` is the stem without folder. */
const char *script_of_page(Arena *arena, const Page *page, const char *name, FigureFormat format,
                           FILE *data);

/* A script that draws the same from the same data, and from a pixmap for each frame that has one.
 * It fails in a gnuplot that cannot read them. */
const char *script_with_pixmaps(Arena *arena, const Page *page, const char *name,
                                FigureFormat format, const Pixmap *pixmaps);

/* What follows the stem in the name of a frame's pixmap. gnuplot tells a PNG by its ending. */
#define PIXMAP_ENDING ".feigen-part-%zu.png"

/* The `plot` or `splot` command of a frame, without what `pixmap` shows, unless that is NULL. */
void script_plot(Script *script, const Frame *frame, const Pixmap *pixmap);

/* How a series' lines and markers look, by pen_size. */
const char *script_pen(Arena *arena, const SeriesStyle *style, size_t count, double grain);

/* A string that gnuplot reads back byte for byte, and in which it runs and expands nothing. */
const char *script_quote(Arena *arena, const char *text);
