/* The first pass: what each line declares. */
#include "model/reader/bounds.h"
#include "model/reader/reader.h"

#include <string.h>

typedef enum {
    KEYWORD_PAR,
    KEYWORD_INIT,
    KEYWORD_NUMBER,
    KEYWORD_AUX,
    KEYWORD_GLOBAL,
    KEYWORD_DONE,
    KEYWORD_PASSED_OVER,
    KEYWORD_MISSING
} KeywordKind;

/* As in XPPAUT, a keyword is any word that starts with its stem, or its letter alone. */
typedef struct {
    const char *word, *stem, *letter;
    KeywordKind kind;
    const char *feature; /* of one that is missing */
} Keyword;

static const Keyword keywords[] = {
    {"par", "pa", "p", KEYWORD_PAR, NULL},
    {"init", "in", "i", KEYWORD_INIT, NULL},
    {"number", "nu", "n", KEYWORD_NUMBER, NULL},
    {"aux", "au", "a", KEYWORD_AUX, NULL},
    {"global", "glob", "g", KEYWORD_GLOBAL, NULL},
    {"done", "don", "d", KEYWORD_DONE, NULL},
    {"end", "end", NULL, KEYWORD_PASSED_OVER, NULL},
    {"set", "set", NULL, KEYWORD_PASSED_OVER, NULL},
    {"only", "only", NULL, KEYWORD_PASSED_OVER, NULL},
    {"bdry", "bd", "b", KEYWORD_PASSED_OVER, NULL},
    {"bndry", "bn", NULL, KEYWORD_PASSED_OVER, NULL},
    {"boundary", "bou", NULL, KEYWORD_PASSED_OVER, NULL},
    {"wiener", "wie", "w", KEYWORD_MISSING, "noise"},
    {"table", "tab", "t", KEYWORD_MISSING, "tables"},
    {"markov", "mark", "m", KEYWORD_MISSING, "Markov chains"},
    {"volterra", "volt", "v", KEYWORD_MISSING, "Volterra equations"},
    {"solve", "solv", NULL, KEYWORD_MISSING, "algebraic equations"},
    {"special", "spec", NULL, KEYWORD_MISSING, "network operators"},
    {"export", "expo", NULL, KEYWORD_MISSING, "calls into compiled libraries"},
    {"options", "opt", NULL, KEYWORD_MISSING, "option files; use @ lines"},
};

/* `p a=1` starts with a keyword, but `p=1`, `p = 1`, `p(x)=x` and `p'=1` do not. */
static bool starts_with_word(Token first) {
    const Token second = token_next(first);
    if (first.kind != TOKEN_NAME)
        return false;
    if (second.kind == TOKEN_END)
        return true;
    return second.spaced && (!strchr("='(/", second.text.chars[0]) ||
                             span_find(first.rest, "=") == first.rest.length);
}

static const Keyword *find_keyword(Token first) {
    if (!starts_with_word(first))
        return NULL;
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (span_starts(first.text, keywords[i].stem) ||
            (keywords[i].letter && span_is(first.text, keywords[i].letter)))
            return &keywords[i];
    return NULL;
}

bool statement_is_passed_over(Span line) {
    const Keyword *keyword = find_keyword(token_first(line));
    return keyword && keyword->kind == KEYWORD_PASSED_OVER;
}

static fg_status declare(const Reader *reader, SymbolKind kind, Span name, Span body) {
    Symbol *symbol;
    Model *model = reader->model;
    Arena *arena = reader->scope->arena;
    TRY(scope_declare(&symbol, reader->scope, kind, name, span_trim(body), reader->diagnostic));
    if (kind == SYMBOL_VARIABLE)
        PUSH(arena, model->variables, (Variable){.name = span_copy(name)});
    if (kind == SYMBOL_PARAMETER)
        PUSH(arena, model->parameters, (Quantity){.name = span_copy(name)});
    return FG_OK;
}

void reader_check_plain(const Reader *reader, Item item) {
    if (item.value.length > 0 && !token_is_plain_number(item.value) &&
        scope_first_time(reader->scope, NOTICE_FORMULA_AS_VALUE))
        scope_warn(reader->scope, item.value,
                   "feigen evaluates %s=%s, but XPPAUT would read only the number that it starts "
                   "with",
                   span_quote(item.name), span_quote(item.value));
}

/* `init x(0)=1` says the same thing twice. */
static Span without_zero(Span name) {
    if (name.length > 3 && span_is(span_from(name, name.length - 3), "(0)"))
        name.length -= 3;
    return name;
}

/* A list of numbers may end in a comment that starts with %. */
static Span without_remark(Span list) {
    const size_t mark = span_find(list, " %");
    const bool remainder = token_first(span_from(list, mark + 2)).kind == TOKEN_NUMBER;
    return remainder ? list : span_slice(list, 0, mark);
}

