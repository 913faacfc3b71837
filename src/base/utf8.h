/* Text that leaves feigen is UTF-8, whatever came in. */
#pragma once

#include "base/text.h"

/* A copy in which each byte that is not part of a valid sequence is read as Latin-1. */
char *utf8_repair(Arena *arena, const char *string);

/* Like utf8_repair, with ? for each control character but line feed and tab, so that the text
 * cannot steer a terminal. Carriage returns are dropped. */
char *utf8_printable(Arena *arena, const char *string);

/* The number of characters in valid UTF-8. */
size_t utf8_length(const char *string);
