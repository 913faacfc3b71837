#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

Text text_new(Arena *arena) {
    return (Text){arena, NEW(arena, char, 1), 0, 1};
}

static char *extend(Text *text, size_t length) {
    if (text->length + length >= text->capacity) {
        text->capacity = 2 * text->length + length + 1;
        text->chars = memcpy(NEW(text->arena, char, text->capacity), text->chars, text->length);
    }
    text->length += length;
    text->chars[text->length] = '\0';
    return text->chars + text->length - length;
}

void text_append(Text *text, const char *chars, size_t length) {
    memcpy(extend(text, length), chars, length);
}

void text_vprintf(Text *text, const char *format, va_list arguments) {
    va_list measured;
    va_copy(measured, arguments);
    const int length = vsnprintf(NULL, 0, format, measured);
    va_end(measured);
    if (length > 0)
        vsnprintf(extend(text, (size_t)length), (size_t)length + 1, format, arguments);
}

void text_printf(Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(text, format, arguments);
    va_end(arguments);
}

void text_add_item(Text *list, const char *separator, const char *item) {
    text_printf(list, "%s%s", list->length ? separator : "", item);
}

char *string_copy(Arena *arena, const char *chars, size_t length) {
    return memcpy(NEW(arena, char, length + 1), chars, length);
}

char *string_clone(Arena *arena, const char *string) {
    return string_copy(arena, string, strlen(string));
}

char *string_format(Arena *arena, const char *format, ...) {
    Text text = text_new(arena);
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&text, format, arguments);
    va_end(arguments);
    return text.chars;
}

static bool is_space(char c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

char *string_trim(Arena *arena, const char *chars, size_t length) {
    while (length > 0 && is_space(chars[0]))
        chars++, length--;
    while (length > 0 && is_space(chars[length - 1]))
        length--;
    return string_copy(arena, chars, length);
}

StringList string_split(Arena *arena, const char *string, char separator) {
    StringList parts = {0};
    ptrdiff_t depth = 0;
    for (const char *start = string, *end = string;; end++) {
        depth += (*end == '(') - (*end == ')');
        if (*end && (*end != separator || depth > 0))
            continue;
        PUSH(arena, parts, string_trim(arena, start, (size_t)(end - start)));
        if (!*end)
            return parts;
        start = end + 1;
    }
}

bool string_equal(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

enum { MAX_COMPARED = 64 };

/* Insertions, deletions, changes and swaps of neighbours (optimal string alignment). */
static size_t edit_distance(const char *a, const char *b) {
    const size_t rows = strnlen(a, MAX_COMPARED), columns = strnlen(b, MAX_COMPARED);
    size_t cost[MAX_COMPARED + 1][MAX_COMPARED + 1];
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = size_min(size_min(cost[i - 1][j], cost[i][j - 1]) + 1,
                                  cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = size_min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[rows][columns];
}

const char *string_nearest(const char *word, const char *const *candidates, size_t count) {
    const char *nearest = NULL;
    size_t least = strlen(word) / 3 + 2;
    for (size_t i = 0; i < count; i++) {
        const size_t distance = edit_distance(word, candidates[i]);
        if (distance < least) {
            least = distance;
            nearest = candidates[i];
        }
    }
    return nearest;
}

const char *string_suggestion(Arena *arena, const char *word, const char *const *candidates,
                              size_t count) {
    const char *nearest = string_nearest(word, candidates, count);
    return nearest ? string_format(arena, "; did you mean '%s'?", nearest) : "";
}

NumberText number_text(double value) {
    NumberText text = {"nan"};
    if (isnan(value))
        return text;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text.chars, sizeof text.chars, "%.*g", digits, value);
        if (strtod(text.chars, NULL) == value)
            break;
    }
    return text;
}

double number_decimal(double count, int power) {
    char text[64];
    snprintf(text, sizeof text, "%.0fe%d", count, power);
    return strtod(text, NULL) + 0.0;
}
