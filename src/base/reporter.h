/* How a run speaks to its caller while it works. The library itself never prints. */
#pragma once

#include "base/cancel.h"

/* What a run is doing, as in "stopped while compiling", and how far it has got with that. */
typedef struct {
    const char *name;
    double done, total;
} Phase;

/* What was last reported. */
typedef struct {
    Phase phase;
    bool stopped; /* it stays so */
} RunState;

/* Either callback may be NULL. They are never called from two threads at once. */
typedef struct {
    void (*warn)(void *context, const char *message);
    bool (*progress)(void *context, double done, double total); /* false stops the run */
    void *context;
    RunState *state; /* or NULL */
} Reporter;

PRINTF_LIKE(2) void reporter_warn(const Reporter *reporter, const char *format, ...);

static inline Reporter reporter_without_warnings(const Reporter *reporter) {
    return reporter ? (Reporter){NULL, reporter->progress, reporter->context, reporter->state}
                    : (Reporter){0};
}

/* Returns false once the caller wants the run to stop. Within a phase, the progress never falls. */
bool reporter_progress(const Reporter *reporter, double done, double total);

/* The same, for work that has no measure: repeats the last progress. */
bool reporter_poll(const Reporter *reporter);

/* Begins a phase. Returns the one before it, for a caller that will go back to that. */
Phase reporter_begin(const Reporter *reporter, const char *name);
void reporter_return(const Reporter *reporter, Phase phase);

/* Runs `body` as a phase, in a cancel_scope that polls the reporter. */
fg_status reporter_run(const Reporter *reporter, const char *name, Arena *arena,
                       fg_status (*body)(void *context), void *context, Diagnostic *diagnostic);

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
