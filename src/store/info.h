/* What a result file holds, whatever its analysis. */
#pragma once

#include "base/summary.h"
#include "store/result.h"

/* Adds the keys file, analysis, title, feigen_version, axes, datasets, settings and model. */
fg_status result_describe(Summary *summary, const Result *result, Arena *arena,
                          Diagnostic *diagnostic);
