/* Periods as steps over one axis or a chart over two, or the cycle of a single run. */
#pragma once

#include "figure/figure.h"
#include "store/result.h"

fg_status period_draw(Figure *figure, const Result *result, Arena *arena, Diagnostic *diagnostic);
