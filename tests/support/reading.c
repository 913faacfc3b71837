#include "support/reading.h"

#include <criterion/criterion.h>
#include <string.h>

static Arena *arena;

void reading_begin(void) {
    arena = arena_new();
}

void reading_end(void) {
    arena_free(arena);
}

Arena *reading_arena(void) {
    return arena;
}

static void keep_warning(void *context, const char *message) {
    Reading *reading = context;
    PUSH(arena, reading->warnings, string_format(arena, "%s", message));
}

Reading reading_of(const char *text) {
    Reading reading = {.message = ""};
    const Reporter reporter = {.warn = keep_warning, .context = &reading};
    Diagnostic *diagnostic = NEW(arena, Diagnostic, 1);
    reading.status =
        model_parse(&reading.model, arena, text, "test", "test.ode", &reporter, diagnostic);
    reading.message = diagnostic->message;
    return reading;
}

Model *loaded(const char *text) {
    const Reading reading = reading_of(text);
    cr_assert_eq(reading.status, FG_OK, "%s", reading.message);
    cr_expect_eq(reading.warnings.count, 0, "%s",
                 reading.warnings.count ? reading.warnings.items[0] : "");
    return reading.model;
}

double value_in(Model *model, const char *expression) {
    Node node = NO_NODE;
    Diagnostic diagnostic;
    cr_assert_eq(model_expression(&node, model, expression, "test", &diagnostic), FG_OK, "%s",
                 diagnostic.message);
    return formula_value(model->graph, node, model_inputs(arena, model));
}

double rule_of(Model *model, const char *variable) {
    size_t index = 0;
    Diagnostic diagnostic;
    cr_assert_eq(model_find_variable(&index, model, variable, "test", &diagnostic), FG_OK, "%s",
                 diagnostic.message);
    return formula_value(model->graph, model->variables.items[index].rule,
                         model_inputs(arena, model));
}

void expect_refusal(const char *text, const char *cause) {
    const Reading reading = reading_of(text);
    const char *first_line = string_copy(arena, reading.message, strcspn(reading.message, "\n"));
    cr_expect(reading.status == FG_REFUSED && strstr(first_line, cause),
              "for \"%.200s\" expected \"%s\", but got \"%s\"", text, cause, reading.message);
}

Model *loaded_with_warning(const char *text, const char *cause) {
    const Reading reading = reading_of(text);
    cr_assert_eq(reading.status, FG_OK, "%s", reading.message);
    cr_assert_eq(reading.warnings.count, 1, "%zu warnings for %s", reading.warnings.count, text);
    cr_expect_not_null(strstr(reading.warnings.items[0], cause), "%s", reading.warnings.items[0]);
    return reading.model;
}
