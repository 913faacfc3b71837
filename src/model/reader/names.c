/* What a name or a call in a formula stands for. */
#include "model/reader/bounds.h"
#include "model/reader/builtin.h"
#include "model/reader/expression.h"

static const Binding *find_binding(const Binding *binding, Span name) {
    for (; binding; binding = binding->outer)
        if (span_equal(binding->name, name))
            return binding;
    return NULL;
}

static bool is_pi(Span name) {
    return span_is(name, "pi") || span_is(name, "π");
}

static fg_status refuse_unknown(const Parser *parser, Span name, bool called) {
    const Scope *scope = parser->scope;
    if (span_is(name, "nan") || span_is(name, "inf") || span_is(name, "infinity"))
        return REFUSE_AT(parser->diagnostic, name, "%s is not a finite number",
                         span_is(name, "nan") ? "NaN" : "infinity");
    if (span_is(name, "e") && !called)
        return REFUSE_AT(parser->diagnostic, name,
                         "unknown name 'e'; for a power of Euler's number write exp(x)");
    StringList known = {0};
    for (const Binding *binding = parser->bindings; binding; binding = binding->outer)
        PUSH(scope->arena, known, span_copy(binding->name));
    for (SymbolKind kind = 0; kind < SYMBOL_KINDS; kind++)
        if ((kind == SYMBOL_FUNCTION) == called)
            scope_names(&known, scope, kind);
    for (size_t i = 0; called && i < builtin_count; i++)
        PUSH(scope->arena, known, builtins[i].name);
    for (size_t cut = 1; cut < name.length && cut <= MAX_NAME_BYTES && !called; cut++) {
        const Span left = span_slice(name, 0, cut), right = span_from(name, cut);
        if (scope_find(scope, left) && scope_find(scope, right))
            return REFUSE_AT(parser->diagnostic, name, "unknown name '%s'; did you mean %s*%s?",
                             span_quote(name), span_quote(left), span_quote(right));
    }
    if (!scope->model && !called)
        return REFUSE_AT(parser->diagnostic, name,
                         "unknown name '%s': expected a number, or a constant such as 2*pi",
                         span_quote(name));
    if (name.length == 1 && !called)
        return REFUSE_AT(parser->diagnostic, name,
                         "unknown name '%s'; if it is a parameter, add: par %s=VALUE",
                         span_quote(name), span_quote(name));
    return REFUSE_AT(parser->diagnostic, name, "unknown %s '%s'%s", called ? "function" : "name",
                     span_quote(name),
                     string_suggestion(scope->arena, span_quote(name), known.items, known.count));
}

/* Reads a function's body with its arguments bound to `values`. */
static fg_status expand_function(Node *node, const Parser *caller, Symbol *function,
                                 const Node *values) {
    Binding *bindings = NEW(caller->scope->arena, Binding, function->arguments.count);
    Parser parser = {caller->scope, caller->diagnostic, .owner = caller->owner};
    for (size_t i = 0; i < function->arguments.count; i++) {
        bindings[i] = (Binding){function->arguments.items[i], values[i], parser.bindings};
        parser.bindings = &bindings[i];
    }
    function->reading = true;
    const fg_status status = expression_read(node, parser, function->body);
    function->reading = false;
    return status;
}

fg_status expression_define(Scope *scope, Symbol *symbol, Diagnostic *diagnostic) {
    const Parser parser = {scope, diagnostic, .owner = symbol};
    if (symbol->kind == SYMBOL_FUNCTION) { /* Only to find faults in one that is never called. */
        Node values[MAX_ARGUMENTS], ignored;
        for (size_t i = 0; i < MAX_ARGUMENTS; i++)
            values[i] = graph_constant(scope->graph, 0);
        scope->without_values = true;
        const fg_status status = expand_function(&ignored, &parser, symbol, values);
        scope->without_values = false;
        return status;
    }
    if (symbol->value != NO_NODE)
        return FG_OK;
    Node value = NO_NODE;
    symbol->reading = true;
    const fg_status status = expression_read(&value, parser, symbol->body);
    symbol->reading = false;
    TRY(status);
    symbol->value = value;
    return FG_OK;
}

/* XPPAUT evaluates each kind of definition from the top down. */
static void warn_if_stale(const Parser *parser, const Symbol *symbol, Span name) {
    const Symbol *owner = parser->owner;
    if (owner && owner->kind == symbol->kind && owner->index < symbol->index &&
        (symbol->kind == SYMBOL_INTERMEDIATE || symbol->kind == SYMBOL_DERIVED) &&
        scope_first_time(parser->scope, NOTICE_STALE_VALUE))
        scope_warn(parser->scope, name,
                   "'%s' is used above its definition; feigen takes its present value, but "
                   "XPPAUT would take a stale one",
                   span_quote(symbol->name));
}

