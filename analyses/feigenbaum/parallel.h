/* Spreads one part of the computation over threads. */
#pragma once

#include "sweep/sweep.h"

typedef struct {
    size_t threads;
    Progress progress;
} Parallel;

/* The status of a run that was stopped. */
fg_status parallel_cancelled(Diagnostic *diagnostic);

/* sweep_locally, showing the progress of the whole computation in place of this part's. */
fg_status parallel_run(Parallel *parallel, const Work *work, Arena *arena, Diagnostic *diagnostic);
