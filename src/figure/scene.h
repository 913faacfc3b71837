/* What a figure holds. Only src/figure looks inside. Lengths are in pixels of the PNG. */
#pragma once

#include "base/text.h"
#include "figure/raster.h"

enum { FULL_WIDTH = 1280, HALF_WIDTH = 570, COLOUR_BAR_WIDTH = 140 };

typedef struct {
    double at[3]; /* x, y, and z or the top of a band */
    bool starts;  /* no line leads here */
} Vertex;

typedef struct OccupancyGrid OccupancyGrid;

struct Series {
    Panel *panel;
    SeriesStyle style;
    LIST(Vertex) vertices;
    double low[3], high[3]; /* the bounds of all that was added */
    Vertex last;
    bool broken;  /* the next vertex starts a line */
    bool turns;   /* x has both risen and fallen */
    int heading;  /* the sign of the last change in x */
    double grain; /* if it was thinned more coarsely than pixels: the size of a cell; or else 0 */
    OccupancyGrid *occupancy; /* NULL until the series is first thinned */
};

typedef struct {
    const char *label;
    Colour colour;
    size_t cells;
} RasterClassEntry;

struct Raster {
    Panel *panel;
    RasterStyle style;
    size_t size[2];
    float *least, *most; /* the pixel's values, as places on the palette from 0 to 1 */
    uint32_t *classes;   /* a bit for each class in the pixel; the top bit is for values */
    uint8_t *sample;     /* the class of the pixel's first cell */
    size_t class_count;
    RasterClassEntry entries[MAX_RASTER_CLASSES + 1];
};

typedef struct {
    Along along;
    double value;
    const char *label;
} Rule;

typedef struct {
    double at[2];
    const char *text;
    Colour colour;
} Note;

struct Panel {
    Arena *arena;
    const char *title;
    PanelShape shape;
    bool on_right; /* the second half of its row */
    size_t size[2];
    size_t dimensions;
    Scale scales[3];
    LIST(Series *) series;
    LIST(Raster *) rasters;
    LIST(Rule) rules;
    LIST(Note) notes;
    const uint8_t *image; /* panel_image, once the figure is being written; NULL without rasters */
};

struct Figure {
    Arena *arena;
    const char *title;
    Text remarks;
    LIST(Panel *) panels;
};

/* The raster whose palette the panel's colour bar shows, or NULL. */
const Raster *panel_colour_bar(const Panel *panel);

/* The panel's rasters as one image: red, green and blue bytes, from the bottom row up. */
const uint8_t *panel_image(const Panel *panel, Arena *arena);

/* The scale of one coordinate. Both edges of a band are on the y scale. */
static inline const Scale *series_scale(const Series *series, size_t coordinate) {
    return &series->panel->scales[coordinate < series->panel->dimensions ? coordinate : 1];
}

/* The style that suits the number of its vertices. */
SeriesStyle series_drawn_style(const Series *series);

/* The width of lines and the size of markers, in gnuplot's units, for `count` points. They are
 * broad enough to cover cells of `grain` pixels, or a filled area would show a pattern that is not
 * in the data. */
typedef struct {
    double width, marker;
} PenSize;
PenSize pen_size(const SeriesStyle *style, size_t count, double grain);

/* Stores the vertex unless it would leave no new mark, and thins the series when it is full. */
void series_keep(Series *series, Vertex vertex);

/* Thins a series for the last time, to what its panel can show. */
void series_finish(Series *series);
