#include "model/reader/token.h"

#include "base/decode.h"

static bool is_digit(uint32_t c) {
    return c >= '0' && c <= '9';
}

/* Spans are in lower case. Beyond ASCII: accented Latin, Greek and Cyrillic. */
static bool is_letter(uint32_t c) {
    return (c >= 'a' && c <= 'z') || c == '_' || (c >= 0xdf && c <= 0x24f) ||
           (c >= 0x386 && c <= 0x3f5) || (c >= 0x400 && c <= 0x481);
}

static uint32_t byte_at(Span span, size_t i) {
    return i < span.length ? (unsigned char)span.chars[i] : 0;
}

static size_t skip_digits(Span span, size_t i) {
    while (is_digit(byte_at(span, i)))
        i++;
    return i;
}

/* number = digits ["." digits] ["e" ["+" | "-"] digits] */
static size_t number_length(Span span) {
    size_t end = skip_digits(span, 0);
    if (byte_at(span, end) == '.')
        end = skip_digits(span, end + 1);
    if (byte_at(span, end) != 'e')
        return end;
    const uint32_t sign = byte_at(span, end + 1);
    const size_t exponent = end + (sign == '+' || sign == '-' ? 2 : 1);
    return is_digit(byte_at(span, exponent)) ? skip_digits(span, exponent) : end;
}

/* name = letter (["."] (letter | digit))* */
static size_t name_length(Span span) {
    size_t length = 0;
    for (const char *cursor = span.chars; length < span.length;) {
        uint32_t c = decode_next(&cursor);
        if (c == '.' && length > 0 && length + 1 < span.length)
            c = decode_next(&cursor);
        if (!is_letter(c) && !(is_digit(c) && length > 0))
            break;
        length = (size_t)(cursor - span.chars);
    }
    return length;
}

static size_t sign_length(Span span) {
    static const char *const pairs[] = {"**", "<=", ">=", "==", "!=", "&&", "||"};
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        if (span_starts(span, pairs[i]))
            return 2;
    const char *cursor = span.chars;
    decode_next(&cursor);
    return (size_t)(cursor - span.chars);
}

Token token_first(Span span) {
    size_t blanks = 0;
    while (byte_at(span, blanks) == ' ')
        blanks++;
    span = span_from(span, blanks);
    TokenKind kind = TOKEN_NAME;
    size_t length = name_length(span);
    if (span.length == 0) {
        kind = TOKEN_END;
    } else if (is_digit(byte_at(span, span.chars[0] == '.' ? 1 : 0))) {
        kind = TOKEN_NUMBER;
        length = number_length(span);
    } else if (length == 0) {
        kind = TOKEN_SIGN;
        length = sign_length(span);
    }
    return (Token){kind, span_slice(span, 0, length), span_from(span, length), blanks > 0};
}

Token token_next(Token token) {
    return token_first(token.rest);
}

bool token_accept(Token *token, const char *chars) {
    if (!span_is(token->text, chars))
        return false;
    *token = token_next(*token);
    return true;
}

fg_status token_check_comma(Span before, Token comma, Diagnostic *diagnostic) {
    size_t start = before.length;
    while (start > 0 && is_digit(byte_at(before, start - 1)))
        start--;
    const size_t decimals = skip_digits(comma.rest, 0);
    if (!span_is(comma.text, ",") || start == before.length || decimals == 0)
        return FG_OK;
    return REFUSE_AT(diagnostic, comma.text, "decimals take a point, not a comma: write %s.%s",
                     span_quote(span_from(before, start)),
                     span_quote(span_slice(comma.rest, 0, decimals)));
}

bool token_is_plain_number(Span span) {
    Token token = token_first(span);
    if (!token_accept(&token, "-"))
        token_accept(&token, "+");
    return token.kind == TOKEN_NUMBER && !token.spaced && token_next(token).kind == TOKEN_END;
}

static bool is_separator(Token token) {
    return span_is(token.text, ",") || span_is(token.text, ";");
}

static bool starts_item(Token token) {
    return token.kind == TOKEN_NAME && token.spaced && span_is(token_next(token).text, "=");
}

/* A value runs up to a comma outside brackets, or up to the next NAME=. */
static Token skip_value(Token token) {
    for (ptrdiff_t depth = 0; token.kind != TOKEN_END; token = token_next(token)) {
        depth += span_is(token.text, "(") - span_is(token.text, ")");
        if (starts_item(token) || (depth <= 0 && is_separator(token)))
            break;
    }
    return token;
}

/* A name runs up to a space, a comma or =. Those of aux values hold signs too, as in K.E. */
static Token skip_name(Token token) {
    do
        token = token_next(token);
    while (token.kind != TOKEN_END && !token.spaced && !is_separator(token) &&
           !span_is(token.text, "="));
    return token;
}

fg_status token_list(ItemList *items, Span list, Diagnostic *diagnostic) {
    *items = (ItemList){0};
    for (Token token = token_first(list); token.kind != TOKEN_END;) {
        if (token_accept(&token, ",") || token_accept(&token, ";"))
            continue;
        const Token name = token, equals = skip_name(name);
        Item item = {.name = span_until(name.text, equals.text)};
        token = equals;
        if (token_accept(&token, "=")) {
            const Token value = token;
            token = skip_value(value);
            item.value = span_until(value.text, token.text);
            item.has_value = true;
            item.space_before = equals.spaced;
            item.space_after = value.spaced;
            TRY(token_check_comma(item.value, token, diagnostic));
        }
        PUSH(list.source->arena, *items, item);
    }
    return FG_OK;
}
