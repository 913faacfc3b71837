#include "model/reader/scope.h"

#include "base/decode.h"
#include "model/reader/bounds.h"
#include "model/reader/token.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

Scope *scope_new(Arena *arena, Graph *graph, Model *model) {
    Scope *scope = NEW(arena, Scope, 1);
    *scope = (Scope){.arena = arena, .graph = graph, .model = model, .bucket_count = 16};
    scope->buckets = NEW(arena, Symbol *, scope->bucket_count);
    scope_reset_limits(scope);
    return scope;
}

void scope_reset_limits(Scope *scope) {
    scope->expanded_bytes = 0;
    scope->node_limit = graph_size(scope->graph) + MAX_OPERATIONS;
}

fg_status scope_spend(Scope *scope, Span at, size_t bytes, size_t times, Diagnostic *diagnostic) {
    scope->expanded_bytes += (bytes + 1) * times;
    if (scope->expanded_bytes > MAX_EXPANDED_BYTES)
        return REFUSE_AT(diagnostic, at,
                         "with its arrays, sums and functions written out, the model passes the "
                         "limit of %d characters",
                         MAX_EXPANDED_BYTES);
    return FG_OK;
}

/* Aux values have buckets of their own, since `aux w=w` is how XPPAUT shows an intermediate. */
static Symbol **find_bucket(const Scope *scope, Span name, bool aux) {
    for (size_t hash = XXH3_64bits(name.chars, name.length);; hash++) {
        Symbol **bucket = &scope->buckets[hash & (scope->bucket_count - 1)];
        const Symbol *symbol = *bucket;
        if (!symbol || ((symbol->kind == SYMBOL_AUX) == aux && span_equal(symbol->name, name)))
            return bucket;
    }
}

Symbol *scope_find(const Scope *scope, Span name) {
    Symbol *symbol = *find_bucket(scope, name, false);
    return symbol ? symbol : *find_bucket(scope, name, true);
}

static void grow_buckets(Scope *scope) {
    scope->bucket_count *= 4;
    scope->buckets = NEW(scope->arena, Symbol *, scope->bucket_count);
    for (size_t kind = 0; kind < SYMBOL_KINDS; kind++)
        for (size_t i = 0; i < scope->symbols[kind].count; i++) {
            Symbol *symbol = scope->symbols[kind].items[i];
            *find_bucket(scope, symbol->name, kind == SYMBOL_AUX) = symbol;
        }
}

const char *symbol_kind_name(SymbolKind kind) {
    static const char *const names[SYMBOL_KINDS] = {
        "a parameter",           "a variable",   "a number",  "a derived parameter",
        "an intermediate value", "an aux value", "a function"};
    return names[kind];
}

static bool is_name(Span name, SymbolKind kind) {
    Token token = token_first(name);
    if (token.kind != TOKEN_NAME)
        return false;
    for (token = token_next(token); token.kind != TOKEN_END; token = token_next(token))
        if (kind != SYMBOL_AUX ||
            (token.kind == TOKEN_SIGN && !strchr(".()+-*/^'", token.text.chars[0])))
            return false;
    return true;
}

static fg_status check_name(SymbolKind kind, Span name, Diagnostic *diagnostic) {
    if (!is_name(name, kind))
        return REFUSE_AT(diagnostic, name,
                         "'%s' cannot be a name: use a letter, then letters, digits or _",
                         span_quote(name));
    if (name.length > MAX_NAME_BYTES)
        return REFUSE_AT(diagnostic, name, "this name is longer than the limit of %d bytes",
                         MAX_NAME_BYTES);
    if (kind == SYMBOL_AUX)
        return FG_OK;
    if (span_is(name, "t"))
        return REFUSE_AT(diagnostic, name,
                         "'t' is the time, and names ignore letter case; choose another name");
    if (span_is(name, "pi") || span_is(name, "if") || span_is(name, "then") ||
        span_is(name, "else"))
        return REFUSE_AT(diagnostic, name, "'%s' is built in; choose another name",
                         span_quote(name));
    return FG_OK;
}

