#include "figure/colour.h"

#include <math.h>

Colour colour_nth(size_t index) {
    /* Okabe and Ito's hues without the pale yellow, then darker shades that keep them apart. */
    static const Colour colours[COLOUR_COUNT] = {
        COLOUR_BLUE, COLOUR_VERMILION, COLOUR_GREEN, COLOUR_PURPLE, COLOUR_ORANGE,
        COLOUR_SKY,  0x332288,         0x882255,     0x999933,      0x005a3c,
        0x7a4a12,    0x9a8cf0,         0x5fd0b8,     0x556070};
    return colours[index % COLOUR_COUNT];
}

Colour colour_mix(Colour from, Colour to, double share) {
    Colour mixed = 0;
    for (unsigned shift = 0; shift < 24; shift += 8) {
        const double a = (from >> shift) & 0xff, b = (to >> shift) & 0xff;
        mixed |= (Colour)lround(a + share * (b - a)) << shift;
    }
    return mixed;
}

static double clamp(double value, double low, double high) {
    return value > high ? high : value > low ? value : low;
}

double palette_place(const RasterStyle *style, double value) {
    if (style->palette != PALETTE_DIVERGING)
        return clamp((value - style->low) / (style->high - style->low), 0, 1);
    if (value > 0)
        return 0.5 + 0.5 * clamp(value / fmax(style->high, 0), 1e-6, 1);
    return 0.5 - 0.5 * clamp(fabs(value) / fabs(fmin(style->low, 0)), 0, 1);
}

static Colour ramp(const Colour *stops, size_t count, double place) {
    const double position = place * (double)(count - 1);
    const size_t index = position < (double)(count - 1) ? (size_t)position : count - 2;
    return colour_mix(stops[index], stops[index + 1], position - (double)index);
}

/* A layer of ink absorbs by Beer and Lambert's law, which keeps its hue rich when it is thin. */
static Colour ink_colour(Colour ink, double depth) {
    static const double haze = 16;
    Colour colour = 0;
    for (unsigned shift = 0; shift < 24; shift += 8) {
        const double passed = (((ink >> shift) & 0xff) + haze) / (0xff + haze);
        colour |= (Colour)lround((0xff + haze) * pow(passed, depth) - haze) << shift;
    }
    return colour;
}

/* Lightness changes steadily along each ramp, so it reads in grey and to colour-blind eyes. */
Colour palette_colour(const RasterStyle *style, double place) {
    static const Colour sequential[] = {0x1b1450, 0x2c4a8e, 0x23808f, 0x4bb37a, 0xb4d755, 0xfbf1a0};
    static const Colour cold[] = {0x081d45, 0x174a8b, 0x3a80bd, 0x86b8dc, 0xeef5fa};
    static const Colour warm[] = {0xffdf6b, 0xf7a73a, 0xe2661f, 0xb02a1c, 0x5e0b1c};
    switch (style->palette) {
    case PALETTE_SEQUENTIAL: return ramp(sequential, COUNT_OF(sequential), place);
    case PALETTE_DIVERGING:
        return place > 0.5 ? ramp(warm, COUNT_OF(warm), 2 * place - 1)
                           : ramp(cold, COUNT_OF(cold), 2 * place);
    default: return ink_colour(style->ink, pow(place, 1.45));
    }
}