/* As in XPPAUT, a name on its own is 0. */
static fg_status complete_value(Item *item, const Reader *reader, KeywordKind kind) {
    if (item->has_value) {
        if (kind == KEYWORD_PAR && item->space_after && !item->space_before &&
            scope_first_time(reader->scope, NOTICE_SPACED_VALUE))
            scope_warn(reader->scope, item->name,
                       "feigen reads the value of '%s', but XPPAUT would take 0 for the space "
                       "after =",
                       span_quote(item->name));
        if (kind != KEYWORD_AUX)
            reader_check_plain(reader, *item);
        return FG_OK;
    }
    if (kind == KEYWORD_AUX || token_first(item->name).kind != TOKEN_NAME)
        return REFUSE_AT(reader->diagnostic, item->name, "expected NAME=VALUE, but found '%s'",
                         span_quote(item->name));
    if (kind != KEYWORD_INIT && scope_first_time(reader->scope, NOTICE_NO_VALUE))
        scope_warn(reader->scope, item->name, "'%s' has no value, so it is 0",
                   span_quote(item->name));
    SpanBuilder zero = span_builder(reader->source);
    span_append_instead(&zero, "0", item->name);
    item->value = span_finish(&zero);
    return FG_OK;
}

/* declaration = ("par" | "init" | "number" | "aux") list */
static fg_status read_declaration(Reader *reader, KeywordKind kind, Span list) {
    ItemList items;
    TRY(token_list(&items, kind == KEYWORD_AUX ? list : without_remark(list), reader->diagnostic));
    for (size_t i = 0; i < items.count; i++) {
        Item item = items.items[i];
        TRY(complete_value(&item, reader, kind));
        if (kind == KEYWORD_INIT) {
            item.name = without_zero(item.name);
            PUSH(reader->scope->arena, reader->initials, item);
            continue;
        }
        const SymbolKind declared = kind == KEYWORD_PAR      ? SYMBOL_PARAMETER
                                    : kind == KEYWORD_NUMBER ? SYMBOL_NUMBER
                                                             : SYMBOL_AUX;
        TRY(declare(reader, declared, item.name, item.value));
    }
    return FG_OK;
}

static fg_status refuse_statement(const Reader *reader, Token first) {
    const char *words[COUNT_OF(keywords)];
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        words[i] = keywords[i].word;
    const char *word = span_quote(first.text);
    const char *suggestion =
        first.text.length < 3 || !starts_with_word(first)
            ? ""
            : string_suggestion(reader->scope->arena, word, words, COUNT_OF(words));
    if (*suggestion)
        return REFUSE_AT(reader->diagnostic, first.text, "unknown keyword '%s'%s", word,
                         suggestion);
    return REFUSE_AT(reader->diagnostic, first.text,
                     "expected an equation (x'=... or x(t+1)=...), a definition (NAME=...), or a "
                     "line that starts with par, init, aux, @ or #");
}

static fg_status read_keyword_line(Reader *reader, const Keyword *keyword, Token first) {
    switch (keyword->kind) {
    case KEYWORD_DONE:
        if (span_is(first.text, "d") && first.rest.length > 0)
            return refuse_statement(reader, first);
        reader->done = true;
        return FG_OK;
    case KEYWORD_GLOBAL: return read_global(reader, first.rest);
    case KEYWORD_PASSED_OVER: return FG_OK;
    case KEYWORD_MISSING:
        return REFUSE_AT(reader->diagnostic, first.text, "'%s': feigen does not implement %s",
                         keyword->word, keyword->feature);
    default: return read_declaration(reader, keyword->kind, first.rest);
    }
}

/* Whether the tokens from `token` on are the words of `pattern`. If so, gives what follows. */
static bool matches(Span *rest, Token token, const char *pattern) {
    for (; *pattern; token = token_next(token)) {
        const size_t length = strcspn(pattern, " ");
        if (token.text.length != length || memcmp(token.text.chars, pattern, length) != 0)
            return false;
        pattern += length + (pattern[length] == ' ');
        *rest = token.rest;
    }
    return true;
}

static fg_status declare_equation(Reader *reader, Span *first_of_form, Span name, Span body) {
    if (!first_of_form->source)
        *first_of_form = name;
    return declare(reader, SYMBOL_VARIABLE, name, body);
}

