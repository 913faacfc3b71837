/* A figure in gnuplot's language. */
#pragma once

#include "figure/page.h"

#include <stdio.h>

/* The first line of the script and of its data, by which feigen knows its own files. */
#define SCRIPT_SIGNATURE "# Written by feigen.\n"

typedef struct {
    Arena *arena;
    Text text;
    FILE *data;    /* errors are left for the caller to find with ferror */
    size_t offset; /* of the end of the data */
    const Page *page;
} Script;

/* Writes the figure's data to `data`, and returns the script. `name` is the stem without folder. */
const char *script_of_figure(Arena *arena, const Figure *figure, const char *name,
                             FigureFormat format, FILE *data);

/* The `plot` or `splot` command of a frame. */
void script_plot(Script *script, const Frame *frame);

/* How a series' lines and markers look, if it has `count` points. They are broad enough to
 * cover cells of `grain` pixels, or a filled area would show a pattern that is not in the data. */
const char *script_pen(Arena *arena, const SeriesStyle *style, size_t count, double grain);

/* A string that gnuplot reads back byte for byte, and in which it runs and expands nothing. */
const char *script_quote(Arena *arena, const char *text);
