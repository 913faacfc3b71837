/* XPPAUT's `global` lines: global SIGN CONDITION {NAME=FORMULA; ...} */
#include "model/discrete.h"
#include "model/reader/bounds.h"
#include "model/reader/reader.h"

static Span without_braces(Span span) {
    span = span_trim(span);
    return span_starts(span, "{") && span_find(span, "}") + 1 == span.length
               ? span_slice(span, 1, span.length - 1)
               : span;
}

static fg_status read_sign(int *direction, Span *rest, const Reader *reader) {
    Token token = token_first(*rest);
    const bool negative = token_accept(&token, "-");
    if (!negative)
        token_accept(&token, "+");
    if (!span_is(token.text, "0") && !span_is(token.text, "1"))
        return REFUSE_AT(reader->diagnostic, token.text,
                         "a reset starts with its sign: 1 if the condition rises through 0, -1 if "
                         "it falls, or 0 for both, as in: global 1 v-1 {v=0}");
    *direction = (negative ? -1 : 1) * span_is(token.text, "1");
    *rest = token.rest;
    return FG_OK;
}

static fg_status read_actions(ItemList *actions, const Reader *reader, Span list) {
    for (size_t end; list.length > 0; list = span_from(list, end + 1)) {
        end = span_find(list, ";");
        const Span action = span_trim(span_slice(list, 0, end));
        const size_t equals = span_find(action, "=");
        if (action.length == 0)
            continue;
        if (equals == 0 || equals == action.length)
            return REFUSE_AT(reader->diagnostic, action, "expected NAME=FORMULA, but found '%s'",
                             span_quote(action));
        PUSH(reader->scope->arena, *actions,
             (Item){span_trim(span_slice(action, 0, equals)), span_from(action, equals + 1),
                    .has_value = true});
    }
    return FG_OK;
}

fg_status read_global(Reader *reader, Span line) {
    ResetText reset = {0};
    TRY(read_sign(&reset.direction, &line, reader));
    line = span_trim(line);
    size_t open = line.length;
    while (open > 0 && line.chars[open - 1] != '{')
        open--;
    if (open <= 1 || line.chars[line.length - 1] != '}')
        return REFUSE_AT(reader->diagnostic, line,
                         "expected a condition, then assignments in braces, as in: global 1 v-1 "
                         "{v=0; u=u+1}");
    reset.condition = without_braces(span_slice(line, 0, open - 1));
    TRY(read_actions(&reset.actions, reader, span_slice(line, open, line.length - 1)));
    if (reset.actions.count == 0)
        return REFUSE_AT(reader->diagnostic, span_from(line, open - 1),
                         "this reset assigns nothing");
    if (reader->resets.count == MAX_RESETS)
        return REFUSE_AT(reader->diagnostic, line, "the model passes the limit of %d resets",
                         MAX_RESETS);
    PUSH(reader->scope->arena, reader->resets, reset);
    return FG_OK;
}

/* XPPAUT's own targets, which steer its output and not the orbit. */
static bool is_run_control(const Reader *reader, Span name) {
    const bool halts = span_is(name, "arret");
    if (halts && scope_first_time(reader->scope, NOTICE_HALT))
        scope_warn(reader->scope, name, "XPPAUT would stop at 'arret', but feigen runs on");
    return halts || span_is(name, "out_put") || span_is(name, "no_interp");
}

fg_status declare_reset_targets(Reader *reader) {
    Model *model = reader->model;
    for (size_t r = 0; r < reader->resets.count; r++)
        for (size_t i = 0; i < reader->resets.items[r].actions.count; i++) {
            const Span name = reader->resets.items[r].actions.items[i].name;
            Symbol *symbol = scope_find(reader->scope, name);
            if (symbol && symbol->kind == SYMBOL_PARAMETER && !symbol->as_variable) {
                symbol->as_variable = model->variables.count;
                PUSH(reader->scope->arena, model->variables,
                     (Variable){span_copy(name), graph_constant(model->graph, 0),
                                graph_input(model->graph, symbol->index), .is_parameter = true});
            } else if (symbol ? symbol->kind != SYMBOL_PARAMETER : !is_run_control(reader, name)) {
                Variable *variable;
                TRY(reader_variable(&variable, reader, name));
            }
        }
    return FG_OK;
}

/* As in XPPAUT, a formula sees the variables that were assigned before it, and the old values of
 * everything else. */
static fg_status read_reset(const Reader *reader, const ResetText *text, Node *assigned) {
    Scope *scope = reader->scope;
    const Parser parser = {.scope = scope, .diagnostic = reader->diagnostic};
    Reset reset = {.direction = text->direction};
    TRY(expression_read(&reset.condition, parser, text->condition));
    scope->assigned = assigned;
    for (const Item *item = text->actions.items; item < text->actions.items + text->actions.count;
         item++) {
        const Symbol *symbol = scope_find(scope, item->name);
        Node value;
        TRY(expression_read(&value, parser, item->value));
        if (!symbol)
            continue;
        const bool is_variable = symbol->kind == SYMBOL_VARIABLE;
        PUSH(scope->arena, reset.actions,
             (ResetAction){is_variable ? symbol->index : symbol->as_variable, value});
        if (is_variable)
            assigned[symbol->index] = value;
    }
    scope->assigned = NULL;
    for (size_t i = 0; i < reset.actions.count; i++)
        assigned[reset.actions.items[i].variable] = NO_NODE;
    if (reset.direction == 0 && scope_facts(scope, reset.condition).reads & READS_STATE &&
        scope_first_time(scope, NOTICE_BOTH_WAYS))
        scope_warn(scope, text->condition,
                   "with sign 0 feigen resets at every crossing, but XPPAUT only where a step "
                   "lands exactly on 0");
    PUSH(scope->arena, reader->model->resets, reset);
    return FG_OK;
}

/* An initial value sees the parameters as they are before any reset. */
static void use_first_values(Model *model, Arena *arena) {
    const size_t n = model->variables.count;
    Node *initial = NEW(arena, Node, n);
    for (size_t i = 0; i < n; i++)
        initial[i] = model->variables.items[i].initial;
    const Formula formula = formula_new(arena, model->graph, initial, n);
    formula_substitute(initial, &formula, model_state_slot(model), initial, n);
    for (size_t i = 0; i < n; i++)
        model->variables.items[i].initial = initial[i];
}

fg_status read_resets(Reader *reader) {
    Model *model = reader->model;
    if (reader->resets.count == 0)
        return FG_OK;
    if (model->kind == MODEL_MAP)
        return REFUSE_AT(reader->diagnostic, reader->resets.items[0].condition,
                         "'global' is for flows; in a map, write the reset with if(...)then(...)"
                         "else(...)");
    Node *assigned = NEW(reader->scope->arena, Node, model->variables.count);
    for (size_t i = 0; i < reader->resets.count; i++)
        TRY(read_reset(reader, &reader->resets.items[i], assigned));
    use_first_values(model, reader->scope->arena);
    discrete_classify(model);
    return FG_OK;
}
