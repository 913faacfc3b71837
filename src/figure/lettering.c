#include "figure/lettering.h"

#include <string.h>

/* The length of the well-formed UTF-8 sequence at `text`, or 0 (Unicode, table 3-7). */
static size_t sequence_length(const char *text) {
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4)
        return 0;
    const size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    const unsigned least = bytes[0] == 0xe0 ? 0xa0 : bytes[0] == 0xf0 ? 0x90 : 0x80;
    const unsigned most = bytes[0] == 0xed ? 0x9f : bytes[0] == 0xf4 ? 0x8f : 0xbf;
    if (bytes[1] < least || bytes[1] > most)
        return 0;
    for (size_t i = 2; i < length; i++)
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
    const bool barred_from_xml = bytes[0] == 0xef && bytes[1] == 0xbf && bytes[2] >= 0xbe;
    return barred_from_xml ? 0 : length;
}

const char *lettering_clean(Arena *arena, const char *text) {
    if (!text)
        return NULL;
    Text clean = text_new(arena);
    while (*text) {
        const size_t length = sequence_length(text);
        if (length == 0)
            text_printf(&clean, "\uFFFD");
        else if ((unsigned char)*text < ' ' || *text == 0x7f)
            text_append(&clean, " ", 1);
        else
            text_append(&clean, text, length);
        /* gnuplot's SVG writer passes these on as markup. A space of no width parts them. */
        if (strncmp(text, "&#", 2) == 0 || strncmp(text, "]>", 2) == 0)
            text_printf(&clean, "\u200B");
        text += length ? length : 1;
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

double lettering_width(const char *text, double em) {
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

const char *lettering_fit(Arena *arena, const char *text, double em, double width) {
    if (!text[fitting_length(text, em, width)])
        return text;
    return string_format(arena, "%.*s…", (int)fitting_length(text, em, width - em), text);
}

StringList lettering_wrap(Arena *arena, const char *text, double em, double width, size_t limit) {
    StringList lines = {0};
    while (*text) {
        size_t length = fitting_length(text, em, width);
        if (!text[length] || lines.count + 1 == limit) {
            PUSH(arena, lines, lettering_fit(arena, text, em, width));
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
