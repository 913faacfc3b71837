#pragma once

#include "base/summary.h"
#include "store/result.h"

/* Each solver's order, stability limit and best run; for a few steps, every run. */
fg_status accuracy_summarise(Summary *summary, const Result *result, Arena *arena,
                             Diagnostic *diagnostic);
