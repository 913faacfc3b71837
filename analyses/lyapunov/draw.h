/* Exponents as curves over one axis or a chart over two, or their convergence in a single run. */
#pragma once

#include "figure/figure.h"
#include "store/result.h"

fg_status lyapunov_draw(Figure *figure, const Result *result, Arena *arena, Diagnostic *diagnostic);
