/* A figure is described here, then written as a gnuplot script with its data, and rendered.
 *
 *     Panel *panel = figure_panel(figure, (PanelStyle){.y = {"error", .log = true}});
 *     Series *series = panel_series(panel, (SeriesStyle){.label = "rk4", .colour = colour_nth(0)});
 *     series_add(series, t, error);
 *
 * Every field of a style may be left out. Text is copied and shown as it is, in UTF-8. Margins,
 * ticks and legends are laid out for the caller, and memory is bounded by the picture's size. */
#pragma once

#include "base/arena.h"
#include "base/reporter.h"

typedef struct Figure Figure;
typedef struct Panel Panel;
typedef struct Series Series;

Figure *figure_new(Arena *parent, const char *title);

/* Adds a remark to the line under the title: the slice that is shown, or what was left out. */
PRINTF_LIKE(2) void figure_remark(Figure *figure, const char *format, ...);

/* 0xRRGGBB. The hues are Okabe and Ito's, which colour-blind readers can tell apart. */
typedef uint32_t Colour;
enum {
    COLOUR_BLACK = 0x000000,
    COLOUR_GREY = 0x808080,
    COLOUR_BLUE = 0x0072b2,
    COLOUR_VERMILION = 0xd55e00,
    COLOUR_GREEN = 0x009e73,
    COLOUR_ORANGE = 0xe69f00,
    COLOUR_PURPLE = 0xcc79a7,
    COLOUR_SKY = 0x56b4e9
};

/* The colour of the nth of several series. After COLOUR_COUNT of them they repeat. */
enum { COLOUR_COUNT = 14 };
Colour colour_nth(size_t index);

typedef struct {
    const char *label;
    bool log;
    bool whole;       /* ticks at whole numbers only; on a log y axis, at 1, 2, 4, 8... */
    bool tight;       /* a fitted range ends at the data, without padding */
    double low, high; /* if they are equal, the range is fitted to the series */
    size_t name_count;
    const char *const *names; /* the only ticks, at 0, 1, 2... */
} Scale;

/* Panels fill the figure from the top. Two halves in succession share a row. */
typedef enum { PANEL_FULL, PANEL_STRIP /* as wide, but low */, PANEL_HALF } PanelShape;

typedef struct {
    const char *title;
    PanelShape shape;
    Scale x, y, z; /* a label on z makes it a 3-D view */
} PanelStyle;

Panel *figure_panel(Figure *figure, PanelStyle style);

typedef enum {
    SERIES_LINE,
    SERIES_DASHED,
    SERIES_POINTS,      /* markers, which shrink to dots as they grow many */
    SERIES_LINE_POINTS, /* a line with markers */
    SERIES_BAND         /* a pale area, filled with series_add_band */
} SeriesKind;

typedef enum {
    MARKER_DISC,
    MARKER_SQUARE,
    MARKER_TRIANGLE,
    MARKER_DIAMOND,
    MARKER_OPEN_DISC,
    MARKER_OPEN_SQUARE,
    MARKER_OPEN_TRIANGLE,
    MARKER_OPEN_DIAMOND,
    MARKER_CROSS,
    MARKER_PLUS
} Marker;

typedef struct {
    SeriesKind kind;
    const char *label; /* its entry in the legend, even if it stays empty; NULL for none */
    Colour colour;
    Marker marker;
    double weight; /* scales the line's width and the markers' size; 0 means 1 */
    bool guide;    /* takes no part in fitting the ranges */
} SeriesStyle;

/* Later series are drawn over earlier ones, and all of them over rasters (figure/raster.h).
 * A legend stands above its panel. That of a left half may run on over a right half with none. */
Series *panel_series(Panel *panel, SeriesStyle style);

/* A point that cannot be drawn (not finite, or not positive on a log axis) breaks the line. Any
 * number may be added: a long series is thinned as it comes, to the points that leave a mark. */
void series_add(Series *series, double x, double y);
void series_add_3d(Series *series, double x, double y, double z);
void series_add_band(Series *series, double x, double low, double high);
void series_break(Series *series);

typedef enum { ALONG_X, ALONG_Y } Along;

/* A thin dashed line across the panel, where x or y has the given value. `label` may be NULL, and
 * is left out if it would run into an earlier one. */
void panel_rule(Panel *panel, Along along, double value, const char *label);

/* Text beside the point (x, y), on whichever side it fits. It is left out if none is free. */
void panel_note(Panel *panel, double x, double y, const char *text, Colour colour);

typedef enum { FIGURE_PNG, FIGURE_SVG, FIGURE_PDF, FIGURE_NONE } FigureFormat;

/* "png", "svg", "pdf" or "none". */
const char *figure_format_name(FigureFormat format);

/* Refuses if figure_write would have to replace a file that feigen did not write. */
fg_status figure_check_paths(const char *stem, FigureFormat format, bool force,
                             Diagnostic *diagnostic);

/* Writes STEM.gp and STEM.dat, and has gnuplot make STEM.png, STEM.svg or STEM.pdf of them.
 * Without gnuplot it warns, and succeeds. With FIGURE_NONE it does nothing. */
fg_status figure_write(const Figure *figure, const char *stem, FigureFormat format, bool force,
                       const Reporter *reporter, Diagnostic *diagnostic);
