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
    return !reporter || !reporter->progress || reporter->progress(reporter->context, done, total);
}
