#include "base/decode.h"

#include "base/file.h"

#include <errno.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xfeff };

/* Windows-1252 is Latin-1 but for the bytes 0x80 to 0x9f. */
static uint32_t from_windows_1252(unsigned char byte) {
    static const uint16_t high[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    return byte >= 0x80 && byte < 0xa0 ? high[byte - 0x80] : byte;
}

static bool is_surrogate(uint32_t unit) {
    return unit >= 0xd800 && unit < 0xe000;
}

uint32_t decode_next(const char **cursor) {
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)(*cursor)++;
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8)
        return from_windows_1252(bytes[0]);
    const size_t following = bytes[0] >= 0xf0 ? 3 : bytes[0] >= 0xe0 ? 2 : 1;
    uint32_t character = bytes[0] & (0x3fU >> following);
    for (size_t i = 1; i <= following; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return bytes[0];
        character = character << 6 | (bytes[i] & 0x3fU);
    }
    if (character < least[following] || character > 0x10ffff || is_surrogate(character))
        return bytes[0];
    *cursor += following;
    return character;
}

void text_append_character(Text *text, uint32_t character) {
    static const unsigned char lead[] = {0, 0xc0, 0xe0, 0xf0};
    const size_t following = character < 0x80      ? 0
                             : character < 0x800   ? 1
                             : character < 0x10000 ? 2
                                                   : 3;
    char bytes[4];
    for (size_t i = following; i > 0; i--, character >>= 6)
        bytes[i] = (char)(0x80 | (character & 0x3f));
    bytes[0] = (char)(lead[following] | character);
    text_append(text, bytes, following + 1);
}

typedef enum { ENCODING_BYTES, ENCODING_UTF16_LITTLE, ENCODING_UTF16_BIG } Encoding;

/* Without a mark, UTF-16 shows in the zero half of its first character. */
static Encoding detect_encoding(const char *bytes, size_t length) {
    if (length < 2 || length % 2 != 0)
        return ENCODING_BYTES;
    if (memcmp(bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1]))
        return ENCODING_UTF16_LITTLE;
    if (memcmp(bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1]))
        return ENCODING_UTF16_BIG;
    return ENCODING_BYTES;
}

static uint32_t utf16_unit(const char *at, Encoding encoding) {
    const uint32_t first = (unsigned char)at[0], second = (unsigned char)at[1];
    return encoding == ENCODING_UTF16_BIG ? first << 8 | second : second << 8 | first;
}

static uint32_t next_utf16(const char **cursor, const char *end, Encoding encoding) {
    const uint32_t high = utf16_unit(*cursor, encoding);
    *cursor += 2;
    if (!is_surrogate(high))
        return high;
    const uint32_t low = *cursor < end ? utf16_unit(*cursor, encoding) : 0;
    if (high >= 0xdc00 || low < 0xdc00 || !is_surrogate(low))
        return REPLACEMENT_CHARACTER;
    *cursor += 2;
    return 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00);
}

static bool starts_with(const char *bytes, size_t length, const char *signature) {
    return length >= strlen(signature) && memcmp(bytes, signature, strlen(signature)) == 0;
}

fg_status decode_bytes(char **text, Arena *arena, const char *bytes, size_t length,
                       const char *origin, Diagnostic *diagnostic) {
    if (starts_with(bytes, length, "PK\3\4") || starts_with(bytes, length, "{\\rtf") ||
        starts_with(bytes, length, "\xd0\xcf\x11\xe0"))
        return REFUSE(diagnostic, "%s: this is a word processor's document; save it as plain text",
                      decode_printable(arena, origin));
    const Encoding encoding = detect_encoding(bytes, length);
    const char *cursor = string_copy(arena, bytes, length), *const end = cursor + length;
    Text decoded = text_new(arena);
    for (uint32_t previous = 0, character; cursor < end; previous = character) {
        character =
            encoding == ENCODING_BYTES ? decode_next(&cursor) : next_utf16(&cursor, end, encoding);
        if (character == 0)
            return REFUSE(diagnostic, "%s: this is not a text file",
                          decode_printable(arena, origin));
        if (character == BYTE_ORDER_MARK || (character == '\n' && previous == '\r'))
            continue;
        const bool ends_line = character == '\r' || character == 0x2028 || character == 0x2029;
        text_append_character(&decoded, ends_line ? '\n' : character);
    }
    *text = decoded.chars;
    return FG_OK;
}

fg_status decode_file(char **text, Arena *arena, const char *path, size_t max_bytes,
                      Diagnostic *diagnostic) {
    const char *shown = decode_printable(arena, path);
    Arena *scratch = arena_child(arena);
    Text bytes = text_new(scratch);
    fg_status status;
    if (!file_read_text(&bytes, path, max_bytes))
        status = REFUSE(diagnostic, "cannot read %s: %s", shown, strerror(errno));
    else if (bytes.length > max_bytes)
        status = REFUSE(diagnostic, "%s: the file is larger than the limit of %zu bytes", shown,
                        max_bytes);
    else
        status = decode_bytes(text, arena, bytes.chars, bytes.length, path, diagnostic);
    arena_free(scratch);
    return status;
}

/* The controls, and the marks that reverse the direction of what follows. */
static bool is_control(uint32_t c) {
    return c < ' ' || (c >= 0x7f && c < 0xa0) || (c >= 0x2028 && c <= 0x202e) ||
           (c >= 0x2066 && c <= 0x2069);
}

char *decode_printable(Arena *arena, const char *string) {
    Text text = text_new(arena);
    while (*string) {
        const uint32_t c = decode_next(&string);
        text_append_character(&text, c == '\t' ? ' ' : is_control(c) ? '?' : c);
    }
    return text.chars;
}
