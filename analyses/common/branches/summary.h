#pragma once

#include "base/summary.h"
#include "store/result.h"

fg_status branch_set_summarise(Summary *summary, const Result *result, Arena *arena,
                               Diagnostic *diagnostic);
