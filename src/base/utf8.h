/* Text that leaves feigen is UTF-8, whatever came in. */
#pragma once

#include "base/text.h"

/* A copy in which each byte that is not UTF-8 is read as Windows-1252. */
char *utf8_repair(Arena *arena, const char *string);

/* decode_printable for text of several lines. Carriage returns are dropped. */
char *utf8_printable(Arena *arena, const char *string);

/* The number of characters. */
size_t utf8_length(const char *string);
