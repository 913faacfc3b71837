/* Stopping work from deep inside, where no status can be returned.
 *
 * A thread works within a scope, which knows whether the caller wants a stop. Loops that may take
 * long count their work at a cancellation point. There control may leave for the scope, as it does
 * when memory runs out (arena.h). So hold no lock across one, and nothing that no arena owns. */
#pragma once

#include "base/arena.h"

typedef struct {
    bool (*wants_stop)(void *context); /* NULL if nobody can ask */
    void *context;
} StopSource;

/* Runs `body` under arena_guard, on this thread. If it is left at a cancellation point, returns
 * FG_CANCELLED. Scopes may nest, and the innermost counts. */
fg_status cancel_scope(Arena *arena, StopSource source, fg_status (*body)(void *context),
                       void *context, Diagnostic *diagnostic);

/* The source is asked once in this many operations, which take about a millisecond. */
enum { OPERATIONS_BETWEEN_POLLS = 1 << 20 };

/* A cancellation point, after about this many operations. It does nothing outside a scope. */
void cancel_point(size_t operations);

/* For a wait: asks the source at once. If it says so, the caller tidies up and calls cancel_now. */
bool cancel_is_wanted(void);
_Noreturn void cancel_now(void);

/* How often a wait should ask. */
#define CANCEL_WAIT_SECONDS 0.05
