/* Error against step, work and time, and the solutions over the true one. */
#pragma once

#include "figure/figure.h"
#include "store/result.h"

fg_status accuracy_draw(Figure *figure, const Result *result, Arena *arena, Diagnostic *diagnostic);
