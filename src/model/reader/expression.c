#include "model/reader/expression.h"

#include "model/reader/bounds.h"
#include "model/reader/builtin.h"

#include <math.h>

/* The loosest operator outside an operand's brackets. XPPAUT ranks a comparison with ^, & with *
 * and | with +, so beside those, some shapes have two readings. */
typedef enum { ATOM, POWER, SIGNED_ATOM, SIGNED, PRODUCT, SUM, LOGIC } Shape;

typedef struct {
    Node node;
    Shape shape;
} Operand;

static bool at(const Parser *parser, const char *chars) {
    return span_is(parser->token.text, chars);
}

static Span advance(Parser *parser) {
    const Span text = parser->token.text;
    parser->token = token_next(parser->token);
    return text;
}

static fg_status refuse_token(const Parser *parser, const char *expected) {
    static const struct {
        const char *sign, *advice;
    } slips[] = {{"%", "for a remainder write mod(a,b), and start a comment with #"},
                 {"=", "to compare write ==, and give each definition its own line"},
                 {";", "in a file, give each statement its own line"},
                 {"[", "[ ] hold an array's index; group with ( )"},
                 {"{", "group with ( )"},
                 {"'", "a derivative cannot be read in a formula; name its right-hand side"},
                 {"!", "write not(a) to negate a condition"},
                 {"|", "write abs(x) for an absolute value"},
                 {"√", "write sqrt(x)"},
                 {")", "no bracket is open here, or a value is missing before it"}};
    const Span text = parser->token.text;
    if (parser->token.kind == TOKEN_END)
        return REFUSE_AT(parser->diagnostic, text, "expected %s, but the formula ends", expected);
    for (size_t i = 0; i < COUNT_OF(slips); i++)
        if (span_is(text, slips[i].sign))
            return REFUSE_AT(parser->diagnostic, text, "unexpected '%s': %s", slips[i].sign,
                             slips[i].advice);
    return REFUSE_AT(parser->diagnostic, text, "expected %s, but found '%s'", expected,
                     span_quote(text));
}

fg_status parse_closing(Parser *parser, Token opening, Span last) {
    if (token_accept(&parser->token, ")"))
        return FG_OK;
    if (parser->token.kind == TOKEN_END)
        return REFUSE_AT(parser->diagnostic, opening.text, "this bracket is never closed");
    TRY(token_check_comma(span_until(last, parser->token.text), parser->token, parser->diagnostic));
    return refuse_token(parser, "an operator or ')'");
}

/* bracketed = "(" expression ")" */
fg_status parse_bracketed(Node *node, Parser *parser) {
    const Token opening = parser->token;
    if (!token_accept(&parser->token, "("))
        return refuse_token(parser, "'('");
    TRY(parse_expression(node, parser));
    return parse_closing(parser, opening, opening.text);
}

/* conditional = "if" bracketed "then" bracketed "else" bracketed */
static fg_status parse_conditional(Node *node, Parser *parser) {
    static const char *const words[] = {"if", "then", "else"};
    Node parts[3] = {NO_NODE};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (!token_accept(&parser->token, words[i]) || !at(parser, "("))
            return REFUSE_AT(parser->diagnostic, parser->token.text,
                             "write if(CONDITION)then(VALUE)else(VALUE), with all three brackets");
        TRY(parse_bracketed(&parts[i], parser));
    }
    *node = graph_op3(parser->scope->graph, OP_SELECT, parts[0], parts[1], parts[2]);
    return FG_OK;
}

static fg_status parse_number(Node *node, Parser *parser) {
    const Span text = advance(parser);
    *node = graph_decimal(parser->scope->graph, span_copy(text));
    if (isinf(graph_operation(parser->scope->graph, *node).value))
        return REFUSE_AT(parser->diagnostic, text, "%s is too large for double precision",
                         span_quote(text));
    return FG_OK;
}

/* Two values side by side: 2x, r x, x (1-x). */
static fg_status check_juxtaposition(const Parser *parser, Span first) {
    const Token next = parser->token;
    if (next.kind != TOKEN_NAME && next.kind != TOKEN_NUMBER && !at(parser, "("))
        return FG_OK;
    if (next.kind == TOKEN_NUMBER || at(parser, "then") || at(parser, "else") ||
        at(parser, "and") || at(parser, "or") || at(parser, "mod"))
        return REFUSE_AT(parser->diagnostic, next.text,
                         "expected an operator (+ - * / ^ < > == & |) before '%s'",
                         span_quote(next.text));
    return REFUSE_AT(parser->diagnostic, next.text, "a product needs a *: write %s*%s%s",
                     span_quote(span_until(first, next.text)), span_quote(next.text),
                     at(parser, "(") ? "...)" : "");
}

