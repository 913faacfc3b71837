/* Text as people save, paste and type it. */
#pragma once

#include "base/text.h"

enum { REPLACEMENT_CHARACTER = 0xfffd };

/* Turns a file's bytes into UTF-8 with \n line ends. Reads UTF-8 and UTF-16, with or without a
 * byte-order mark, and takes any byte that is not UTF-8 as Windows-1252. Refuses binary data. */
fg_status decode_bytes(char **text, Arena *arena, const char *bytes, size_t length,
                       const char *origin, Diagnostic *diagnostic);

/* decode_bytes on a file or a pipe. Refuses one of more than `max_bytes`. */
fg_status decode_file(char **text, Arena *arena, const char *path, size_t max_bytes,
                      Diagnostic *diagnostic);

/* A copy with typeset characters (minus sign, multiplication sign, curly quotes, non-breaking
 * space, superscripts...) as they would be typed. For formulas and names, not for paths. */
char *decode_pasted(Arena *arena, const char *string);

/* Appends one character as decode_pasted would. `previous` is the one before it, or 0. */
void decode_pasted_character(Text *text, uint32_t character, uint32_t previous);

/* A copy that is safe to print on one line: valid UTF-8, with '?' for each control character. */
char *decode_printable(Arena *arena, const char *string);

/* The character at *cursor in a terminated string, which moves past it. */
uint32_t decode_next(const char **cursor);

void text_append_character(Text *text, uint32_t character);

/* A copy in which each byte that is not UTF-8 is read as Windows-1252. */
char *utf8_repair(Arena *arena, const char *string);

/* decode_printable for text of several lines. Carriage returns are dropped. */
char *utf8_printable(Arena *arena, const char *string);

/* The number of characters. */
size_t utf8_length(const char *string);