static bool typed_alike(Span a, Span b) {
    const char *text = a.source->text;
    return strncmp(text + a.offsets[0], text + b.offsets[0], a.length) == 0;
}

fg_status scope_declare(Symbol **symbol, Scope *scope, SymbolKind kind, Span name, Span body,
                        Diagnostic *diagnostic) {
    TRY(check_name(kind, name, diagnostic));
    const Symbol *rival = *find_bucket(scope, name, kind == SYMBOL_AUX);
    if (rival)
        return REFUSE_AT(diagnostic, name, "'%s' is already defined, as %s on line %zu%s",
                         span_quote(name), symbol_kind_name(rival->kind),
                         span_line_number(rival->name),
                         typed_alike(rival->name, name) ? "" : " (names ignore letter case)");
    if (kind == SYMBOL_VARIABLE && scope->symbols[kind].count == MAX_VARIABLES)
        return REFUSE_AT(diagnostic, name, "the model passes the limit of %d variables",
                         MAX_VARIABLES);
    if (scope->symbol_count == MAX_NAMES)
        return REFUSE_AT(diagnostic, name, "the model passes the limit of %d names", MAX_NAMES);
    if (2 * ++scope->symbol_count > scope->bucket_count)
        grow_buckets(scope);
    *symbol = NEW(scope->arena, Symbol, 1);
    **symbol =
        (Symbol){.kind = kind, .index = scope->symbols[kind].count, .name = name, .body = body};
    *find_bucket(scope, name, kind == SYMBOL_AUX) = *symbol;
    PUSH(scope->arena, scope->symbols[kind], *symbol);
    return FG_OK;
}

void scope_names(StringList *names, const Scope *scope, SymbolKind kind) {
    for (size_t i = 0; i < scope->symbols[kind].count; i++)
        PUSH(scope->arena, *names, span_copy(scope->symbols[kind].items[i]->name));
}

static Facts input_facts(const Scope *scope, size_t slot) {
    const Model *model = scope->model;
    if (!model || slot >= model_slot_count(model))
        return (Facts){READS_STATE, NAN};
    if (slot >= model_state_slot(model))
        return (Facts){model->variables.items[slot - model_state_slot(model)].is_parameter
                           ? READS_ASSIGNED
                           : READS_STATE,
                       NAN};
    if (slot >= model_initial_slot(model))
        return (Facts){slot == model_time_slot(model) ? READS_TIME : READS_INITIAL, NAN};
    const Node value = model->parameters.items[slot].value;
    return (Facts){READS_PARAMETERS,
                   value < scope->facts.count ? scope->facts.items[value].value : (double)NAN};
}

/* A node's arguments come before it, so each node is looked at once. */
Facts scope_facts(Scope *scope, Node node) {
    while (scope->facts.count <= node) {
        const Operation operation = graph_operation(scope->graph, (Node)scope->facts.count);
        Facts facts = {0};
        double x[3] = {0};
        for (size_t i = 0; i < op_arity(operation.op); i++) {
            facts.reads |= scope->facts.items[operation.args[i]].reads;
            x[i] = scope->facts.items[operation.args[i]].value;
        }
        if (operation.op == OP_INPUT)
            facts = input_facts(scope, operation.index);
        else
            facts.value = operation_apply(&operation, x[0], x[1], x[2]);
        PUSH(scope->arena, scope->facts, facts);
    }
    return scope->facts.items[node];
}

void scope_warn(const Scope *scope, Span at, const char *format, ...) {
    if (!scope->reporter)
        return;
    char cause[DIAGNOSTIC_CAPACITY / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    reporter_warn(scope->reporter, "%s: %s", span_place(at), decode_printable(scope->arena, cause));
}

bool scope_first_time(Scope *scope, Notice notice) {
    const bool first = !scope->warned[notice];
    scope->warned[notice] = true;
    return first;
}
