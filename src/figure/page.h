/* Where everything goes on the picture, in pixels from its top left corner. */
#pragma once

#include "figure/scale.h"
#include "figure/scene.h"

typedef struct {
    double left, top, right, bottom;
} Box;

/* A line of text, centred on y. It starts at x, or is centred there too. */
typedef struct {
    const char *text;
    double x, y, em;
    Colour colour;
    bool centred, upright, bold;
} Caption;

/* A legend's sample, which starts at x. A band stands for any area of colour. */
typedef struct {
    SeriesStyle style;
    double x, y;
} Sample;

typedef struct {
    const Panel *panel;
    Box box;
    Scale scales[3], bar;
    TickList ticks[3], bar_ticks;
    bool shares_x; /* the panel below labels the x axis for both */
    LIST(Caption) captions;
    LIST(Sample) samples;
} Frame;

typedef struct {
    double width, height;
    LIST(Caption) captions;
    LIST(Frame) frames;
} Page;

enum { BAR_GAP = 22, BAR_THICKNESS = 24, SAMPLE_WIDTH = 38 };
#define BAND_OPACITY 0.3

/* In panels. Much farther, and gnuplot's integer coordinates overflow. */
#define FAR_OUTSIDE 100.0

/* In degrees: a 3-D view is turned about z, and then tilted about the page's horizontal. */
enum { VIEW_TURN = 38, VIEW_TILT = 68 };

/* What the x-y plane of a 3-D view would cover if it were neither turned nor tilted. */
Box frame_view_box(const Frame *frame);

static inline double sample_width(const SeriesStyle *style) {
    return style->kind == SERIES_BAND || style->kind == SERIES_POINTS ? 20 : SAMPLE_WIDTH;
}

Page page_lay_out(Arena *arena, const Figure *figure);

/* Sets the legend in rows between `left` and `right`, from `top` down. Returns its height. */
double frame_place_legend(Frame *frame, Arena *arena, double left, double right, double top);

/* Sets the labels of rules and the notes, once the frame has its box. */
void frame_place_notes(Frame *frame, Arena *arena);

bool frame_has_legend(const Frame *frame, Arena *arena);
