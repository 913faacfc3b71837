#pragma once

#include "job/analysis.h"

fg_status equilibria_draw(Figure *figure, const Result *result, Arena *arena,
                          Diagnostic *diagnostic);
