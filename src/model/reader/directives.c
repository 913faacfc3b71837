/* The `#:` lines, which hold what XPPAUT has no word for. */
#include "base/decode.h"
#include "model/reader/reader.h"

#include <math.h>
#include <string.h>

/* Segments `rest` at the first separator outside brackets, and tells whether there was one. */
static bool cut(Span *part, Span *rest, const char *separator) {
    Token token = token_first(*rest);
    for (ptrdiff_t depth = 0; token.kind != TOKEN_END; token = token_next(token)) {
        depth += span_is(token.text, "(") - span_is(token.text, ")");
        if (depth <= 0 && span_is(token.text, separator))
            break;
    }
    *part = span_until(*rest, token.text);
    *rest = span_trim(token.rest);
    return token.kind != TOKEN_END;
}

static fg_status cut_name(Span *name, Span *rest, const Reader *reader, const char *form) {
    const Span whole = *rest;
    if (!cut(name, rest, "=") || name->length == 0)
        return REFUSE_AT(reader->diagnostic, whole, "write '#: %s'", form);
    return FG_OK;
}

static fg_status read_any(const Reader *reader, Span text) {
    Node node;
    return expression_read(&node, (Parser){reader->scope, reader->diagnostic, .owner = NULL}, text);
}

/* An option's value is read without the model's names, so the same goes for its default. */
static fg_status read_constant(double *value, const Reader *reader, Span text) {
    Arena *scratch = arena_child(reader->scope->arena);
    const fg_status status = expression_number(value, scope_new(scratch, graph_new(scratch), NULL),
                                               text, "this value", reader->diagnostic);
    arena_free(scratch);
    return status;
}

/* title TEXT, as it was typed */
static fg_status read_title(const Reader *reader, Span rest) {
    Arena *arena = reader->scope->arena;
    const char *typed = reader->source->text + rest.offsets[0];
    reader->model->title = decode_printable(arena, string_trim(arena, typed, strcspn(typed, "\n")));
    return FG_OK;
}

/* exact VARIABLE = EXPRESSION */
static fg_status read_exact(const Reader *reader, Span rest) {
    Span name;
    Variable *variable;
    TRY(cut_name(&name, &rest, reader, "exact VARIABLE = FORMULA"));
    const size_t bracket = span_find(name, "(t)");
    TRY(reader_variable(&variable, reader,
                        bracket + 3 == name.length ? span_slice(name, 0, bracket) : name));
    if (variable->exact)
        return REFUSE_AT(reader->diagnostic, name, "'%s' already has an exact solution",
                         variable->name);
    return expression_restricted(
        &variable->exact, reader->scope, rest, READS_PARAMETERS | READS_INITIAL | READS_TIME,
        "an exact solution, which reads a start as x(0),", reader->diagnostic);
}

/* conserved NAME = EXPRESSION */
static fg_status read_conserved(const Reader *reader, Span rest) {
    Span name;
    Symbol *symbol;
    TRY(cut_name(&name, &rest, reader, "conserved NAME = FORMULA"));
    TRY(scope_declare(&symbol, reader->scope, SYMBOL_AUX, name, rest, reader->diagnostic));
    TRY(expression_define(reader->scope, symbol, reader->diagnostic));
    PUSH(reader->scope->arena, reader->model->conserved, reader_output(reader, symbol));
    return FG_OK;
}

static fg_status read_period(Node *period, const Reader *reader, Span text) {
    TRY(expression_restricted(period, reader->scope, text, READS_PARAMETERS, "a period",
                              reader->diagnostic));
    if (scope_facts(reader->scope, *period).value <= 0)
        return REFUSE_AT(reader->diagnostic, text, "a period must be above 0");
    return FG_OK;
}

/* A name of the model comes first. */
static bool says_none(const Reader *reader, Span text) {
    return span_is(text, "none") && !scope_find(reader->scope, text);
}

/* clock VARIABLE = none */
static fg_status read_clock(const Reader *reader, Span rest) {
    Span name;
    Variable *variable;
    TRY(cut_name(&name, &rest, reader, "clock VARIABLE = none"));
    TRY(reader_variable(&variable, reader, name));
    if (!span_is(rest, "none"))
        return REFUSE_AT(reader->diagnostic, rest,
                         "a clock is found from its equation; 'none' keeps it a variable");
    variable->refuses_clock = true;
    return FG_OK;
}

