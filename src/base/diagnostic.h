/* A function that can fail returns a status and says why in a Diagnostic. */
#pragma once

#include "feigen/status.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { DIAGNOSTIC_CAPACITY = 2048 };

typedef struct {
    char message[DIAGNOSTIC_CAPACITY];
} Diagnostic;

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* The arguments may include the diagnostic's present message, to wrap it in context. */
PRINTF_LIKE(2) void diagnostic_set(Diagnostic *diagnostic, const char *format, ...);

#define REFUSE(diagnostic, ...) (diagnostic_set(diagnostic, __VA_ARGS__), FG_REFUSED)
#define FAIL(diagnostic, ...) (diagnostic_set(diagnostic, __VA_ARGS__), FG_FAILED)
#define CANCEL(diagnostic, ...) (diagnostic_set(diagnostic, __VA_ARGS__), FG_CANCELLED)

/* Passes any status but FG_OK up to the caller. */
#define TRY(call)                       \
    do {                                \
        const fg_status tried = (call); \
        if (tried != FG_OK)             \
            return tried;               \
    } while (0)
