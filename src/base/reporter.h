/* How a run speaks to its caller while it works. The library itself never prints. */
#pragma once

#include "base/diagnostic.h"

/* Either callback may be NULL. They are never called from two threads at once. */
typedef struct {
    void (*warn)(void *context, const char *message);
    bool (*progress)(void *context, double done, double total); /* false stops the run */
    void *context;
} Reporter;

PRINTF_LIKE(2) void reporter_warn(const Reporter *reporter, const char *format, ...);

/* Returns false once the caller wants the run to stop. */
bool reporter_progress(const Reporter *reporter, double done, double total);

/* The progress of a computation that has many parts, each of which adds to `done`. */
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
