/* A graph of y against x keeps the first, lowest, highest and last vertex of each column of pixels.
 * Any other series goes through an occupancy grid : it remembers where there is ink, and
 * passes only the points and segments that put ink in a new cell. Fitted ranges only grow, so what
 * was dropped as too fine to see stays too fine. */
#include "figure/scene.h"

#include "figure/scale.h"

#include <string.h>

enum {
    GRAPH_CAPACITY = 1 << 15,
    MIN_CAPACITY = 1 << 14,
    SHORT_SERIES = 1 << 13, /* drawn whole */
    CELLS_IN_3D = 320,
    SEGMENT_PROBES = 24,
    FOLLOW_THROUGH = 2 /* segments kept after a new mark, so that a crossing leaves no gap */
};
#define COARSENING 0.8

struct OccupancyGrid {
    uint8_t *inked;
    double cells[3], low[3], factor[3];
    Vertex anchor; /* the end of the last segment */
    double anchor_cell[3];
    bool anchor_kept;
    int still_to_keep;
};

static bool is_graph(const Series *series) {
    return series->style.kind == SERIES_BAND || (series->style.kind != SERIES_POINTS &&
                                                 !series->turns && series->panel->dimensions == 2);
}

/* The range of a coordinate, as far as it is known yet, where the axis is even. */
static void known_range(double range[2], const Series *series, size_t coordinate) {
    const Scale *scale = series_scale(series, coordinate);
    const bool given = scale_is_given(scale);
    range[0] = scale_warp(scale, given ? scale->low : series->low[coordinate]);
    range[1] = scale_warp(scale, given ? scale->high : series->high[coordinate]);
}

/* Moves the outline of vertices first to end - 1 down to `kept`, and returns the new count. */
static size_t keep_outline(Vertex *vertices, size_t kept, size_t first, size_t end) {
    size_t lowest = first, highest = first, top = first, breaks = 0;
    for (size_t i = first + 1; i < end; i++) {
        lowest = vertices[i].at[1] < vertices[lowest].at[1] ? i : lowest;
        highest = vertices[i].at[1] > vertices[highest].at[1] ? i : highest;
        top = vertices[i].at[2] > vertices[top].at[2] ? i : top;
        breaks += vertices[i].starts;
    }
    bool broken = false;
    for (size_t i = first; i < end; i++) {
        /* Many pieces in one column look like one stroke. */
        broken |= vertices[i].starts && (i == first || breaks == 1);
        if (i == first || i == lowest || i == highest || i == top || i + 1 == end) {
            vertices[kept] = vertices[i];
            vertices[kept++].starts = broken;
            broken = false;
        }
    }
    return kept;
}

static void thin_graph(Series *series) {
    double range[2];
    known_range(range, series, 0);
    const double columns = 2 * (double)series->panel->size[0];
    const double factor = columns / fmax(range[1] - range[0], 1 / MAX_SCALE);
    Vertex *vertices = series->vertices.items;
    size_t kept = 0, first = 0;
    double column = 0;
    for (size_t i = 0; i < series->vertices.count; i++) {
        const double x = scale_warp(series_scale(series, 0), vertices[i].at[0]);
        const double next = floor(fmin(fmax((x - range[0]) * factor, -1), columns));
        if (i > 0 && next != column) {
            kept = keep_outline(vertices, kept, first, i);
            first = i;
        }
        column = next;
    }
    series->vertices.count = keep_outline(vertices, kept, first, series->vertices.count);
}

/* Returns false for a vertex beyond the grid that a fitted range will grow to show. */
static bool find_cell(double cell[3], const Series *series, const Vertex *vertex) {
    const OccupancyGrid *grid = series->occupancy;
    bool inside = true;
    cell[2] = 0;
    for (size_t i = 0; i < series->panel->dimensions; i++) {
        const Scale *scale = &series->panel->scales[i];
        const double place = (scale_warp(scale, vertex->at[i]) - grid->low[i]) * grid->factor[i];
        const double last = grid->cells[i] - 1;
        inside &= (place >= 0 && place <= last + 1) || scale_is_given(scale);
        cell[i] = place < 0 ? 0 : place > last ? last : floor(place);
    }
    return inside;
}

/* Returns whether the cell was blank. */
static bool ink(OccupancyGrid *grid, const double cell[3]) {
    const size_t index = (size_t)((cell[2] * grid->cells[1] + cell[1]) * grid->cells[0] + cell[0]);
    const uint8_t bit = (uint8_t)(1U << (index % 8));
    const bool blank = !(grid->inked[index / 8] & bit);
    grid->inked[index / 8] |= bit;
    return blank;
}

static bool ink_segment(OccupancyGrid *grid, const double from[3], const double to[3],
                        double length) {
    const int probes = length < SEGMENT_PROBES ? (int)length : SEGMENT_PROBES;
    bool blank = false;
    for (int probe = 1; probe <= probes; probe++) {
        const double share = (double)probe / probes;
        double cell[3];
        for (size_t i = 0; i < 3; i++)
            cell[i] = floor(from[i] + share * (to[i] - from[i]) + 0.5);
        blank |= ink(grid, cell);
    }
    return blank;
}

