#include "figure/colour.h"
#include "figure/label.h"
#include "figure/scale.h"
#include "figure/scene.h"

#include <string.h>

enum { VALUED = MAX_RASTER_CLASSES /* the class of cells that hold a value */, SHADES = 1024 };

static bool has_bar(const RasterStyle *style) {
    return style->palette == PALETTE_SEQUENTIAL || style->palette == PALETTE_DIVERGING;
}

const Raster *panel_colour_bar(const Panel *panel) {
    for (size_t i = 0; i < panel->rasters.count; i++)
        if (has_bar(&panel->rasters.items[i]->style) && panel->rasters.items[i]->style.label)
            return panel->rasters.items[i];
    return NULL;
}

Raster *panel_raster(Panel *panel, RasterStyle style) {
    Arena *arena = panel->arena;
    const Scale range =
        scale_fit(scale_clean(arena, (Scale){.low = style.low, .high = style.high}), 0, 0);
    style.low = has_bar(&style) ? range.low : 0;
    style.high = has_bar(&style) ? range.high : 1;
    style.label = label_clean(arena, style.label);
    for (size_t i = 0; i < 2; i++)
        panel->scales[i] = scale_fit(panel->scales[i], 1, 0);
    /* A left half has no margin for its bar. */
    if (has_bar(&style) && style.label && panel->shape == PANEL_HALF && !panel->on_right &&
        panel->rasters.count == 0)
        panel->size[0] -= COLOUR_BAR_WIDTH;

    const size_t pixels = panel->size[0] * panel->size[1];
    Raster *raster = NEW(arena, Raster, 1);
    *raster = (Raster){
        .panel = panel,
        .style = style,
        .size = {panel->size[0], panel->size[1]},
        .least = NEW(arena, float, has_bar(&style) ? pixels : 1),
        .most = NEW(arena, float, style.palette != PALETTE_DISCRETE ? pixels : 1),
        .classes = NEW(arena, uint32_t, pixels),
        .sample = NEW(arena, uint8_t, pixels),
    };
    PUSH(arena, panel->rasters, raster);
    return raster;
}

PixelSpan raster_whole(const Raster *raster, Along along) {
    return (PixelSpan){0, raster->size[along]};
}

double raster_position(const Raster *raster, Along along, double value) {
    return (double)raster->size[along] * scale_place(&raster->panel->scales[along], value);
}

PixelSpan raster_span(const Raster *raster, Along along, double from, double to) {
    const double size = (double)raster->size[along];
    const double a = raster_position(raster, along, from), b = raster_position(raster, along, to);
    const double low = fmin(a, b), high = fmax(a, b);
    if (isnan(a) || isnan(b) || high < 0 || low > size)
        return (PixelSpan){0, 0};
    const PixelSpan span = {(size_t)lround(fmax(low, 0)), (size_t)lround(fmin(high, size))};
    if (span.first < span.end)
        return span;
    const size_t middle = (size_t)fmin(fmax((low + high) / 2, 0), size - 1);
    return (PixelSpan){middle, middle + 1};
}

RasterClass raster_class(Raster *raster, const char *label, Colour colour) {
    if (raster->class_count < MAX_RASTER_CLASSES)
        raster->entries[raster->class_count++] =
            (RasterClassEntry){label_clean(raster->panel->arena, label), colour, 0};
    return raster->class_count - 1;
}

static void fill(Raster *raster, PixelSpan columns, PixelSpan rows, RasterClass which,
                 float place) {
    const uint32_t bit = 1U << which;
    const bool ranged = has_bar(&raster->style);
    for (size_t row = rows.first; row < rows.end && row < raster->size[1]; row++)
        for (size_t column = columns.first; column < columns.end && column < raster->size[0];
             column++) {
            const size_t pixel = row * raster->size[0] + column;
            const bool fresh = !(raster->classes[pixel] & bit);
            if (!raster->classes[pixel])
                raster->sample[pixel] = (uint8_t)which;
            raster->classes[pixel] |= bit;
            raster->entries[which].cells++;
            if (which == VALUED && (fresh || place > raster->most[pixel]))
                raster->most[pixel] = place;
            if (which == VALUED && ranged && (fresh || place < raster->least[pixel]))
                raster->least[pixel] = place;
        }
}

