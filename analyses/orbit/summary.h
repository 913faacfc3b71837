#pragma once

#include "base/summary.h"
#include "store/result.h"

/* Where a lone orbit, or each of a few, ended. */
fg_status orbit_summarise(Summary *summary, const Result *result, Arena *arena,
                          Diagnostic *diagnostic);