/* primary = number | bracketed | conditional | name */
static fg_status parse_primary(Node *node, Parser *parser) {
    Scope *scope = parser->scope;
    const Span first = parser->token.text;
    if (scope->nesting == MAX_NESTING)
        return REFUSE_AT(parser->diagnostic, first,
                         "brackets, calls and definitions pass the limit of %d levels of nesting",
                         MAX_NESTING);
    if (graph_size(scope->graph) > scope->node_limit)
        return REFUSE_AT(parser->diagnostic, first, "the model passes the limit of %d operations",
                         MAX_OPERATIONS);
    if (parser->token.kind != TOKEN_NUMBER && parser->token.kind != TOKEN_NAME && !at(parser, "("))
        return refuse_token(parser, "a number, a name or '('");
    scope->nesting++;
    const fg_status status = parser->token.kind == TOKEN_NUMBER ? parse_number(node, parser)
                             : at(parser, "(")                  ? parse_bracketed(node, parser)
                             : at(parser, "if")                 ? parse_conditional(node, parser)
                                                                : parse_name(node, parser);
    scope->nesting--;
    TRY(status);
    return check_juxtaposition(parser, first);
}

/* signs = ("+" | "-")*, which tells whether they negate */
static bool parse_signs(Parser *parser) {
    bool negative = false;
    while (at(parser, "+") || at(parser, "-"))
        negative ^= span_is(advance(parser), "-");
    return negative;
}

static bool at_power(const Parser *parser) {
    return at(parser, "^") || at(parser, "**");
}

/* factor = signs primary [("^" | "**") signs primary] */
static fg_status parse_factor(Operand *out, Parser *parser) {
    Graph *graph = parser->scope->graph;
    const bool negative = parse_signs(parser);
    /* XPPAUT ranks `not` as a sign. */
    *out = (Operand){NO_NODE, negative || at(parser, "not") ? SIGNED_ATOM : ATOM};
    TRY(parse_primary(&out->node, parser));
    if (at_power(parser)) {
        advance(parser);
        const bool reciprocal = parse_signs(parser);
        Node exponent = NO_NODE;
        TRY(parse_primary(&exponent, parser));
        if (at_power(parser))
            return REFUSE_AT(parser->diagnostic, parser->token.text,
                             "a^b^c has two readings; add brackets: (a^b)^c as XPPAUT reads it, "
                             "or a^(b^c)");
        out->node = builtin_power(graph, out->node,
                                  reciprocal ? graph_op1(graph, OP_NEG, exponent) : exponent);
        out->shape = negative ? SIGNED : POWER;
    }
    if (negative)
        out->node = graph_op1(graph, OP_NEG, out->node);
    return FG_OK;
}

/* product = factor (("*" | "/") factor)* */
static fg_status parse_product(Operand *out, Parser *parser) {
    TRY(parse_factor(out, parser));
    while (at(parser, "*") || at(parser, "/")) {
        const Op op = span_is(advance(parser), "*") ? OP_MUL : OP_DIV;
        Operand right = {0};
        TRY(parse_factor(&right, parser));
        *out = (Operand){graph_op2(parser->scope->graph, op, out->node, right.node), PRODUCT};
    }
    return FG_OK;
}

/* sum = product (("+" | "-") product)* */
static fg_status parse_sum(Operand *out, Parser *parser) {
    TRY(parse_product(out, parser));
    while (at(parser, "+") || at(parser, "-")) {
        const Op op = span_is(advance(parser), "+") ? OP_ADD : OP_SUB;
        Operand right = {0};
        TRY(parse_product(&right, parser));
        *out = (Operand){graph_op2(parser->scope->graph, op, out->node, right.node), SUM};
    }
    return FG_OK;
}

static fg_status refuse_two_readings(const Parser *parser, Span sign, Span side) {
    return REFUSE_AT(parser->diagnostic, sign,
                     "this has two readings, as XPPAUT applies '%s' before the arithmetic beside "
                     "it; add brackets, as in (%s)",
                     span_quote(sign), span_quote(side));
}

static bool at_comparison(const Parser *parser) {
    return parser->token.kind == TOKEN_SIGN &&
           (at(parser, "<") || at(parser, "<=") || at(parser, ">") || at(parser, ">=") ||
            at(parser, "==") || at(parser, "!="));
}

static Node compare(Graph *graph, Span sign, Node a, Node b) {
    const Op order = sign.length == 1 ? OP_LESS : OP_LESS_EQUAL;
    switch (sign.chars[0]) {
    case '<': return graph_op2(graph, order, a, b);
    case '>': return graph_op2(graph, order, b, a);
    case '=': return graph_op2(graph, OP_EQUAL, a, b);
    default: return builtin_not(graph, graph_op2(graph, OP_EQUAL, a, b));
    }
}

/* comparison = sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum] */
static fg_status parse_comparison(Operand *out, Parser *parser) {
    const Span first = parser->token.text;
    TRY(parse_sum(out, parser));
    if (!at_comparison(parser))
        return FG_OK;
    const Span sign = advance(parser), second = parser->token.text;
    if (out->shape > POWER)
        return refuse_two_readings(parser, sign, span_until(first, sign));
    Operand right = {0};
    TRY(parse_sum(&right, parser));
    if (right.shape != ATOM && right.shape != SIGNED_ATOM)
        return refuse_two_readings(parser, sign, span_until(second, parser->token.text));
    if (at_comparison(parser))
        return REFUSE_AT(parser->diagnostic, parser->token.text,
                         "a<b<c has two readings; add brackets: (a<b)&(b<c)");
    *out = (Operand){compare(parser->scope->graph, sign, out->node, right.node), POWER};
    return FG_OK;
}

