/* Text as it is set in a figure. */
#pragma once

#include "base/text.h"

/* The sizes of type, in pixels to the em. */
enum { TYPE_SMALL = 21, TYPE_NORMAL = 24, TYPE_TITLE = 29 };

/* A copy on one line, in sound UTF-8. NULL stays NULL. */
const char *label_clean(Arena *arena, const char *text);

/* A slightly generous estimate of its width in Arial. */
double label_width(const char *text, double em);

/* Such a label reads better level than turned along its axis. */
static inline bool label_is_one_letter(const char *text) {
    return label_width(text, 1) < 1;
}

/* The text, cut short with an ellipsis if it is wider than `width`. */
const char *label_fit(Arena *arena, const char *text, double em, double width);

/* At most `limit` lines, none wider than `width`. */
StringList label_wrap(Arena *arena, const char *text, double em, double width, size_t limit);
