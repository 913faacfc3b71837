#include "figure/pixmap.h"

#include "base/cancel.h"
#include "base/rows.h"
#include "figure/stencil.h"

#include <string.h>

enum {
    MARGIN = 4,      /* in pixels: room for marks on the edge of a panel */
    VECTOR_SCALE = 2 /* the resolution of a pixmap in an SVG or a PDF, against the PNG's */
};

/* What gnuplot 5.4 spends, in microseconds. Only the ratios matter. */
#define PIXEL_COST 0.1  /* on a pixel of a pixmap */
#define LENGTH_COST 0.5 /* on a pixel's length of a line in a PNG; other formats only list it */
#define VERTEX_COST 3.0 /* on a vertex in a PNG */
#define DISC_COST 10.0

/* From the unit cube of a frame's axes to the pixels of its pixmap. */
typedef struct {
    double origin[2], axes[3][2];
    double scale; /* pixels of the pixmap in one of the page */
} Projection;

static Projection projection_of(const Frame *frame, const Box *onto, double scale) {
    const bool flat = frame->panel->dimensions == 2;
    const Box box = flat ? frame->box : frame_view_box(frame);
    const double turn = flat ? 0 : VIEW_TURN * M_PI / 180, tilt = flat ? 0 : VIEW_TILT * M_PI / 180;
    const double wide = scale * (box.right - box.left), high = scale * (box.top - box.bottom);
    Projection projection = {{scale * ((box.left + box.right) / 2 - onto->left),
                              scale * ((box.top + box.bottom) / 2 - onto->top)},
                             {{wide * cos(turn), -high * sin(turn) * cos(tilt)},
                              {wide * sin(turn), high * cos(turn) * cos(tilt)},
                              {0, high * sin(tilt)}},
                             scale};
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 2; j++)
            projection.origin[j] -= projection.axes[i][j] / 2;
    return projection;
}

static void project(double pixel[2], const Projection *projection, const double place[3]) {
    for (size_t j = 0; j < 2; j++)
        pixel[j] = projection->origin[j] + projection->axes[0][j] * place[0] +
                   projection->axes[1][j] * place[1] + projection->axes[2][j] * place[2];
}

/* The pixels that the unit cube can reach, with a margin. */
static Box reach_of(const Frame *frame) {
    const Projection projection = projection_of(frame, &(Box){0}, 1);
    double low[2], high[2];
    for (size_t j = 0; j < 2; j++) {
        low[j] = high[j] = projection.origin[j];
        for (size_t i = 0; i < 3; i++) {
            low[j] += fmin(projection.axes[i][j], 0);
            high[j] += fmax(projection.axes[i][j], 0);
        }
    }
    return (Box){round(low[0]) - MARGIN, round(low[1]) - MARGIN, round(high[0]) + MARGIN,
                 round(high[1]) + MARGIN};
}

/* The vertices in the unit cube of the axes. */
static const Vertex *places_of(Arena *arena, const Frame *frame, const Series *series) {
    const size_t dimensions = frame->panel->dimensions;
    const size_t columns = series->style.kind == SERIES_BAND ? 3 : dimensions;
    Vertex *places = NEW(arena, Vertex, series->vertices.count);
    for (size_t i = 0; i < series->vertices.count; i++) {
        places[i].starts = i == 0 || series->vertices.items[i].starts;
        for (size_t j = 0; j < columns; j++) {
            const double place = scale_place(&frame->scales[j < dimensions ? j : 1],
                                             series->vertices.items[i].at[j]);
            places[i].at[j] = lesser(greater(place, -FAR_OUTSIDE), FAR_OUTSIDE);
        }
    }
    return places;
}

/* Liang and Barsky's clipping to the unit cube. Returns false if nothing is left. */
static bool clip(double ends[2][2], const Projection *projection, const double from[3],
                 const double to[3]) {
    double shares[2] = {0, 1};
    for (size_t i = 0; i < 3; i++) {
        const double low = lesser(from[i], to[i]), high = greater(from[i], to[i]);
        if (high < 0 || low > 1)
            return false;
        if (low >= 0 && high <= 1)
            continue;
        const double a = -from[i] / (to[i] - from[i]), b = (1 - from[i]) / (to[i] - from[i]);
        shares[0] = greater(shares[0], lesser(a, b));
        shares[1] = lesser(shares[1], greater(a, b));
    }
    for (size_t end = 0; end < 2; end++) {
        double place[3];
        for (size_t i = 0; i < 3; i++)
            place[i] = from[i] + shares[end] * (to[i] - from[i]);
        project(ends[end], projection, place);
    }
    return shares[0] <= shares[1];
}

