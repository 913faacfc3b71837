/* Turns generated C into a loaded library, through the system's compiler and a private cache. */
#pragma once

#include "base/reporter.h"
#include "base/text.h"

/* Gives a dlopen handle that closes with the arena. If the source is not in the cache and
 * `may_compile` is false, the handle is NULL. */
fg_status compiler_load(void **library, Arena *arena, const Text *source, size_t vector_width,
                        bool may_compile, const Reporter *reporter, Diagnostic *diagnostic);
