/* The data of a frame, and the command that plots them. */
#include "figure/script.h"

enum { MAX_MARKED_LINE = 130 };

/* In panels. Much farther, and gnuplot's integer coordinates overflow. */
#define FAR_OUTSIDE 100.0

static void put_data(Script *script, const void *bytes, size_t count) {
    script->offset += fwrite(bytes, 1, count, script->data);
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
    const double usual = fmin(fmax(6 / cbrt((double)count + 1), 0.22), 1.5);
    const double size = fmax(style->weight * usual, 0.3 * grain);
    const double width =
        style->kind == SERIES_POINTS ? fmin(2, 1.4 * size) : fmax(2.4 * style->weight, 1.2 * grain);
    Text pen = text_new(arena);
    text_printf(&pen, "lc rgb '#%06x' lw %.2f", style->colour, width);
    if (style->kind == SERIES_DASHED)
        text_printf(&pen, " dt (%.0f,%.0f)", ceil(34 / width), ceil(26 / width)); /* in widths */
    if (marked)
        text_printf(&pen, " pt %d ps %.2f*marker", point_types[style->marker], size);
    return pen.chars;
}

static void plot_series(Script *script, const Frame *frame, const Series *series) {
    SeriesStyle style = series->style;
    const size_t count = series->vertices.count;
    const size_t columns = style.kind == SERIES_BAND ? 3 : frame->panel->dimensions;
    if (style.kind == SERIES_LINE_POINTS && count > MAX_MARKED_LINE)
        style.kind = SERIES_LINE;
    if (style.kind != SERIES_BAND && count == 1)
        style.kind = SERIES_POINTS;
    const size_t offset = script->offset, records = put_series(script, frame, series, columns);
    text_printf(&script->text, "data binary skip=%zu record=%zu format='%%%zufloat64' using %s ",
                offset, records, columns, columns == 3 ? "1:2:3" : "1:2");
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
static void plot_image(Script *script, const Panel *panel) {
    Arena *arena = arena_child(script->arena);
    text_printf(&script->text,
                "data binary skip=%zu array=(%zu,%zu) origin=(0.5,0.5) format='%%3uint8' "
                "using 1:2:3 axes x2y2 with rgbimage",
                script->offset, panel->size[0], panel->size[1]);
    put_data(script, panel_image(panel, arena), 3 * panel->size[0] * panel->size[1]);
    arena_free(arena);
}

void script_plot(Script *script, const Frame *frame) {
    static const char between[] = ", \\\n     ";
    const Panel *panel = frame->panel;
    Text *text = &script->text;
    /* The empty curve makes gnuplot draw the frame, and the colour bar, whatever else follows. */
    text_printf(text, "%s NaN%s", panel->dimensions == 3 ? "splot" : "plot",
                frame->bar.label ? " lc palette frac 0" : "");
    if (panel->rasters.count && panel->dimensions == 2) {
        text_printf(text, between);
        plot_image(script, panel);
    }
    for (size_t i = 0; i < panel->series.count; i++)
        if (panel->series.items[i]->vertices.count) {
            text_printf(text, between);
            plot_series(script, frame, panel->series.items[i]);
        }
    text_printf(text, "\n");
}