/* A series, ready to be painted. */
typedef struct {
    const Vertex *places;
    size_t count;
    SeriesStyle style;
    PenSize pen;
    double travel[2]; /* of its line within the panel: across and down, in pixels of the page */
} Layer;

static Layer layer_of(Arena *arena, const Frame *frame, const Series *series) {
    Layer layer = {places_of(arena, frame, series), series->vertices.count,
                   .style = series_drawn_style(series)};
    layer.pen = pen_size(&layer.style, layer.count, series->grain);
    const Projection projection = projection_of(frame, &frame->box, 1);
    for (size_t i = 1; i < layer.count && layer.style.kind == SERIES_LINE; i++) {
        double ends[2][2];
        if (!layer.places[i].starts &&
            clip(ends, &projection, layer.places[i - 1].at, layer.places[i].at))
            for (size_t j = 0; j < 2; j++)
                layer.travel[j] += fabs(ends[1][j] - ends[0][j]);
    }
    return layer;
}

static bool can_paint(const Series *series) {
    const SeriesStyle style = series_drawn_style(series);
    return series->vertices.count == 0 || style.kind == SERIES_LINE || style.kind == SERIES_BAND ||
           (style.kind == SERIES_POINTS && style.marker == MARKER_DISC);
}

static double gnuplot_cost(const Layer *layer, FigureFormat format) {
    if (layer->style.kind == SERIES_POINTS)
        return DISC_COST * (double)layer->count;
    return format != FIGURE_PNG ? 0
                                : VERTEX_COST * (double)layer->count +
                                      LENGTH_COST * hypot(layer->travel[0], layer->travel[1]);
}

/* As in pngcairo, each disc is centred on a pixel and laid over the others by itself. It has a
 * radius of 3 pixels at size 1, and an outline. */
static void paint_discs(Pixmap *pixmap, Arena *arena, const Layer *layer,
                        const Projection *projection) {
    const double radius = projection->scale * (3 * layer->pen.marker + layer->pen.width / 2);
    const size_t reach = (size_t)(radius + 0.5), side = 2 * reach + 1;
    Stencil *stencil = stencil_new(arena, side, side, false);
    uint8_t *disc = NEW(arena, uint8_t, 4 * side * side);
    stencil_disc(stencil, (double[]){(double)side / 2, (double)side / 2}, radius);
    stencil_apply(stencil, disc, layer->style.colour, 1);
    for (const Vertex *place = layer->places; place < layer->places + layer->count; place++) {
        double ends[2][2];
        if (!clip(ends, projection, place->at, place->at))
            continue;
        /* Beyond the top or the left, these wrap around and fail the tests below. */
        const size_t left = (size_t)fabs(ends[0][0]) - reach,
                     top = (size_t)fabs(ends[0][1]) - reach;
        for (size_t y = 0; y < side; y++)
            for (size_t x = 0; x < side; x++)
                if (left + x < pixmap->width && top + y < pixmap->height)
                    pixel_blend(pixmap->pixels + 4 * ((top + y) * pixmap->width + left + x),
                                layer->style.colour, (float)disc[4 * (y * side + x) + 3] / 0xff);
    }
}

static void add_line(Stencil *stencil, const Layer *layer, const Projection *projection) {
    const double half_width = projection->scale * layer->pen.width / 2;
    for (const Vertex *place = layer->places; place < layer->places + layer->count; place++) {
        double ends[2][2];
        if (place->starts || !clip(ends, projection, place[-1].at, place->at))
            continue;
        if (place[-1].starts)
            stencil_disc(stencil, ends[0], half_width);
        stencil_line(stencil, ends[0], ends[1], half_width);
        stencil_disc(stencil, ends[1], half_width);
    }
}

