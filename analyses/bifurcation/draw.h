/* The tree over the first axis, or the histogram of a single run. */
#pragma once

#include "figure/figure.h"
#include "store/result.h"

fg_status bifurcation_draw(Figure *figure, const Result *result, Arena *arena,
                           Diagnostic *diagnostic);
