#include "base/rows.h"
#include "figure/label.h"
#include "figure/scale.h"
#include "figure/scene.h"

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
