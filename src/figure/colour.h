/* Palettes. */
#pragma once

#include "figure/raster.h"

/* `from` at share 0, `to` at share 1. */
Colour colour_mix(Colour from, Colour to, double share);

/* Where a value lies on the palette, from 0 to 1. A diverging palette has zero at 1/2. */
double palette_place(const RasterStyle *style, double value);

Colour palette_colour(const RasterStyle *style, double place);