void raster_paint(Raster *raster, PixelSpan columns, PixelSpan rows, double value) {
    if (!isnan(value) && raster->style.palette != PALETTE_DISCRETE)
        fill(raster, columns, rows, VALUED, (float)palette_place(&raster->style, value));
}

void raster_mark(Raster *raster, PixelSpan columns, PixelSpan rows, RasterClass which) {
    if (which < raster->class_count)
        fill(raster, columns, rows, which, 0);
}

/* Lists the painted pixels of the 3 by 3 block around one, and returns their number. */
static size_t surroundings(size_t around[9], const Raster *raster, size_t pixel) {
    const size_t width = raster->size[0], row = pixel / width, column = pixel % width;
    size_t count = 0;
    for (size_t y = row ? row - 1 : 0; y <= row + 1 && y < raster->size[1]; y++)
        for (size_t x = column ? column - 1 : 0; x <= column + 1 && x < width; x++)
            if (raster->classes[y * width + x])
                around[count++] = y * width + x;
    return count;
}

/* A pixel shows its first cell, which keeps the proportions of a fine mixture. It gives way to the
 * rarest of its classes that no pixel around shows, which keeps thin features. */
static RasterClass shown_class(const Raster *raster, size_t pixel) {
    RasterClass shown = raster->sample[pixel];
    uint32_t hidden = raster->classes[pixel] & ~(1U << shown);
    if (!hidden)
        return shown;
    size_t around[9], rarest = SIZE_MAX;
    for (size_t i = surroundings(around, raster, pixel); i-- > 0;)
        hidden &= ~(1U << raster->sample[around[i]]);
    for (RasterClass which = 0; which <= VALUED; which++)
        if ((hidden >> which & 1) && raster->entries[which].cells < rarest) {
            rarest = raster->entries[which].cells;
            shown = which;
        }
    return shown;
}

/* Of a pixel's least and greatest value, the one farther from the mean of its surroundings. */
static float shown_place(const Raster *raster, size_t pixel) {
    if (!has_bar(&raster->style) || raster->least[pixel] == raster->most[pixel])
        return raster->most[pixel];
    const float middle = raster->least[pixel] + raster->most[pixel];
    float excess = 0;
    size_t around[9];
    for (size_t i = surroundings(around, raster, pixel); i-- > 0;)
        if (raster->classes[around[i]] >> VALUED)
            excess += middle - (raster->least[around[i]] + raster->most[around[i]]);
    return excess < 0 ? raster->least[pixel] : raster->most[pixel];
}

static void lay_over(uint8_t *image, const Raster *raster) {
    Colour shades[SHADES + 1];
    for (size_t i = 0; i <= SHADES; i++)
        shades[i] = palette_colour(&raster->style, (double)i / SHADES);
    for (size_t pixel = 0; pixel < raster->size[0] * raster->size[1]; pixel++) {
        if (!raster->classes[pixel])
            continue;
        const RasterClass which = shown_class(raster, pixel);
        const Colour colour = which == VALUED
                                  ? shades[(size_t)ceilf(SHADES * shown_place(raster, pixel))]
                                  : raster->entries[which].colour;
        for (unsigned i = 0; i < 3; i++)
            image[3 * pixel + i] =
                (uint8_t)(image[3 * pixel + i] * ((colour >> (16 - 8 * i)) & 0xff) / 0xff);
    }
}

const uint8_t *panel_image(const Panel *panel, Arena *arena) {
    const size_t bytes = 3 * panel->size[0] * panel->size[1];
    uint8_t *image = memset(NEW(arena, uint8_t, bytes), 0xff, bytes);
    for (size_t i = 0; i < panel->rasters.count; i++)
        lay_over(image, panel->rasters.items[i]);
    return image;
}
