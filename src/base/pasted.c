/* What a word processor or a PDF makes of a formula, and how it was meant. */
#include "base/decode.h"

#include <string.h>

static const struct {
    uint32_t first, last;
    const char *typed;
} typeset[] = {
    {0x00a0, 0x00a0, " "},   {0x2000, 0x200a, " "},   {0x202f, 0x202f, " "},  /* spaces */
    {0x205f, 0x205f, " "},   {0x3000, 0x3000, " "},   {0x00ad, 0x00ad, "-"},  /* soft hyphen */
    {0x200b, 0x200f, ""},    {0x2060, 0x2061, ""},    {0xfeff, 0xfeff, ""},   /* no width */
    {0x2010, 0x2015, "-"},   {0x2212, 0x2212, "-"},                           /* dashes, minus */
    {0x00d7, 0x00d7, "*"},   {0x00b7, 0x00b7, "*"},   {0x22c5, 0x22c5, "*"},  /* times, dots */
    {0x2217, 0x2217, "*"},   {0x2219, 0x2219, "*"},   {0x2062, 0x2062, "*"},  /* and invisible */
    {0x00f7, 0x00f7, "/"},   {0x2044, 0x2044, "/"},   {0x2215, 0x2215, "/"},  /* division */
    {0x2018, 0x2019, "'"},   {0x2032, 0x2032, "'"},   {0x00b4, 0x00b4, "'"},  /* quotes, prime */
    {0x02b9, 0x02b9, "'"},   {0x02bc, 0x02bc, "'"},   {0x2033, 0x2033, "''"}, /* more primes */
    {0x201c, 0x201e, "\""},  {0x02c6, 0x02c6, "^"},   {0x2026, 0x2026, ".."}, /* ellipsis */
    {0x2264, 0x2264, "<="},  {0x2265, 0x2265, ">="},  {0x2260, 0x2260, "!="}, /* comparisons */
    {0xfb00, 0xfb00, "ff"},  {0xfb01, 0xfb01, "fi"},  {0xfb02, 0xfb02, "fl"}, /* ligatures */
    {0xfb03, 0xfb03, "ffi"}, {0xfb04, 0xfb04, "ffl"}, {0x210e, 0x210e, "h"},  /* italic h */
    {0x00b5, 0x00b5, "μ"},   {0x2126, 0x2126, "Ω"},   {0x2206, 0x2206, "Δ"},  /* micro, ohm */
};

/* Runs of characters that stand for a run of plain ones. */
static const struct {
    uint32_t first, last, plain;
} shifted[] = {
    {0x2080, 0x2089, '0'},      /* subscripts */
    {0xff01, 0xff5e, '!'},      /* full width */
    {0x1d434, 0x1d44d, 'A'},    /* mathematical italic */
    {0x1d44e, 0x1d467, 'a'},    /* the same, small */
    {0x1d6fc, 0x1d714, 0x03b1}, /* the same, alpha to omega */
};

/* The digit or minus sign that a superscript raises, or 0. */
static uint32_t lowered(uint32_t c) {
    if (c == 0x2070 || (c >= 0x2074 && c <= 0x2079))
        return c - 0x2070 + '0';
    if (c == 0xb2 || c == 0xb3)
        return c - 0xb0 + '0';
    return c == 0xb9 ? '1' : c == 0x207b ? '-' : 0;
}

void decode_pasted_character(Text *text, uint32_t character, uint32_t previous) {
    if (character < 0x80) {
        text_append_character(text, character);
        return;
    }
    for (size_t i = 0; i < COUNT_OF(typeset); i++)
        if (character >= typeset[i].first && character <= typeset[i].last) {
            text_append(text, typeset[i].typed, strlen(typeset[i].typed));
            return;
        }
    for (size_t i = 0; i < COUNT_OF(shifted); i++)
        if (character >= shifted[i].first && character <= shifted[i].last)
            character = character - shifted[i].first + shifted[i].plain;
    if (lowered(character) && !lowered(previous))
        text_append(text, "^", 1);
    text_append_character(text, lowered(character) ? lowered(character) : character);
}

char *decode_pasted(Arena *arena, const char *string) {
    Text text = text_new(arena);
    for (uint32_t previous = 0, character; *string; previous = character) {
        character = decode_next(&string);
        decode_pasted_character(&text, character, previous);
    }
    return text.chars;
}