/* angle VARIABLE = PERIOD | none */
static fg_status read_angle(const Reader *reader, Span rest) {
    Span name;
    Variable *variable;
    TRY(cut_name(&name, &rest, reader, "angle VARIABLE = PERIOD"));
    TRY(reader_variable(&variable, reader, name));
    if (says_none(reader, rest)) {
        variable->angle_period = NO_NODE;
        variable->refuses_angle = true;
        return FG_OK;
    }
    return read_period(&variable->angle_period, reader, rest);
}

/* interval = LOW ":" HIGH, which leaves `rest` after a further ":" */
static fg_status read_interval(double ends[2], const Reader *reader, Span *rest) {
    const Span whole = *rest;
    Span low, high;
    if (!cut(&low, rest, ":"))
        return REFUSE_AT(reader->diagnostic, whole, "expected two ends, as in 0:1");
    cut(&high, rest, ":");
    TRY(read_constant(&ends[0], reader, low));
    TRY(read_constant(&ends[1], reader, high));
    if (ends[0] == ends[1])
        return REFUSE_AT(reader->diagnostic, whole, "this range is empty: its ends are equal");
    return FG_OK;
}

/* range LOW:HIGH */
static fg_status read_range(const Reader *reader, Span rest) {
    const Span whole = rest;
    double ends[2];
    TRY(read_interval(ends, reader, &rest));
    if (rest.length > 0 || ends[0] > ends[1])
        return REFUSE_AT(reader->diagnostic, whole, "write LOW:HIGH, with the lower end first");
    return FG_OK;
}

/* region VARIABLE = LOW:HIGH */
static fg_status read_region(const Reader *reader, Span rest) {
    Span name;
    Variable *variable;
    TRY(cut_name(&name, &rest, reader, "region VARIABLE = LOW:HIGH"));
    TRY(reader_variable(&variable, reader, name));
    return read_range(reader, rest);
}

static fg_status check_swept(const Reader *reader, Span name) {
    const Symbol *symbol = scope_find(reader->scope, name);
    if (symbol ? symbol->kind <= SYMBOL_VARIABLE : span_is(name, "dt"))
        return FG_OK;
    if (symbol)
        return REFUSE_AT(reader->diagnostic, name, "'%s' is %s; to sweep it, declare it with par",
                         span_quote(name), symbol_kind_name(symbol->kind));
    StringList known = {0};
    scope_names(&known, reader->scope, SYMBOL_PARAMETER);
    scope_names(&known, reader->scope, SYMBOL_VARIABLE);
    return REFUSE_AT(
        reader->diagnostic, name, "the model has no parameter or variable named '%s'%s",
        span_quote(name),
        string_suggestion(reader->scope->arena, span_quote(name), known.items, known.count));
}

/* sweep NAME = FROM:TO[:COUNT[:log]] | sweep NAME = A,B,C */
static fg_status read_sweep(const Reader *reader, Span rest) {
    Span name, part;
    double ends[2], value;
    TRY(cut_name(&name, &rest, reader, "sweep NAME = FROM:TO"));
    TRY(check_swept(reader, name));
    if (span_find(rest, ":") == rest.length) {
        for (bool more = true; more;) {
            more = cut(&part, &rest, ",");
            TRY(read_constant(&value, reader, part));
        }
        return FG_OK;
    }
    TRY(read_interval(ends, reader, &rest));
    if (rest.length == 0)
        return FG_OK;
    const bool scaled = cut(&part, &rest, ":");
    TRY(read_constant(&value, reader, part));
    if (value < 1 || value != floor(value))
        return REFUSE_AT(reader->diagnostic, part,
                         "the count of points must be a whole number above 0");
    if (scaled && !span_is(rest, "log"))
        return REFUSE_AT(reader->diagnostic, rest, "only 'log' may follow the count");
    if (scaled && (ends[0] <= 0 || ends[1] <= 0))
        return REFUSE_AT(reader->diagnostic, rest, "a log sweep needs both ends above 0");
    return FG_OK;
}

/* section LEFT [= RIGHT] */
static fg_status read_section(const Reader *reader, Span rest) {
    Span left;
    const bool equation = cut(&left, &rest, "=");
    TRY(read_any(reader, left));
    return equation ? read_any(reader, rest) : FG_OK;
}

/* direction up | down | both */
static fg_status read_direction(const Reader *reader, Span rest) {
    if (span_is(rest, "up") || span_is(rest, "down") || span_is(rest, "both"))
        return FG_OK;
    return REFUSE_AT(reader->diagnostic, rest, "a direction is up, down or both");
}

