/* What every entry into the library needs around it. */
#pragma once

#include "base/arena.h"

/* arena_guard, with numbers read and written the C way whatever the caller's locale. */
fg_status guard_entry(Arena *arena, fg_status (*body)(void *context), void *context,
                      Diagnostic *diagnostic);
