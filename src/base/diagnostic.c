#include "base/diagnostic.h"

#include <stdarg.h>
#include <stdio.h>

void diagnostic_set(Diagnostic *diagnostic, const char *format, ...) {
    Diagnostic composed;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(composed.message, sizeof composed.message, format, arguments);
    va_end(arguments);
    *diagnostic = composed;
}
