#pragma once

#include "base/summary.h"
#include "store/result.h"

/* The spectrum and what it means, or over a grid the span of the largest exponent. */
fg_status lyapunov_summarise(Summary *summary, const Result *result, Arena *arena,
                             Diagnostic *diagnostic);
