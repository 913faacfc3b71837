#include "base/reporter.h"

#include <stdarg.h>
#include <stdio.h>

void reporter_warn(const Reporter *reporter, const char *format, ...) {
    if (!reporter || !reporter->warn)
        return;
    char message[DIAGNOSTIC_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    reporter->warn(reporter->context, message);
}

bool reporter_progress(const Reporter *reporter, double done, double total) {
    if (!reporter)
        return true;
    RunState *state = reporter->state ? reporter->state : &(RunState){0};
    Phase *phase = &state->phase;
    if (total != phase->total || done > phase->done)
        *phase = (Phase){phase->name, done, total};
    if (!state->stopped && reporter->progress)
        state->stopped = !reporter->progress(reporter->context, phase->done, phase->total);
    return !state->stopped;
}

static Phase present_phase(const Reporter *reporter) {
    return reporter && reporter->state ? reporter->state->phase : (Phase){.total = 1};
}

bool reporter_poll(const Reporter *reporter) {
    const Phase phase = present_phase(reporter);
    return reporter_progress(reporter, phase.done, phase.total);
}

void reporter_return(const Reporter *reporter, Phase phase) {
    if (!reporter || !reporter->state)
        return;
    reporter->state->phase = phase;
    reporter_poll(reporter);
}

Phase reporter_begin(const Reporter *reporter, const char *name) {
    const Phase before = present_phase(reporter);
    reporter_return(reporter, (Phase){name, 0, 1});
    return before;
}

static bool wants_stop(void *reporter) {
    return !reporter_poll(*(const Reporter **)reporter);
}

fg_status reporter_run(const Reporter *reporter, const char *name, Arena *arena,
                       fg_status (*body)(void *context), void *context, Diagnostic *diagnostic) {
    reporter_begin(reporter, name);
    if (reporter && reporter->state && reporter->state->stopped)
        return CANCEL(diagnostic, "stopped");
    return cancel_scope(arena, (StopSource){wants_stop, &reporter}, body, context, diagnostic);
}