static fg_status symbol_value(Node *node, const Parser *parser, Symbol *symbol, Span name) {
    Scope *scope = parser->scope;
    if (symbol->kind == SYMBOL_PARAMETER || symbol->kind == SYMBOL_VARIABLE) {
        const bool is_variable = symbol->kind == SYMBOL_VARIABLE;
        const size_t index = symbol->as_variable ? symbol->as_variable : symbol->index;
        const size_t first =
            is_variable || symbol->as_variable ? model_state_slot(scope->model) : 0;
        *node = is_variable && scope->assigned && scope->assigned[index]
                    ? scope->assigned[index]
                    : graph_input(scope->graph, first + index);
        return FG_OK;
    }
    if (symbol->kind == SYMBOL_FUNCTION) {
        const bool of_time =
            symbol->arguments.count == 1 && span_is(symbol->arguments.items[0], "t");
        return REFUSE_AT(parser->diagnostic, name, "'%s' is a function: write %s(%s)%s",
                         span_quote(name), span_quote(name), of_time ? "t" : "...",
                         of_time ? "; feigen does not implement Volterra equations" : "");
    }
    if (symbol->reading && parser->owner == symbol)
        return REFUSE_AT(parser->diagnostic, name,
                         "circular definition: '%s' depends on itself; for a map write %s(t+1)=",
                         span_quote(symbol->name), span_quote(symbol->name));
    if (symbol->reading)
        return REFUSE_AT(parser->diagnostic, name, "circular definition: '%s' depends on itself",
                         span_quote(symbol->name));
    warn_if_stale(parser, symbol, name);
    TRY(expression_define(scope, symbol, parser->diagnostic));
    *node = symbol->value;
    return FG_OK;
}

/* arguments = "(" [expression ("," expression)*] ")" */
static fg_status parse_arguments(Node *values, Parser *parser, Span name, size_t arity) {
    const Token opening = parser->token;
    parser->token = token_next(opening);
    size_t count = 0;
    for (bool more = !span_is(parser->token.text, ")"); more; count++) {
        Node surplus;
        TRY(parse_expression(count < arity ? &values[count] : &surplus, parser));
        more = token_accept(&parser->token, ",");
    }
    TRY(parse_closing(parser, opening, opening.text));
    if (count != arity)
        return REFUSE_AT(parser->diagnostic, name, "'%s' takes %zu argument%s, not %zu",
                         span_quote(name), arity, arity == 1 ? "" : "s", count);
    return FG_OK;
}

/* sum = "sum" "(" FIRST "," LAST ")" "of" bracketed, in which i' counts */
static fg_status parse_series(Node *node, Parser *parser, Span name) {
    Graph *graph = parser->scope->graph;
    Node ends[2] = {NO_NODE};
    long first, last;
    TRY(parse_arguments(ends, parser, name, 2));
    TRY(expression_whole(&first, parser, ends[0], name));
    TRY(expression_whole(&last, parser, ends[1], name));
    if (!token_accept(&parser->token, "of"))
        return REFUSE_AT(parser->diagnostic, parser->token.text, "write sum(FIRST,LAST)of(TERM)");
    if (last < first || last - first >= MAX_REPEATS)
        return REFUSE_AT(parser->diagnostic, name, "a sum needs from 1 to %d terms, not %ld",
                         MAX_REPEATS, last - first + 1);
    Parser term = *parser;
    for (long i = first; i <= last; i++) {
        term.token = parser->token;
        term.sum_index = graph_constant(graph, (double)i);
        Node value;
        TRY(parse_bracketed(&value, &term));
        TRY(scope_spend(parser->scope, name, (size_t)(term.token.text.chars - name.chars), 1,
                        parser->diagnostic));
        *node = i == first ? value : graph_op2(graph, OP_ADD, *node, value);
    }
    parser->token = term.token;
    return FG_OK;
}

/* shift = "shift" "(" NAME "," COUNT ")": what is defined COUNT places after NAME */
static fg_status parse_shift(Node *node, Parser *parser, Span name) {
    const Token opening = parser->token, base = token_next(opening);
    const Symbol *symbol = scope_find(parser->scope, base.text);
    parser->token = token_next(base);
    if (!symbol || symbol->kind == SYMBOL_FUNCTION || !token_accept(&parser->token, ","))
        return REFUSE_AT(parser->diagnostic, base.text,
                         "write shift(NAME,COUNT), with a name that the model defines");
    Node offset;
    long count;
    TRY(parse_expression(&offset, parser));
    TRY(parse_closing(parser, opening, opening.text));
    TRY(expression_whole(&count, parser, offset, name));
    const long index = (long)symbol->index + count;
    if (index < 0 || (size_t)index >= parser->scope->symbols[symbol->kind].count)
        return REFUSE_AT(parser->diagnostic, name, "nothing is defined %ld places from '%s'", count,
                         span_quote(base.text));
    return symbol_value(node, parser, parser->scope->symbols[symbol->kind].items[index], name);
}

