#include "base/cancel.h"

#include <assert.h>

typedef struct {
    Arena *arena;
    StopSource source;
    size_t operations; /* since the source was last asked */
    bool was_left;
} Scope;

static _Thread_local Scope *innermost;

fg_status cancel_scope(Arena *arena, StopSource source, fg_status (*body)(void *context),
                       void *context, Diagnostic *diagnostic) {
    Scope scope = {arena, source, .operations = 0}, *const outer = innermost;
    innermost = &scope;
    const fg_status status = arena_guard(arena, body, context, diagnostic);
    innermost = outer;
    if (scope.was_left)
        return CANCEL(diagnostic, "stopped");
    return status;
}

bool cancel_is_wanted(void) {
    return innermost && innermost->source.wants_stop &&
           innermost->source.wants_stop(innermost->source.context);
}

void cancel_now(void) {
    assert(innermost);
    innermost->was_left = true;
    arena_leave(innermost->arena);
}

void cancel_point(size_t operations) {
    Scope *scope = innermost;
    if (!scope || (scope->operations += operations) < OPERATIONS_BETWEEN_POLLS)
        return;
    scope->operations = 0;
    if (cancel_is_wanted())
        cancel_now();
}
