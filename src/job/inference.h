/* What a job reads from the equations where the model does not say it: which variables are angles,
 * which are clocks, and the period of the drive. The attribute `inferred` tells of it. */
#pragma once

#include "job/analysis.h"

/* It may replace the plan's model, so it comes before the analysis's own check. */
fg_status inference_apply(Plan *plan, InferenceUse use, Diagnostic *diagnostic);