/* conjunction = comparison ("&" comparison)* */
static fg_status parse_conjunction(Operand *out, Parser *parser) {
    const Span first = parser->token.text;
    TRY(parse_comparison(out, parser));
    while (at(parser, "&") || at(parser, "&&")) {
        const Span sign = advance(parser), second = parser->token.text;
        if (out->shape == SUM)
            return refuse_two_readings(parser, sign, span_until(first, sign));
        Operand right = {0};
        TRY(parse_comparison(&right, parser));
        if (right.shape >= PRODUCT)
            return refuse_two_readings(parser, sign, span_until(second, parser->token.text));
        *out = (Operand){builtin_and(parser->scope->graph, out->node, right.node), LOGIC};
    }
    return FG_OK;
}

/* expression = conjunction ("|" conjunction)* */
fg_status parse_expression(Node *node, Parser *parser) {
    Operand operand = {0};
    TRY(parse_conjunction(&operand, parser));
    *node = operand.node;
    while (at(parser, "|") || at(parser, "||")) {
        const Span sign = advance(parser), second = parser->token.text;
        TRY(parse_conjunction(&operand, parser));
        if (operand.shape == SUM)
            return refuse_two_readings(parser, sign, span_until(second, parser->token.text));
        *node = builtin_or(parser->scope->graph, *node, operand.node);
    }
    return FG_OK;
}

fg_status expression_read(Node *node, Parser parser, Span text) {
    TRY(scope_spend(parser.scope, text, text.length, 1, parser.diagnostic));
    parser.token = token_first(text);
    TRY(parse_expression(node, &parser));
    if (parser.token.kind == TOKEN_END)
        return FG_OK;
    TRY(token_check_comma(span_until(text, parser.token.text), parser.token, parser.diagnostic));
    return refuse_token(&parser, "an operator or the end of the formula");
}

fg_status expression_observable(Node *node, Scope *scope, Span text, Diagnostic *diagnostic) {
    const Span name = {.chars = "interval", .length = sizeof "interval" - 1, .source = text.source};
    const Binding interval = {
        name, .value = graph_input(scope->graph, model_interval_slot(scope->model))};
    const bool is_free = scope->model->kind == MODEL_FLOW && !scope_find(scope, name);
    return expression_read(
        node, (Parser){scope, diagnostic, .bindings = is_free ? &interval : NULL}, text);
}

fg_status expression_check(Scope *scope, Node node, Span text, unsigned allowed, const char *what,
                           Diagnostic *diagnostic) {
    const Facts facts = scope_facts(scope, node);
    const unsigned barred = facts.reads & ~allowed;
    if (barred)
        return REFUSE_AT(diagnostic, text, "%s cannot depend on %s", what,
                         barred & READS_STATE      ? "the variables"
                         : barred & READS_TIME     ? "the time"
                         : barred & READS_ASSIGNED ? "a parameter that a reset assigns"
                                                   : "parameters");
    if (!(facts.reads & ~(unsigned)READS_PARAMETERS) && !isfinite(facts.value))
        return REFUSE_AT(diagnostic, text, "%s is %s", what,
                         isnan(facts.value) ? "not a number (NaN)" : "infinite");
    return FG_OK;
}

fg_status expression_restricted(Node *node, Scope *scope, Span text, unsigned allowed,
                                const char *what, Diagnostic *diagnostic) {
    const Parser parser = {
        .scope = scope, .diagnostic = diagnostic, .reads_initial = allowed & READS_INITIAL};
    TRY(expression_read(node, parser, text));
    return expression_check(scope, *node, text, allowed, what, diagnostic);
}

fg_status expression_number(double *value, Scope *scope, Span text, const char *what,
                            Diagnostic *diagnostic) {
    Node node;
    TRY(expression_restricted(&node, scope, text, 0, what, diagnostic));
    *value = scope_facts(scope, node).value;
    return FG_OK;
}

fg_status expression_whole(long *value, const Parser *parser, Node node, Span place) {
    *value = 0;
    if (parser->scope->without_values)
        return FG_OK;
    const Facts facts = scope_facts(parser->scope, node);
    if (facts.reads)
        return REFUSE_AT(parser->diagnostic, place,
                         "an index must be fixed when the model is read: use digits, or a name "
                         "from a 'number' line above");
    if (facts.value != floor(facts.value) || fabs(facts.value) > 1e9)
        return REFUSE_AT(parser->diagnostic, place,
                         "an index must be a whole number up to 1e9 in size, but this is %s",
                         number_text(facts.value).chars);
    *value = (long)facts.value;
    return FG_OK;
}
