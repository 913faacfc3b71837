#include "model/reader/span.h"

#include "base/decode.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_QUOTE = 48, SHOWN_BEFORE_CARET = 70, SHOWN_AFTER_CARET = 50 };

/* Latin-1, Greek and Cyrillic. A letter keeps its length in UTF-8. */
static uint32_t lower_case(uint32_t c) {
    if ((c >= 'A' && c <= 'Z') || (c >= 0xc0 && c <= 0xde) || (c >= 0x391 && c <= 0x3a9) ||
        (c >= 0x410 && c <= 0x42f))
        return c + 0x20;
    return c;
}

SpanBuilder span_builder(const Source *source) {
    return (SpanBuilder){.source = source, .text = text_new(source->arena)};
}

static void mark_new_bytes(SpanBuilder *builder, size_t offset) {
    while (builder->offsets.count < builder->text.length)
        PUSH(builder->source->arena, builder->offsets, (uint32_t)offset);
}

void span_append_source(SpanBuilder *builder, size_t from, size_t to) {
    const char *const text = builder->source->text;
    Text plain = text_new(builder->source->arena);
    uint32_t previous = 0;
    for (const char *cursor = text + from; cursor < text + to;) {
        const size_t offset = (size_t)(cursor - text);
        const uint32_t character = decode_next(&cursor);
        plain.length = 0;
        decode_pasted_character(&plain, character, previous);
        for (const char *at = plain.chars; at < plain.chars + plain.length;) {
            const uint32_t c = decode_next(&at);
            const bool blank = (c >= '\t' && c <= '\r') || c == 0x1a; /* DOS ends with 0x1a */
            text_append_character(&builder->text, blank ? ' ' : lower_case(c));
        }
        mark_new_bytes(builder, offset);
        previous = character;
    }
}

void span_append(SpanBuilder *builder, Span span) {
    text_append(&builder->text, span.chars, span.length);
    for (size_t i = 0; i < span.length; i++)
        PUSH(builder->source->arena, builder->offsets, span.offsets[i]);
}

void span_append_instead(SpanBuilder *builder, const char *chars, Span replaced) {
    text_append(&builder->text, chars, strlen(chars));
    mark_new_bytes(builder, replaced.offsets[0]);
}

Span span_finish(SpanBuilder *builder) {
    const char *const text = builder->source->text, *end = text;
    if (builder->offsets.count > 0) {
        end += builder->offsets.items[builder->offsets.count - 1];
        decode_next(&end);
    }
    PUSH(builder->source->arena, builder->offsets, (uint32_t)(end - text));
    return (Span){builder->source, builder->text.chars, builder->offsets.items,
                  builder->text.length};
}

Span span_of(const Source *source) {
    SpanBuilder builder = span_builder(source);
    span_append_source(&builder, 0, strlen(source->text));
    return span_trim(span_finish(&builder));
}

Span span_slice(Span span, size_t from, size_t to) {
    return (Span){span.source, span.chars + from, span.offsets + from, to - from};
}

Span span_from(Span span, size_t from) {
    return span_slice(span, from < span.length ? from : span.length, span.length);
}

Span span_trim(Span span) {
    while (span.length > 0 && span.chars[span.length - 1] == ' ')
        span.length--;
    while (span.length > 0 && span.chars[0] == ' ')
        span = span_from(span, 1);
    return span;
}

Span span_until(Span first, Span next) {
    return span_trim(span_slice(first, 0, (size_t)(next.chars - first.chars)));
}

size_t span_find(Span span, const char *chars) {
    const size_t length = strlen(chars);
    for (size_t i = 0; i + length <= span.length; i++)
        if (span.chars[i] == chars[0] && memcmp(span.chars + i, chars, length) == 0)
            return i;
    return span.length;
}

bool span_starts(Span span, const char *chars) {
    size_t i = 0;
    while (i < span.length && chars[i] && span.chars[i] == chars[i])
        i++;
    return !chars[i];
}

bool span_equal(Span a, Span b) {
    return a.length == b.length && memcmp(a.chars, b.chars, a.length) == 0;
}

bool span_is(Span span, const char *chars) {
    return span_starts(span, chars) && strlen(chars) == span.length;
}

char *span_copy(Span span) {
    return string_copy(span.source->arena, span.chars, span.length);
}

static bool continues_character(char byte) {
    return (byte & 0xc0) == 0x80;
}

const char *span_quote(Span span) {
    if (span.length <= LONGEST_QUOTE)
        return span_copy(span);
    int length = LONGEST_QUOTE;
    while (length > 0 && continues_character(span.chars[length]))
        length--;
    return string_format(span.source->arena, "%.*s...", length, span.chars);
}

size_t span_line_number(Span span) {
    size_t line = 1;
    for (size_t i = 0; i < span.offsets[0]; i++)
        line += span.source->text[i] == '\n';
    return line;
}

const char *span_place(Span span) {
    const Source *source = span.source;
    const char *origin = decode_printable(source->arena, source->origin);
    return source->is_option
               ? origin
               : string_format(source->arena, "%s:%zu", origin, span_line_number(span));
}

static size_t count_characters(const char *from, const char *to) {
    size_t count = 0;
    for (; from < to; count++)
        decode_next(&from);
    return count;
}

void span_diagnose(Diagnostic *diagnostic, Span at, const char *format, ...) {
    char cause[DIAGNOSTIC_CAPACITY / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);

    Arena *arena = at.source->arena;
    const char *const caret = at.source->text + at.offsets[0], *start = caret, *end = caret;
    while (start > at.source->text && start[-1] != '\n')
        start--;
    const size_t before = count_characters(start, caret);
    size_t indent = before;
    for (; indent > SHOWN_BEFORE_CARET; indent--)
        decode_next(&start);
    for (size_t i = 0; *end && *end != '\n' && indent + i < SHOWN_BEFORE_CARET + SHOWN_AFTER_CARET;
         i++)
        decode_next(&end);
    const char *lead = indent < before ? "..." : "";
    diagnostic_set(diagnostic, "%s%s: %s\n    %s%s%s\n    %*s^", span_place(at),
                   at.source->is_option ? "" : string_format(arena, ":%zu", before + 1),
                   decode_printable(arena, cause), lead,
                   decode_printable(arena, string_copy(arena, start, (size_t)(end - start))),
                   *end && *end != '\n' ? "..." : "", (int)(indent + strlen(lead)), "");
}