/* function = NAME "(" NAME ("," NAME)* ")" "=" expression */
static fg_status read_function(const Reader *reader, Token first) {
    Symbol header = {0};
    Token token = token_next(token_next(first));
    for (bool more = true; more && token.kind == TOKEN_NAME; more = token_accept(&token, ",")) {
        if (header.arguments.count == MAX_ARGUMENTS)
            return REFUSE_AT(reader->diagnostic, token.text,
                             "this function passes the limit of %d arguments", MAX_ARGUMENTS);
        for (size_t i = 0; i < header.arguments.count; i++)
            if (span_equal(header.arguments.items[i], token.text))
                return REFUSE_AT(reader->diagnostic, token.text,
                                 "two arguments are named '%s' (names ignore letter case)",
                                 span_quote(token.text));
        PUSH(reader->scope->arena, header.arguments, token.text);
        token = token_next(token);
    }
    Span body;
    if (header.arguments.count == 0 || !matches(&body, token, ") =")) {
        const char *name = span_quote(first.text);
        return REFUSE_AT(reader->diagnostic, token.text,
                         "expected %s(t+1)= for a map, %s(0)= for an initial value, or %s(a,b)= "
                         "for a function",
                         name, name, name);
    }
    Symbol *symbol;
    TRY(scope_declare(&symbol, reader->scope, SYMBOL_FUNCTION, first.text, span_trim(body),
                      reader->diagnostic));
    symbol->arguments = header.arguments;
    return FG_OK;
}

/* definition = NAME ("'" | "(t+1)" | "(0)" | arguments | ) "=" expression
 *            | "d" NAME "/dt" "=" expression */
static fg_status read_definition(Reader *reader, Token first) {
    const Span name = first.text;
    const Token second = token_next(first);
    Span body;
    if (matches(&body, second, "="))
        return declare(reader, SYMBOL_INTERMEDIATE, name, body);
    if (matches(&body, second, "' =") || matches(&body, second, "' ( t ) ="))
        return declare_equation(reader, &reader->first_derivative, name, body);
    if (name.length > 1 && name.chars[0] == 'd' && matches(&body, second, "/ dt ="))
        return declare_equation(reader, &reader->first_derivative, span_from(name, 1), body);
    if (matches(&body, second, "( t + 1 ) ="))
        return declare_equation(reader, &reader->first_step, name, body);
    if (matches(&body, second, "( 0 ) =")) {
        const Item item = {.name = name, .value = span_trim(body), .has_value = true};
        if (!reader->in_array) /* There, and only there, XPPAUT does evaluate a formula. */
            reader_check_plain(reader, item);
        PUSH(reader->scope->arena, reader->initials, item);
        return FG_OK;
    }
    if (matches(&body, second, "' '") || matches(&body, second, "\""))
        return REFUSE_AT(reader->diagnostic, second.text,
                         "write a second derivative as two equations: %s'=v and v'=...",
                         span_quote(name));
    if (span_is(second.text, "("))
        return read_function(reader, first);
    return refuse_statement(reader, first);
}

/* XPPAUT takes the first word for the @, so it misses an option that touches it. */
static fg_status read_options(Reader *reader, Span list) {
    ItemList items;
    TRY(token_list(&items, without_remark(list), reader->diagnostic));
    for (size_t i = 0; i < items.count; i++) {
        items.items[i].space_before |= items.items[i].name.chars == list.chars;
        PUSH(reader->scope->arena, reader->options, items.items[i]);
    }
    return FG_OK;
}

/* A rule of dashes or stars, drawn without a # before it. */
static bool is_ornament(Span line) {
    for (size_t i = 0; i < line.length; i++)
        if (!strchr(" -*=_~", line.chars[i]))
            return false;
    return line.length == 0 || line.length >= 3;
}

/* A message shows a control character as '?', so it has to be named. */
static fg_status check_controls(const Reader *reader, Span line) {
    for (size_t i = 0; i < line.length; i++)
        if ((unsigned char)line.chars[i] < ' ' || line.chars[i] == 0x7f)
            return REFUSE_AT(reader->diagnostic, span_from(line, i),
                             "a hidden control character (0x%02x%s) stands here; delete it",
                             (unsigned)line.chars[i],
                             line.chars[i] == 0x1b ? ", as in a terminal's colour codes" : "");
    return FG_OK;
}

/* statement = "@" list | "!" NAME "=" expression | KEYWORD ... | definition */
fg_status read_statement(Reader *reader, Span line) {
    Token first = token_first(line);
    Span body;
    TRY(check_controls(reader, line));
    if (is_ornament(line))
        return FG_OK;
    if (span_is(first.text, "@"))
        return read_options(reader, first.rest);
    if (token_accept(&first, "!")) {
        if (!matches(&body, token_next(first), "="))
            return REFUSE_AT(reader->diagnostic, first.text,
                             "write !NAME=FORMULA for a derived parameter");
        return declare(reader, SYMBOL_DERIVED, first.text, body);
    }
    if (matches(&body, first, "0 ="))
        return REFUSE_AT(reader->diagnostic, line,
                         "'0=': feigen does not implement algebraic equations");
    const Keyword *keyword = find_keyword(first);
    if (keyword)
        return read_keyword_line(reader, keyword, first);
    return first.kind == TOKEN_NAME ? read_definition(reader, first)
                                    : refuse_statement(reader, first);
}