static void add_band(Stencil *stencil, const Layer *layer, const Projection *projection) {
    double before[3] = {0}, now[3];
    for (const Vertex *place = layer->places; place < layer->places + layer->count; place++) {
        for (size_t i = 0; i < 3; i++)
            now[i] = projection->origin[i > 0] +
                     projection->axes[i > 0][i > 0] * lesser(greater(place->at[i], 0), 1);
        if (!place->starts)
            stencil_band(stencil, before, now);
        memcpy(before, now, sizeof now);
    }
}

static void paint_shape(Pixmap *pixmap, Arena *arena, const Layer *layer,
                        const Projection *projection) {
    const bool band = layer->style.kind == SERIES_BAND;
    Stencil *stencil = stencil_new(arena, pixmap->width, pixmap->height,
                                   band || layer->travel[1] > layer->travel[0]);
    (band ? add_band : add_line)(stencil, layer, projection);
    stencil_apply(stencil, pixmap->pixels, layer->style.colour, band ? BAND_OPACITY : 1);
}

/* Clear white, as gnuplot leaves a clear pixel 1/255 opaque. */
static void clear(Pixmap *pixmap) {
    static const uint8_t white[4] = {0xff, 0xff, 0xff, 0};
    uint8_t *end = pixmap->pixels + 4 * pixmap->width * pixmap->height;
    for (uint8_t *pixel = pixmap->pixels; pixel < end; pixel += 4)
        memcpy(pixel, white, 4);
}

static void paint_rasters(Pixmap *pixmap, const Panel *panel) {
    const uint8_t *from = panel->image;
    for (size_t row = pixmap->height; row-- > 0;)
        for (size_t column = 0; column < pixmap->width; column++, from += 3) {
            uint8_t *to = pixmap->pixels + 4 * (row * pixmap->width + column);
            memcpy(to, from, 3);
            to[3] = 0xff;
        }
}

/* Series are drawn in order, so those that are painted are the first: up to the last slow one. */
Pixmap pixmap_of_frame(Arena *arena, const Frame *frame, FigureFormat format) {
    const Panel *panel = frame->panel;
    const bool rasters = panel->image != NULL;
    const double scale = format == FIGURE_PNG || rasters ? 1 : VECTOR_SCALE;
    Pixmap pixmap = {.box = rasters ? frame->box : reach_of(frame)};
    pixmap.width = (size_t)lround(scale * (pixmap.box.right - pixmap.box.left));
    pixmap.height = (size_t)lround(scale * (pixmap.box.bottom - pixmap.box.top));

    const double worth = PIXEL_COST * (double)(pixmap.width * pixmap.height);
    Arena *scratch = arena_child(arena);
    Layer *layers = NEW(scratch, Layer, panel->series.count);
    double cost = 0;
    for (size_t i = 0; i < panel->series.count && can_paint(panel->series.items[i]); i++) {
        layers[i] = layer_of(scratch, frame, panel->series.items[i]);
        cost += gnuplot_cost(&layers[i], format);
        if (cost > worth &&
            (format == FIGURE_PNG || layers[i].style.kind == SERIES_POINTS || !layers[i].count))
            pixmap.series_count = i + 1;
    }
    /* In 3-D a pixmap is drawn last, as gnuplot would draw the grid over it. */
    if (panel->dimensions == 3 && pixmap.series_count < panel->series.count)
        pixmap.series_count = 0;
    if (rasters || pixmap.series_count) {
        pixmap.pixels = NEW(arena, uint8_t, 4 * pixmap.width * pixmap.height);
        if (rasters)
            paint_rasters(&pixmap, panel);
        else
            clear(&pixmap);
    }
    const Projection projection = projection_of(frame, &pixmap.box, scale);
    for (const Layer *layer = layers; layer < layers + pixmap.series_count; layer++) {
        cancel_point(pixmap.width * pixmap.height);
        Arena *own = arena_child(scratch);
        if (layer->count)
            (layer->style.kind == SERIES_POINTS ? paint_discs : paint_shape)(&pixmap, own, layer,
                                                                             &projection);
        arena_free(own);
    }
    arena_free(scratch);
    return pixmap;
}
