/* The second pass: the formulas, in an order that leaves little to look up ahead. */
#include "base/decode.h"
#include "model/reader/reader.h"

fg_status reader_variable(Variable **variable, const Reader *reader, Span name) {
    const Symbol *symbol = scope_find(reader->scope, name);
    if (symbol && symbol->kind == SYMBOL_VARIABLE) {
        *variable = &reader->model->variables.items[symbol->index];
        return FG_OK;
    }
    if (symbol)
        return REFUSE_AT(reader->diagnostic, name, "'%s' is %s, not a variable with an equation",
                         span_quote(name), symbol_kind_name(symbol->kind));
    StringList known = {0};
    scope_names(&known, reader->scope, SYMBOL_VARIABLE);
    return REFUSE_AT(
        reader->diagnostic, name, "no equation defines a variable '%s'%s", span_quote(name),
        string_suggestion(reader->scope->arena, span_quote(name), known.items, known.count));
}

Quantity reader_output(const Reader *reader, const Symbol *aux) {
    const Symbol *namesake = scope_find(reader->scope, aux->name);
    Span name = aux->name;
    for (bool taken = namesake->kind == SYMBOL_VARIABLE || namesake->as_variable ||
                      span_is(name, "t");
         taken;) {
        SpanBuilder builder = span_builder(reader->source);
        span_append(&builder, name);
        span_append_instead(&builder, "_", name);
        name = span_finish(&builder);
        taken = scope_find(reader->scope, name) != NULL;
    }
    return (Quantity){span_copy(name), aux->value};
}

/* A parameter is a number that a sweep replaces, so it could not follow another one. */
static fg_status read_parameter(const Reader *reader, const Symbol *symbol) {
    Node *value = &reader->model->parameters.items[symbol->index].value;
    TRY(expression_read(value, (Parser){reader->scope, reader->diagnostic, .owner = symbol},
                        symbol->body));
    if (scope_facts(reader->scope, *value).reads == READS_PARAMETERS)
        return REFUSE_AT(reader->diagnostic, symbol->body,
                         "a parameter cannot follow another one when that is set or swept; "
                         "derive it on a line of its own: !%s=%s",
                         span_quote(symbol->name), span_quote(symbol->body));
    return expression_check(reader->scope, *value, symbol->body, 0, "a parameter's value",
                            reader->diagnostic);
}

static fg_status read_symbol(const Reader *reader, Symbol *symbol) {
    Scope *scope = reader->scope;
    if (symbol->kind == SYMBOL_PARAMETER)
        return read_parameter(reader, symbol);
    if (symbol->kind == SYMBOL_VARIABLE) {
        Variable *variable = &reader->model->variables.items[symbol->index];
        variable->initial = graph_constant(scope->graph, 0);
        return expression_read(&variable->rule,
                               (Parser){scope, reader->diagnostic, .owner = symbol}, symbol->body);
    }
    TRY(expression_define(scope, symbol, reader->diagnostic));
    if (symbol->kind == SYMBOL_AUX)
        PUSH(scope->arena, reader->model->aux, reader_output(reader, symbol));
    if (symbol->kind == SYMBOL_NUMBER || symbol->kind == SYMBOL_DERIVED)
        return expression_check(scope, symbol->value, symbol->body,
                                symbol->kind == SYMBOL_DERIVED ? READS_PARAMETERS | READS_ASSIGNED
                                                               : 0,
                                symbol_kind_name(symbol->kind), reader->diagnostic);
    return FG_OK;
}

fg_status read_definitions(Reader *reader) {
    static const SymbolKind order[SYMBOL_KINDS] = {
        SYMBOL_NUMBER,   SYMBOL_PARAMETER, SYMBOL_DERIVED, SYMBOL_INTERMEDIATE,
        SYMBOL_VARIABLE, SYMBOL_AUX,       SYMBOL_FUNCTION};
    Scope *scope = reader->scope;
    for (size_t k = 0; k < COUNT_OF(order); k++)
        for (size_t i = 0; i < scope->symbols[order[k]].count; i++)
            TRY(read_symbol(reader, scope->symbols[order[k]].items[i]));
    if (scope->symbols[SYMBOL_VARIABLE].count == 0)
        return REFUSE(reader->diagnostic,
                      "%s: the model has no equation; write x'=... for a flow, or x(t+1)=... for "
                      "a map",
                      decode_printable(scope->arena, reader->source->origin));
    for (size_t i = 0; i < reader->initials.count; i++) {
        const Item item = reader->initials.items[i];
        Variable *variable;
        TRY(reader_variable(&variable, reader, item.name));
        TRY(expression_restricted(&variable->initial, scope, item.value,
                                  READS_PARAMETERS | READS_ASSIGNED, "an initial value",
                                  reader->diagnostic));
    }
    return FG_OK;
}
