#pragma once

#include "base/summary.h"
#include "store/result.h"

/* Each point's period and regime, or over a large grid how many points have each. */
fg_status period_summarise(Summary *summary, const Result *result, Arena *arena,
                           Diagnostic *diagnostic);