/* variable EXPRESSION */
static fg_status read_observable(const Reader *reader, Span rest) {
    Node node;
    return expression_observable(&node, reader->scope, rest, reader->diagnostic);
}

/* resets yes */
static fg_status read_resets_wanted(const Reader *reader, Span rest) {
    if (!span_is(rest, "yes"))
        return REFUSE_AT(reader->diagnostic, rest, "write 'resets yes' to sample at the resets");
    if (reader->model->resets.count == 0)
        return REFUSE_AT(reader->diagnostic, rest, "the model has no 'global' line to sample at");
    return FG_OK;
}

/* strobe PERIOD | none */
static fg_status read_strobe(const Reader *reader, Span rest) {
    Node period;
    reader->model->refuses_strobe = says_none(reader, rest);
    return reader->model->refuses_strobe ? FG_OK : read_period(&period, reader, rest);
}

/* transient DURATION */
static fg_status read_transient(const Reader *reader, Span rest) {
    double duration;
    TRY(read_constant(&duration, reader, rest));
    if (duration < 0)
        return REFUSE_AT(reader->diagnostic, rest, "a duration cannot be negative");
    if (reader->model->kind == MODEL_MAP && duration != floor(duration))
        return REFUSE_AT(reader->diagnostic, rest, "a map runs for a whole number of iterations");
    return FG_OK;
}

/* time DURATION */
static fg_status read_time(const Reader *reader, Span rest) {
    double duration;
    TRY(read_constant(&duration, reader, rest));
    if (duration == 0)
        return REFUSE_AT(reader->diagnostic, rest, "the time must be above 0");
    return read_transient(reader, rest);
}

typedef struct {
    const char *word;
    fg_status (*read)(const Reader *reader, Span rest);
    bool is_default; /* for the option of the same name */
    bool needs_flow;
} Directive;

static const Directive directives[] = {
    {"title", read_title, false, false},
    {"exact", read_exact, false, false},
    {"conserved", read_conserved, false, false},
    {"angle", read_angle, false, false},
    {"clock", read_clock, false, false},
    {"sweep", read_sweep, true, false},
    {"variable", read_observable, true, false},
    {"range", read_range, true, false},
    {"region", read_region, true, false},
    {"time", read_time, true, false},
    {"transient", read_transient, true, false},
    {"section", read_section, true, true},
    {"direction", read_direction, true, true},
    {"strobe", read_strobe, true, true},
    {"maxima", read_any, true, true},
    {"resets", read_resets_wanted, true, true},
};

static const char *without_spaces(Span span) {
    char *const chars = span_copy(span), *end = chars;
    for (size_t i = 0; i < span.length; i++)
        if (span.chars[i] != ' ')
            *end++ = span.chars[i];
    *end = '\0';
    return chars;
}

static fg_status read_directive(const Reader *reader, Span line) {
    const Token word = token_first(line);
    Span rest = span_trim(word.rest);
    if (span_starts(rest, "=") || span_starts(rest, ":"))
        rest = span_trim(span_from(rest, 1));
    const char *words[COUNT_OF(directives)];
    for (size_t i = 0; i < COUNT_OF(directives); i++) {
        const Directive *directive = &directives[i];
        words[i] = directive->word;
        if (!span_is(word.text, directive->word))
            continue;
        if (rest.length == 0)
            return REFUSE_AT(reader->diagnostic, rest, "'%s' needs a value", directive->word);
        if (directive->needs_flow && reader->model->kind == MODEL_MAP)
            return REFUSE_AT(reader->diagnostic, line, "'%s' is for flows, and this model is a map",
                             directive->word);
        TRY(directive->read(reader, rest));
        if (directive->is_default && !says_none(reader, rest))
            reader_suggest(reader, directive->word, without_spaces(rest));
        return FG_OK;
    }
    const char *typed = span_quote(word.text);
    const char *suggestion = string_suggestion(reader->scope->arena, typed, words, COUNT_OF(words));
    return REFUSE_AT(reader->diagnostic, line, "unknown '#:' word '%s'%s", typed,
                     *suggestion ? suggestion : "; a plain comment starts with # alone");
}

fg_status read_directives(Reader *reader) {
    for (size_t i = 0; i < reader->directives.count; i++)
        TRY(read_directive(reader, reader->directives.items[i]));
    return FG_OK;
}
