/* The datasets of a model's cascade. */
#pragma once

#include "feigenbaum/cascade/result.h"
#include "store/layout.h"

void record_cascade(Layout *layout, const CascadeResult *result);
