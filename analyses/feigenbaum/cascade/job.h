/* `feigen feigenbaum MODEL`: from the job's settings to the datasets. */
#pragma once

#include "common/setup.h"
#include "feigenbaum/cascade/cascade.h"

typedef struct {
    Setup setup;
    CascadeRequest request;
    Node shown; /* in the trees */
    const char *shown_label;
} CascadeJob;

fg_status cascade_job_resolve(CascadeJob *job, Plan *plan, Diagnostic *diagnostic);
fg_status cascade_job_run(const CascadeJob *job, Plan *plan, Diagnostic *diagnostic);

/* The longest cycle that the scan of the range looks for. */
static inline size_t cascade_job_longest_period(const CascadeJob *job) {
    return job->request.period > 8 ? 4 * job->request.period : 32;
}
