#include "figure/stencil.h"

#include "base/rows.h"

#include <assert.h>
#include <math.h>

enum { SAMPLES = 8 /* along a pixel's edge: a byte of a scan line */, WORD_BITS = 64 };

/* In samples. Keeps the slopes of a line's edges finite, and moves nothing that can be seen. */
#define LEAST_EXTENT 1e-6

struct Stencil {
    uint64_t *bits;       /* [word][line]; the lowest bit of a word comes first */
    size_t along, across; /* the coordinates that run along the scan lines, and that count them */
    size_t size[2], words, lines;
    double length; /* in samples */
};

Stencil *stencil_new(Arena *arena, size_t width, size_t height, bool upright) {
    Stencil *stencil = NEW(arena, Stencil, 1);
    *stencil = (Stencil){.along = upright, .across = !upright, .size = {width, height}};
    const size_t length = SAMPLES * stencil->size[stencil->along];
    stencil->lines = SAMPLES * stencil->size[stencil->across];
    stencil->words = length / WORD_BITS + 1;
    stencil->length = (double)length;
    stencil->bits = NEW(arena, uint64_t, stencil->lines * stencil->words);
    return stencil;
}

/* The first of `count` samples, or scan lines, that lies beyond a place. Number i is at i + 1/2. */
static inline size_t sample_after(double place, double count) {
    return (size_t)(int)lesser(greater(place + 0.5, 0), count);
}

static inline size_t line_after(const Stencil *stencil, double place) {
    return sample_after(place, (double)stencil->lines);
}

static inline void fill_run(const Stencil *stencil, size_t line, double from, double to) {
    const size_t first = sample_after(from, stencil->length);
    const size_t end = sample_after(to, stencil->length);
    if (first >= end)
        return;
    uint64_t *words = stencil->bits + line, mask = UINT64_MAX << first % WORD_BITS;
    for (size_t word = first / WORD_BITS; word < end / WORD_BITS; word++, mask = UINT64_MAX)
        words[word * stencil->lines] |= mask;
    words[end / WORD_BITS * stencil->lines] |= mask & ~(UINT64_MAX << end % WORD_BITS);
}

/* Whether the words between two places are full, in the scan lines of one row or column of pixels.
 * Most of a long orbit runs through such areas. */
static inline bool is_solid(const Stencil *stencil, size_t first_line, double from, double to) {
    uint64_t all = UINT64_MAX;
    const size_t last = sample_after(to, stencil->length) / WORD_BITS;
    for (size_t word = sample_after(from, stencil->length) / WORD_BITS; word <= last; word++)
        for (size_t i = 0; i < SAMPLES; i++)
            all &= stencil->bits[word * stencil->lines + first_line + i];
    return all == UINT64_MAX;
}

void stencil_disc(Stencil *stencil, const double centre[2], double radius) {
    const double u = SAMPLES * centre[stencil->along], v = SAMPLES * centre[stencil->across];
    const double r = SAMPLES * radius;
    const size_t end = line_after(stencil, v + r);
    for (size_t line = line_after(stencil, v - r); line < end; line++) {
        const double offset = (double)line + 0.5 - v;
        const double reach = sqrt(greater(r * r - offset * offset, 0));
        fill_run(stencil, line, u - reach, u + reach);
    }
}

/* A rectangle is where two strips cross: that between its sides, and that between its ends. */
void stencil_line(Stencil *stencil, const double from[2], const double to[2], double half_width) {
    const size_t along = stencil->along, across = stencil->across;
    const double u = SAMPLES * (from[along] + to[along]) / 2;
    const double v = SAMPLES * (from[across] + to[across]) / 2;
    double du = SAMPLES * (to[along] - from[along]), dv = SAMPLES * (to[across] - from[across]);
    du = fabs(du) > LEAST_EXTENT ? du : LEAST_EXTENT;
    dv = fabs(dv) > LEAST_EXTENT ? dv : LEAST_EXTENT;
    const double length = sqrt(du * du + dv * dv), r = SAMPLES * half_width;
    const double side_slope = du / dv, side_reach = r * length / fabs(dv);
    const double end_slope = -dv / du, end_reach = length * length / (2 * fabs(du));
    const double extent = fabs(dv) / 2 + r * fabs(du) / length;
    const double group_reach = side_reach + fabs(side_slope) * SAMPLES / 2;
    const double low = u - fabs(du) / 2 - r, high = u + fabs(du) / 2 + r;
    const size_t first = line_after(stencil, v - extent), end = line_after(stencil, v + extent);
    for (size_t group = first / SAMPLES * SAMPLES; group < end; group += SAMPLES) {
        const double middle = u + side_slope * ((double)group + 0.5 * SAMPLES - v);
        if (is_solid(stencil, group, greater(middle - group_reach, low),
                     lesser(middle + group_reach, high)))
            continue;
        for (size_t line = group; line < group + SAMPLES; line++) {
            const double offset = (double)line + 0.5 - v;
            const double sides = u + side_slope * offset, ends = u + end_slope * offset;
            fill_run(stencil, line, greater(sides - side_reach, ends - end_reach),
                     lesser(sides + side_reach, ends + end_reach));
        }
    }
}

void stencil_band(Stencil *stencil, const double from[3], const double to[3]) {
    assert(stencil->along == 1);
    const size_t end = line_after(stencil, SAMPLES * greater(from[0], to[0]));
    for (size_t line = line_after(stencil, SAMPLES * lesser(from[0], to[0])); line < end; line++) {
        const double share = (((double)line + 0.5) / SAMPLES - from[0]) / (to[0] - from[0]);
        const double a = from[1] + share * (to[1] - from[1]);
        const double b = from[2] + share * (to[2] - from[2]);
        fill_run(stencil, line, SAMPLES * lesser(a, b), SAMPLES * greater(a, b));
    }
}

/* The number of set bits in each byte. */
static uint64_t count_in_bytes(uint64_t bits) {
    bits -= bits >> 1 & 0x5555555555555555;
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
    return (bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0f;
}

void stencil_apply(const Stencil *stencil, uint8_t *image, uint32_t colour, double opacity) {
    const size_t strides[2] = {4, 4 * stencil->size[0]};
    const float unit = (float)opacity / (SAMPLES * SAMPLES);
    for (size_t word = 0; word < stencil->words; word++)
        for (size_t across = 0; across < stencil->size[stencil->across]; across++) {
            uint64_t counts = 0; /* a byte for each pixel */
            for (size_t line = SAMPLES * across; line < SAMPLES * (across + 1); line++)
                counts += count_in_bytes(stencil->bits[word * stencil->lines + line]);
            for (size_t along = word * (WORD_BITS / SAMPLES); counts; along++, counts >>= 8)
                if (counts & 0xff)
                    pixel_blend(image + along * strides[stencil->along] +
                                    across * strides[stencil->across],
                                colour, unit * (float)(counts & 0xff));
        }
}
