/* The data of a frame, and the command that plots them. */
#include "figure/script.h"

#define NEXT_ITEM ", \\\n     "

static void put_data(Script *script, const void *bytes, size_t count) {
    if (script->data)
        fwrite_unlocked(bytes, 1, count, script->data);
    script->offset += count;
}

static double clamp_near_panel(const Scale *scale, double value) {
    const double place = scale_place(scale, value);
    if (fabs(place) <= FAR_OUTSIDE)
        return value;
    const double low = scale_warp(scale, scale->low), high = scale_warp(scale, scale->high);
    return scale_unwarp(scale, low + copysign(FAR_OUTSIDE, place) * (high - low));
}

/* Returns the number of records. One of NaNs stands between the pieces of a line. */
static size_t put_series(Script *script, const Frame *frame, const Series *series, size_t columns) {
    static const double gap[3] = {NAN, NAN, NAN};
    size_t records = 0;
    for (size_t i = 0; i < series->vertices.count; i++, records++) {
        Vertex vertex = series->vertices.items[i];
        if (i > 0 && vertex.starts && series->style.kind != SERIES_POINTS) {
            put_data(script, gap, columns * sizeof *gap);
            records++;
        }
        for (size_t j = 0; j < columns; j++)
            vertex.at[j] = clamp_near_panel(&frame->scales[j < frame->panel->dimensions ? j : 1],
                                            vertex.at[j]);
        put_data(script, vertex.at, columns * sizeof *vertex.at);
    }
    return records;
}

const char *script_pen(Arena *arena, const SeriesStyle *style, size_t count, double grain) {
    static const int point_types[] = {
        [MARKER_DISC] = 7,          [MARKER_SQUARE] = 5,        [MARKER_TRIANGLE] = 9,
        [MARKER_DIAMOND] = 13,      [MARKER_OPEN_DISC] = 6,     [MARKER_OPEN_SQUARE] = 4,
        [MARKER_OPEN_TRIANGLE] = 8, [MARKER_OPEN_DIAMOND] = 12, [MARKER_CROSS] = 2,
        [MARKER_PLUS] = 1};
    const bool marked = style->kind == SERIES_POINTS || style->kind == SERIES_LINE_POINTS;
    const PenSize size = pen_size(style, count, grain);
    const double width = size.width;
    Text pen = text_new(arena);
    text_printf(&pen, "lc rgb '#%06x' lw %.2f", style->colour, width);
    if (style->kind == SERIES_DASHED)
        text_printf(&pen, " dt (%.0f,%.0f)", ceil(34 / width), ceil(26 / width)); /* in widths */
    if (marked)
        text_printf(&pen, " pt %d ps %.2f*marker", point_types[style->marker], size.marker);
    return pen.chars;
}

static void plot_series(Script *script, const Frame *frame, const Series *series, bool shown) {
    const SeriesStyle style = series_drawn_style(series);
    const size_t count = series->vertices.count;
    const size_t columns = style.kind == SERIES_BAND ? 3 : frame->panel->dimensions;
    const size_t offset = script->offset, records = put_series(script, frame, series, columns);
    if (!shown)
        return;
    text_printf(&script->text,
                NEXT_ITEM "data binary skip=%zu record=%zu format='%%%zufloat64' using %s ", offset,
                records, columns, columns == 3 ? "1:2:3" : "1:2");
    if (style.kind == SERIES_BAND)
        text_printf(&script->text,
                    "with filledcurves fc rgb '#%06x' fs transparent solid %g noborder",
                    style.colour, BAND_OPACITY);
    else
        text_printf(&script->text, "with %s %s",
                    style.kind == SERIES_POINTS        ? "points"
                    : style.kind == SERIES_LINE_POINTS ? "linespoints"
                                                       : "lines",
                    script_pen(script->arena, &style, count, series->grain));
}

/* The image has its own even axes, x2 and y2, so it suits log axes too. */
static void plot_image(Script *script, const Panel *panel, bool shown) {
    if (shown)
        text_printf(&script->text,
                    NEXT_ITEM "data binary skip=%zu array=(%zu,%zu) origin=(0.5,0.5) "
                              "format='%%3uint8' using 1:2:3 axes x2y2 with rgbimage",
                    script->offset, panel->size[0], panel->size[1]);
    put_data(script, panel->image, 3 * panel->size[0] * panel->size[1]);
}

void script_plot(Script *script, const Frame *frame, const Pixmap *pixmap) {
    const Panel *panel = frame->panel;
    /* The empty curve makes gnuplot draw the frame, and the colour bar, whatever else follows. */
    text_printf(&script->text, "%s NaN%s", panel->dimensions == 3 ? "splot" : "plot",
                frame->bar.label ? " lc palette frac 0" : "");
    if (panel->image)
        plot_image(script, panel, !pixmap);
    for (size_t i = 0; i < panel->series.count; i++)
        if (panel->series.items[i]->vertices.count)
            plot_series(script, frame, panel->series.items[i],
                        !pixmap || i >= pixmap->series_count);
    text_printf(&script->text, "\n");
}
