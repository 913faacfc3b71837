/* The threads and the progress of a computation that has many parts. */
#pragma once

#include "sweep/sweep.h"

typedef struct {
    size_t threads;
    const Reporter *reporter;
    double done, total;
    bool stopped;
} Workforce;

/* Reports the progress. Once the caller wants the run to stop, it stays false. */
bool workforce_continues(Workforce *workforce);

/* The status of a run that was stopped. */
fg_status workforce_cancelled(Diagnostic *diagnostic);

/* sweep_locally, showing the progress of the whole computation in place of this part's. */
fg_status workforce_run(Workforce *workforce, const Work *work, Arena *arena,
                        Diagnostic *diagnostic);
