#include "figure/label.h"

#include "base/decode.h"

#include <string.h>

const char *label_clean(Arena *arena, const char *text) {
    enum { SPACE_OF_NO_WIDTH = 0x200b };
    if (!text)
        return NULL;
    Text clean = text_new(arena);
    while (*text) {
        /* gnuplot's SVG writer passes these on as markup, unless they are parted. */
        const bool markup = strncmp(text, "&#", 2) == 0 || strncmp(text, "]>", 2) == 0;
        const uint32_t c = decode_next(&text);
        const bool barred_from_xml = c == 0xfffe || c == 0xffff;
        text_append_character(&clean, c < ' ' || c == 0x7f ? ' '
                                      : barred_from_xml    ? REPLACEMENT_CHARACTER
                                                           : c);
        if (markup)
            text_append_character(&clean, SPACE_OF_NO_WIDTH);
    }
    return clean.chars;
}

/* The share of an em that this byte adds. */
static double advance(char letter) {
    const unsigned char byte = (unsigned char)letter;
    if (byte >= 0x80)
        return byte < 0xc0 ? 0 : byte < 0xe3 ? 0.7 : 1.05;
    if (strchr(" !'(),-./:;I[\\]`fijlrt{|}", letter))
        return 0.32;
    if (strchr("%@MWmw", letter))
        return 0.95;
    return letter >= 'A' && letter <= 'Z' ? 0.74 : 0.58;
}

double label_width(const char *text, double em) {
    double width = 0;
    for (; *text; text++)
        width += advance(*text) * em;
    return width;
}

/* How many bytes fit. Continuation bytes have no width, so no letter is cut in two. */
static size_t fitting_length(const char *text, double em, double width) {
    size_t length = 0;
    for (; text[length]; length++) {
        width -= advance(text[length]) * em;
        if (width < 0)
            break;
    }
    return length;
}

const char *label_fit(Arena *arena, const char *text, double em, double width) {
    if (!text[fitting_length(text, em, width)])
        return text;
    return string_format(arena, "%.*s…", (int)fitting_length(text, em, width - em), text);
}

StringList label_wrap(Arena *arena, const char *text, double em, double width, size_t limit) {
    StringList lines = {0};
    while (*text) {
        size_t length = fitting_length(text, em, width);
        if (!text[length] || lines.count + 1 == limit) {
            PUSH(arena, lines, label_fit(arena, text, em, width));
            break;
        }
        const char *space = memrchr(text, ' ', length + 1);
        if (space && space > text)
            length = (size_t)(space - text);
        PUSH(arena, lines, string_copy(arena, text, length));
        text += length + strspn(text + length, " ");
    }
    return lines;
}