/* x(t) is x, and x(0) its initial value. */
static fg_status parse_variable_at(Node *node, Parser *parser, Symbol *variable, Span name) {
    Token token = token_next(parser->token);
    const bool now = span_is(token.text, "t"), initial = span_is(token.text, "0");
    token = token_next(token);
    if (now && (span_is(token.text, "-") || span_is(token.text, "+")))
        return REFUSE_AT(parser->diagnostic, name,
                         "feigen does not implement delay equations; in a map, keep the earlier "
                         "value in a variable: old(t+1)=%s",
                         span_quote(name));
    if (!(now || initial) || !token_accept(&token, ")"))
        return symbol_value(node, parser, variable, name);
    parser->token = token;
    if (now)
        return symbol_value(node, parser, variable, name);
    if (!parser->reads_initial)
        return REFUSE_AT(parser->diagnostic, name,
                         "%s(0) can be read only in a '#: exact' line; make it a parameter",
                         span_quote(name));
    *node = graph_input(parser->scope->graph,
                        model_initial_slot(parser->scope->model) + variable->index);
    return FG_OK;
}

/* call = NAME arguments | sum | shift */
static fg_status parse_call(Node *node, Parser *parser, Symbol *symbol, Span name) {
    Node values[MAX_ARGUMENTS] = {NO_NODE};
    if (symbol && symbol->kind == SYMBOL_FUNCTION) {
        if (symbol->reading)
            return REFUSE_AT(parser->diagnostic, name,
                             "recursive function: '%s' calls itself, directly or through others",
                             span_quote(name));
        TRY(parse_arguments(values, parser, name, symbol->arguments.count));
        return expand_function(node, parser, symbol, values);
    }
    const Builtin *builtin = builtin_find(name);
    if (builtin) {
        TRY(parse_arguments(values, parser, name, builtin->arity));
        *node = builtin_apply(builtin, parser->scope->graph, values[0], values[1]);
        return FG_OK;
    }
    if (span_is(name, "sum"))
        return parse_series(node, parser, name);
    if (span_is(name, "shift"))
        return parse_shift(node, parser, name);
    if (builtin_missing(name))
        return REFUSE_AT(parser->diagnostic, name, "'%s': feigen does not implement %s",
                         span_quote(name), builtin_missing(name));
    if (symbol && symbol->kind == SYMBOL_VARIABLE)
        return parse_variable_at(node, parser, symbol, name);
    if (symbol || find_binding(parser->bindings, name) || is_pi(name) || span_is(name, "t"))
        return REFUSE_AT(parser->diagnostic, parser->token.text,
                         "'%s' is not a function, and a product needs a *: write %s*(...)",
                         span_quote(name), span_quote(name));
    return refuse_unknown(parser, name, true);
}

/* name = call | NAME | "i'" */
fg_status parse_name(Node *node, Parser *parser) {
    Scope *scope = parser->scope;
    const Span name = parser->token.text;
    parser->token = token_next(parser->token);
    const Span next = parser->token.text;
    Symbol *symbol = scope_find(scope, name);
    if (symbol && symbol->kind == SYMBOL_AUX && (is_pi(name) || span_is(name, "t")))
        symbol = NULL;
    if (span_is(next, "("))
        return parse_call(node, parser, symbol, name);
    if (span_is(name, "int") && (span_is(next, "{") || span_is(next, "[")))
        return REFUSE_AT(parser->diagnostic, name,
                         "'int': feigen does not implement Volterra equations");
    const Binding *binding = find_binding(parser->bindings, name);
    if (parser->sum_index && span_is(name, "i") && token_accept(&parser->token, "'"))
        *node = parser->sum_index;
    else if (binding)
        *node = binding->value;
    else if (symbol)
        return symbol_value(node, parser, symbol, name);
    else if (is_pi(name))
        *node = graph_pi(scope->graph);
    else if (span_is(name, "t") && scope->model)
        *node = graph_input(scope->graph, model_time_slot(scope->model));
    else if (builtin_find(name))
        return REFUSE_AT(parser->diagnostic, name, "'%s' is a function: write %s(...)",
                         span_quote(name), span_quote(name));
    else
        return refuse_unknown(parser, name, false);
    return FG_OK;
}
