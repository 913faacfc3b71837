#include "base/utf8.h"

#include <stdint.h>

static bool is_continuation(unsigned char byte) {
    return (byte & 0xC0) == 0x80;
}

/* The bytes in the valid sequence that starts here, or 0. */
static size_t sequence_length(const unsigned char *bytes) {
    static const uint32_t least_code[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8)
        return 0;
    const size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (!is_continuation(bytes[i]))
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= least_code[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

char *utf8_repair(Arena *arena, const char *string) {
    Text text = text_new(arena);
    for (const unsigned char *next = (const unsigned char *)string; *next;) {
        const size_t length = sequence_length(next);
        if (length > 0)
            text_append(&text, (const char *)next, length);
        else
            text_printf(&text, "%c%c", 0xC0 | *next >> 6, 0x80 | (*next & 0x3F));
        next += length > 0 ? length : 1;
    }
    return text.chars;
}

char *utf8_printable(Arena *arena, const char *string) {
    char *const printable = utf8_repair(arena, string);
    unsigned char *out = (unsigned char *)printable;
    for (const unsigned char *in = out; *in; in++) {
        const bool c0 = (*in < ' ' && *in != '\n' && *in != '\t') || *in == 0x7F;
        const bool c1 = in[0] == 0xC2 && in[1] < 0xA0;
        in += c1;
        if (*in != '\r')
            *out++ = c0 || c1 ? '?' : *in;
    }
    *out = '\0';
    return printable;
}

size_t utf8_length(const char *string) {
    size_t length = 0;
    for (; *string; string++)
        length += !is_continuation((unsigned char)*string);
    return length;
}
