/* What every entry into the library needs around it. */
#include "job/handle.h"

#include "base/cancel.h"

#include <locale.h>

fg_status guard_entry(Arena *arena, fg_status (*body)(void *context), void *context,
                      Diagnostic *diagnostic) {
    locale_t plain = arena ? newlocale(LC_ALL_MASK, "C", (locale_t)0) : (locale_t)0;
    if (!plain)
        return FAIL(diagnostic, "out of memory");
    locale_t callers = uselocale(plain);
    const fg_status status = cancel_scope(arena, (StopSource){0}, body, context, diagnostic);
    uselocale(callers);
    freelocale(plain);
    return status;
}
