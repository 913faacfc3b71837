/* The summary and the figure of `feigen feigenbaum`, from its result file. */
#pragma once

#include "job/analysis.h"

fg_status feigenbaum_summarise(Summary *summary, const Result *result, Arena *arena,
                               Diagnostic *diagnostic);
fg_status feigenbaum_draw(Figure *figure, const Result *result, Arena *arena,
                          Diagnostic *diagnostic);
