/* Text that leaves feigen is UTF-8, whatever came in. */

#include "base/decode.h"

#include <string.h>

char *utf8_repair(Arena *arena, const char *string) {
    Text text = text_new(arena);
    while (*string)
        text_append_character(&text, decode_next(&string));
    return text.chars;
}

char *utf8_printable(Arena *arena, const char *string) {
    Text text = text_new(arena);
    while (*string) {
        const size_t length = strcspn(string, "\r\n");
        text_printf(&text, "%s", decode_printable(arena, string_copy(arena, string, length)));
        string += length;
        if (*string && *string++ == '\n')
            text_append(&text, "\n", 1);
    }
    return text.chars;
}

size_t utf8_length(const char *string) {
    size_t length = 0;
    for (; *string; length++)
        decode_next(&string);
    return length;
}
