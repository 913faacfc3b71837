/* Pieces of a model's text that remember where they came from, so a message can point there. */
#pragma once

#include "base/text.h"

#include <stdint.h>

typedef struct {
    Arena *arena;
    const char *origin, *text;
    bool is_option; /* a message then gives no line number */
} Source;

/* Text in lower case, with typeset characters made plain. It is not terminated. */
typedef struct {
    const Source *source;
    const char *chars;
    const uint32_t *offsets; /* of each byte in the source's text, and of the end */
    size_t length;
} Span;

typedef struct {
    const Source *source;
    Text text;
    LIST(uint32_t) offsets;
} SpanBuilder;

SpanBuilder span_builder(const Source *source);

/* Appends the source's text between two offsets. */
void span_append_source(SpanBuilder *builder, size_t from, size_t to);
void span_append(SpanBuilder *builder, Span span);

/* Appends text that stands in place of `replaced`. */
void span_append_instead(SpanBuilder *builder, const char *chars, Span replaced);
Span span_finish(SpanBuilder *builder);

/* The whole of a source. */
Span span_of(const Source *source);

Span span_slice(Span span, size_t from, size_t to);
Span span_from(Span span, size_t from);
Span span_trim(Span span);

/* From the start of `first` to the start of `next`, which lie in the same line. */
Span span_until(Span first, Span next);

/* The position of `chars`, or the span's length if it is not there. */
size_t span_find(Span span, const char *chars);
bool span_equal(Span a, Span b);
bool span_is(Span span, const char *chars);
bool span_starts(Span span, const char *chars);

char *span_copy(Span span);

/* A copy for a message, cut short if it is long. */
const char *span_quote(Span span);

size_t span_line_number(Span span);

/* "ORIGIN:LINE", or the origin alone for an option. */
const char *span_place(Span span);

/* Gives the place, the cause, the line and a caret under the start of `at`. */
PRINTF_LIKE(3) void span_diagnose(Diagnostic *diagnostic, Span at, const char *format, ...);

#define REFUSE_AT(diagnostic, at, ...) (span_diagnose(diagnostic, at, __VA_ARGS__), FG_REFUSED)
