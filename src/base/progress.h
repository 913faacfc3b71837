/* The progress of a computation that has many parts, each of which adds to `done`. */
#pragma once

#include "base/reporter.h"

typedef struct {
    const Reporter *reporter;
    double done, total;
    bool stopped;
} Progress;

/* Reports the progress. Once the caller wants the run to stop, it stays false. */
static inline bool progress_continues(Progress *progress) {
    progress->stopped = progress->stopped ||
                        !reporter_progress(progress->reporter, progress->done, progress->total);
    return !progress->stopped;
}
