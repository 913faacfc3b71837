#include "base/decode.h"

#include <criterion/criterion.h>
#include <string.h>

typedef struct {
    const char *bytes;
    size_t length;
    const char *result;
} Case;

#define CASE(bytes, result) \
    { bytes, sizeof(bytes) - 1, result }

Test(decode, every_encoding_and_line_end_gives_utf8) {
    static const Case cases[] = {
        CASE("", ""),
        CASE("a\r\nb\rc\n\r\n", "a\nb\nc\n\n"),
        CASE("\xef\xbb\xbfx=α", "x=α"),
        CASE("\xff\xfex\0\xb1\x03\r\0\n\0\x35\xd8\x65\xdc", "xα\n𝑥"),
        CASE("\xfe\xff\0x\x03\xb1", "xα"),
        CASE("x\0y\0", "xy"),
        CASE("\0x\0y", "xy"),
        CASE("\xff\xfe\x35\xd8", "\ufffd"),
        CASE("\xb5m \x80 \xe9t\xe9 é", "µm € été é"),
        CASE("\xc0\xa7 \xed\xa0\x80", "À§ í\u00a0€"), /* too long a form, and a surrogate */
    };
    Arena *arena = arena_new();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *text;
        Diagnostic diagnostic;
        cr_assert_eq(decode_bytes(&text, arena, cases[i].bytes, cases[i].length, "f", &diagnostic),
                     FG_OK, "case %zu", i);
        cr_expect_str_eq(text, cases[i].result);
    }
    arena_free(arena);
}

Test(decode, documents_and_binary_files_are_refused) {
    static const Case cases[] = {CASE("PK\3\4...", "save it as plain text"),
                                 CASE("{\\rtf1 x'=1}", "save it as plain text"),
                                 CASE("\x89HDF\r\n\x1a\n\0\0", "not a text file")};
    Arena *arena = arena_new();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char *text;
        Diagnostic diagnostic;
        cr_assert_eq(decode_bytes(&text, arena, cases[i].bytes, cases[i].length, "f", &diagnostic),
                     FG_REFUSED);
        cr_expect_not_null(strstr(diagnostic.message, cases[i].result));
    }
    arena_free(arena);
}

Test(decode, pasted_and_printable_text) {
    Arena *arena = arena_new();
    cr_expect_str_eq(decode_pasted(arena, "R\u00a0=\u2009−2×10⁻¹² “ﬂr” ‘é’"),
                     "R = -2*10^-12 \"flr\" 'é'");
    cr_expect_str_eq(decode_printable(arena, "a\tb\n\x1b[0m\xe9"), "a b??[0mé");
    arena_free(arena);
}
