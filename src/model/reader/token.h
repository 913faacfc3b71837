/* The words, numbers and signs of a line, and its lists of NAME=VALUE. */
#pragma once

#include "model/reader/span.h"

typedef enum { TOKEN_END, TOKEN_NAME, TOKEN_NUMBER, TOKEN_SIGN } TokenKind;

/* A place in a span: the token there, and the text after it. */
typedef struct {
    TokenKind kind;
    Span text, rest;
    bool spaced; /* white space comes before it */
} Token;

Token token_first(Span span);
Token token_next(Token token);

/* Moves past the token if it is `chars`. */
bool token_accept(Token *token, const char *chars);

/* Refuses a comma that stands between digits, as in 3,7. `before` is the text up to it. */
fg_status token_check_comma(Span before, Token comma, Diagnostic *diagnostic);

/* Whether the text is one number, with or without a sign. */
bool token_is_plain_number(Span span);

typedef struct {
    Span name, value;
    bool has_value;
    bool space_before, space_after; /* the = */
} Item;

typedef LIST(Item) ItemList;

/* list = (NAME ["=" VALUE])*, split by commas, semicolons or spaces */
fg_status token_list(ItemList *items, Span list, Diagnostic *diagnostic);
