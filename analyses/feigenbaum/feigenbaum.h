/* What the files of `feigen feigenbaum` share, with a model or without. */
#pragma once

#include "job/analysis.h"
#include "numerics/decimal.h"

/* The known digits as the text `name`, and their error as `name`_error. */
void record_estimate(Layout *layout, const char *name, const char *description, Estimate estimate,
                     long max_decimals);
void record_constants(Layout *layout, Estimate delta, Estimate alpha, long max_decimals);

SummaryFunction feigenbaum_summarise;
DrawFunction feigenbaum_draw;

/* `feigen feigenbaum` with no model: from the job's settings to the datasets. */
fg_status universal_job_check(const Plan *plan, Diagnostic *diagnostic);
fg_status universal_job_run(Plan *plan, Diagnostic *diagnostic);
