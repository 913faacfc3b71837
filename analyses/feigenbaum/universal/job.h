/* `feigen feigenbaum` with no model: from the job's settings to the datasets. */
#pragma once

#include "job/analysis.h"

fg_status universal_job_check(const Plan *plan, Diagnostic *diagnostic);
fg_status universal_job_run(Plan *plan, Diagnostic *diagnostic);
