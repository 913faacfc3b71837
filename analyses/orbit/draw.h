/* Time series, with the cobweb, the phase plane, a 3-D view or the Poincare section. */
#pragma once

#include "figure/figure.h"
#include "store/result.h"

fg_status orbit_draw(Figure *figure, const Result *result, Arena *arena, Diagnostic *diagnostic);
