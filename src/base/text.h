/* Strings that live in an arena. */
#pragma once

#include "base/arena.h"

#include <stdarg.h>

/* A growing string. `chars` is always terminated. */
typedef struct {
    Arena *arena;
    char *chars;
    size_t length, capacity;
} Text;

Text text_new(Arena *arena);
void text_append(Text *text, const char *chars, size_t length);
PRINTF_LIKE(2) void text_printf(Text *text, const char *format, ...);
__attribute__((format(printf, 2, 0))) void text_vprintf(Text *text, const char *format,
                                                        va_list arguments);

/* Appends an item to a list, after `separator` unless it is the first. */
void text_add_item(Text *list, const char *separator, const char *item);

char *string_clone(Arena *arena, const char *string);
char *string_copy(Arena *arena, const char *chars, size_t length);
PRINTF_LIKE(2) char *string_format(Arena *arena, const char *format, ...);

/* A copy without leading and trailing white space. */
char *string_trim(Arena *arena, const char *chars, size_t length);

typedef LIST(const char *) StringList;

/* The trimmed parts between separators that stand outside brackets. */
StringList string_split(Arena *arena, const char *string, char separator);

bool string_equal(const char *a, const char *b);

/* The candidate that `word` most likely misspells, or NULL if none is near. */
const char *string_nearest(const char *word, const char *const *candidates, size_t count);

/* "; did you mean 'NEAREST'?", or "" if no candidate is near. */
const char *string_suggestion(Arena *arena, const char *word, const char *const *candidates,
                              size_t count);

typedef struct {
    char chars[32];
} NumberText;

/* The shortest decimal that reads back as the same double: "0.1", "1e+30", "-inf", "nan". */
NumberText number_text(double value);

/* count * 10^power for a whole count, as it would be read from text. */
double number_decimal(double count, int power);
