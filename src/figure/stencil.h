/* Antialiased shapes of one colour: the union of lines, discs and bands, held as 8 by 8 samples of
 * each pixel. Coordinates are in pixels from the top left corner, and may lie a little outside. */
#pragma once

#include "base/arena.h"

#include <math.h>

typedef struct Stencil Stencil;

/* Shapes are filled run by run: down the columns if `upright`, and else along the rows. That
 * suits shapes that are long in the same direction. */
Stencil *stencil_new(Arena *arena, size_t width, size_t height, bool upright);

void stencil_disc(Stencil *stencil, const double centre[2], double radius);

/* A line with square ends at the two points. */
void stencil_line(Stencil *stencil, const double from[2], const double to[2], double half_width);

/* The area between two lines, each end given as x and two values of y. Needs `upright`. */
void stencil_band(Stencil *stencil, const double from[3], const double to[3]);

/* Lays the shapes over an image of the same size, whose rows run from the top. */
void stencil_apply(const Stencil *stencil, uint8_t *image, uint32_t colour, double opacity);

/* Porter and Duff's "over", on bytes of red, green, blue and alpha that are not premultiplied. */
static inline void pixel_blend(uint8_t pixel[4], uint32_t colour, float cover) {
    const float below = (float)pixel[3] * (1 - cover), alpha = 0xff * cover + below;
    const uint32_t old = (uint32_t)pixel[0] << 16 | (uint32_t)pixel[1] << 8 | pixel[2];
    for (unsigned i = 0; i < 3 && old != colour; i++) {
        const float top = (float)(colour >> (16 - 8 * i) & 0xff);
        pixel[i] = (uint8_t)(below > 0 ? lrintf(top + ((float)pixel[i] - top) * below / alpha)
                                       : lrintf(top));
    }
    pixel[3] = (uint8_t)lrintf(alpha);
}
