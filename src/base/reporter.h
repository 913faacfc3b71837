/* How a run speaks to its caller while it works. The library itself never prints. */
#pragma once

#include "base/diagnostic.h"

#include <stdbool.h>

/* Either callback may be NULL. They are never called from two threads at once. */
typedef struct {
    void (*warn)(void *context, const char *message);
    bool (*progress)(void *context, double done, double total); /* false stops the run */
    void *context;
} Reporter;

PRINTF_LIKE(2) void reporter_warn(const Reporter *reporter, const char *format, ...);

/* Returns false once the caller wants the run to stop. */
bool reporter_progress(const Reporter *reporter, double done, double total);
