#include "base/rows.h"
#include "figure/label.h"
#include "figure/scale.h"
#include "figure/scene.h"

enum { MAX_MARKED_LINE = 130 };

Series *panel_series(Panel *panel, SeriesStyle style) {
    Series *series = NEW(panel->arena, Series, 1);
    style.label = label_clean(panel->arena, style.label);
    style.weight = style.weight > 0 ? style.weight : 1;
    *series = (Series){
        .panel = panel,
        .style = style,
        .low = {INFINITY, INFINITY, INFINITY},
        .high = {-INFINITY, -INFINITY, -INFINITY},
        .broken = true,
    };
    PUSH(panel->arena, panel->series, series);
    return series;
}

void series_break(Series *series) {
    series->broken = true;
}

static void follow_heading(Series *series, double x) {
    if (series->vertices.count == 0 || x == series->last.at[0])
        return;
    const int heading = x > series->last.at[0] ? 1 : -1;
    series->turns |= heading == -series->heading;
    series->heading = heading;
}

static void add(Series *series, Vertex vertex, size_t coordinates) {
    for (size_t i = 0; i < coordinates; i++)
        if (!scale_accepts(series_scale(series, i), vertex.at[i])) {
            series_break(series);
            return;
        }
    for (size_t i = 0; i < coordinates; i++) {
        series->low[i] = lesser(vertex.at[i], series->low[i]);
        series->high[i] = greater(vertex.at[i], series->high[i]);
    }
    follow_heading(series, vertex.at[0]);
    vertex.starts = series->broken;
    series->broken = false;
    series->last = vertex;
    series_keep(series, vertex);
}

void series_add(Series *series, double x, double y) {
    add(series, (Vertex){.at = {x, y}}, 2);
}

void series_add_3d(Series *series, double x, double y, double z) {
    add(series, (Vertex){.at = {x, y, z}}, series->panel->dimensions);
}

void series_add_band(Series *series, double x, double low, double high) {
    add(series, (Vertex){.at = {x, low, high}}, 3);
}

SeriesStyle series_drawn_style(const Series *series) {
    SeriesStyle style = series->style;
    if (style.kind == SERIES_LINE_POINTS && series->vertices.count > MAX_MARKED_LINE)
        style.kind = SERIES_LINE;
    if (style.kind != SERIES_BAND && series->vertices.count == 1)
        style.kind = SERIES_POINTS;
    return style;
}

PenSize pen_size(const SeriesStyle *style, size_t count, double grain) {
    const double usual = fmin(fmax(6 / cbrt((double)count + 1), 0.22), 1.5);
    const double size = fmax(style->weight * usual, 0.3 * grain);
    return (PenSize){style->kind == SERIES_POINTS ? fmin(2, 1.4 * size)
                                                  : fmax(2.4 * style->weight, 1.2 * grain),
                     size};
}