/* It never stores more vertices than it was given, so it can filter a series in place. */
static void filter(Series *series, Vertex vertex) {
    OccupancyGrid *grid = series->occupancy;
    Arena *arena = series->panel->arena;
    double cell[3] = {0};
    const bool inside = find_cell(cell, series, &vertex);
    if (series->style.kind == SERIES_POINTS) {
        if (!inside || ink(grid, cell))
            PUSH(arena, series->vertices, vertex);
        return;
    }
    bool kept = false;
    if (!vertex.starts) {
        double length = 0;
        for (size_t i = 0; i < 3; i++)
            if (fabs(cell[i] - grid->anchor_cell[i]) > length)
                length = fabs(cell[i] - grid->anchor_cell[i]);
        if (inside && length == 0)
            return;
        const bool marks = !inside || ink_segment(grid, grid->anchor_cell, cell, length);
        kept = marks || grid->still_to_keep > 0;
        grid->still_to_keep = marks ? FOLLOW_THROUGH : grid->still_to_keep - kept;
    }
    if (kept && !grid->anchor_kept)
        PUSH(arena, series->vertices, grid->anchor);
    if (kept)
        PUSH(arena, series->vertices, vertex);
    grid->anchor = vertex;
    grid->anchor.starts = true;
    grid->anchor_kept = kept;
    memcpy(grid->anchor_cell, cell, sizeof cell);
}

static size_t occupancy_bytes(const OccupancyGrid *grid) {
    return (size_t)(grid->cells[0] * grid->cells[1] * grid->cells[2]) / 8 + 1;
}

static OccupancyGrid *occupancy_new(const Panel *panel) {
    OccupancyGrid *grid = NEW(panel->arena, OccupancyGrid, 1);
    for (size_t i = 0; i < 3; i++)
        grid->cells[i] = panel->dimensions == 3 ? CELLS_IN_3D : i < 2 ? (double)panel->size[i] : 1;
    grid->inked = NEW(panel->arena, uint8_t, occupancy_bytes(grid));
    return grid;
}

/* Stretches the grid over the present bounds, and passes the stored vertices through it. */
static void filter_again(Series *series) {
    if (!series->occupancy)
        series->occupancy = occupancy_new(series->panel);
    OccupancyGrid *grid = series->occupancy;
    memset(grid->inked, 0, occupancy_bytes(grid));
    for (size_t i = 0; i < series->panel->dimensions; i++) {
        double range[2];
        known_range(range, series, i);
        grid->low[i] = range[0];
        grid->factor[i] = (grid->cells[i] - 0.5) / fmax(range[1] - range[0], 1 / MAX_SCALE);
    }
    const size_t count = series->vertices.count;
    series->vertices.count = 0;
    for (size_t i = 0; i < count; i++)
        filter(series, series->vertices.items[i]);
    if (series->style.kind != SERIES_POINTS) { /* The line goes on from where it really is. */
        grid->anchor_kept = false;
        Vertex last = series->last;
        last.starts = true;
        filter(series, last);
    }
}

/* The series of a panel share a number of vertices that is half its number of pixels. */
static size_t capacity(const Series *series) {
    const Panel *panel = series->panel;
    const size_t share = panel->size[0] * panel->size[1] / 2 / panel->series.count;
    return size_max(share, MIN_CAPACITY);
}

static void coarsen(Series *series) {
    for (size_t i = 0; i < series->panel->dimensions; i++)
        series->occupancy->cells[i] = ceil(COARSENING * series->occupancy->cells[i]);
    series->grain = fmax(series->grain, 1) / COARSENING;
}

void series_keep(Series *series, Vertex vertex) {
    if (series->occupancy)
        filter(series, vertex);
    else
        PUSH(series->panel->arena, series->vertices, vertex);
    if (series->vertices.count < MIN_CAPACITY)
        return;
    if (is_graph(series)) {
        if (series->vertices.count >= GRAPH_CAPACITY)
            thin_graph(series);
        /* Only a band whose x goes to and fro can still be this long. */
        if (series->vertices.count >= GRAPH_CAPACITY)
            series->vertices.count = keep_outline(series->vertices.items, 0, 0, GRAPH_CAPACITY);
    } else if (series->vertices.count >= capacity(series)) {
        for (filter_again(series); 4 * series->vertices.count > 3 * capacity(series);
             filter_again(series))
            coarsen(series);
    }
}

void series_finish(Series *series) {
    const size_t count = series->vertices.count;
    if (is_graph(series)) {
        if (count > SHORT_SERIES)
            thin_graph(series);
    } else if (series->style.kind == SERIES_POINTS ? count > 1 : count > 8 * SHORT_SERIES) {
        filter_again(series);
    }
}
