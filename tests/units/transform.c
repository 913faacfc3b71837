#include "units/transform.h"

#include "model/catalog.h"
#include "model/query.h"
#include "numerics/random.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define FORMAT(...) string_format(scratch_arena, __VA_ARGS__)
#define NUMBER(value) string_clone(scratch_arena, number_text(value).chars)

typedef struct {
    uint64_t seed, count;
} Draws;

static size_t draw_below(Draws *draws, size_t bound) {
    return (size_t)(random_uniform(draws->seed, draws->count++) * (double)bound);
}

static double draw_factor(Draws *draws, int decades) {
    return number_decimal(1, (int)draw_below(draws, 2 * (size_t)decades + 1) - decades);
}

static const char *word_at(const char *text) {
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return string_copy(scratch_arena, text, length);
}

static const VariableChange *variable_named(const Transformed *change, const char *name) {
    for (size_t i = 0; i < change->count; i++)
        if (string_equal(change->variables[i].old_name, name))
            return &change->variables[i];
    return NULL;
}

static const char *old_value(const Transformed *change, const char *name) {
    const VariableChange *variable = variable_named(change, name);
    if (variable && variable->shift != 0)
        return FORMAT("((%s - (%s))/%s)", variable->name, NUMBER(variable->shift),
                      NUMBER(variable->scale));
    if (variable)
        return FORMAT("(%s/%s)", variable->name, NUMBER(variable->scale));
    if (change->parameter && string_equal(name, change->parameter))
        return FORMAT("(%s/%s)", name, NUMBER(change->parameter_scale));
    if (string_equal(name, "t") && change->time_scale != 1)
        return FORMAT("(t/%s)", NUMBER(change->time_scale));
    return name;
}

static const char *new_value(const VariableChange *variable, const char *old) {
    return FORMAT("%s*(%s) + (%s)", NUMBER(variable->scale), old, NUMBER(variable->shift));
}

/* `arguments` are those of the function whose body this is. */
static const char *substitute(const Transformed *change, const char *old, StringList arguments) {
    Text text = text_new(scratch_arena);
    while (*old) {
        const char *word = word_at(old);
        bool is_argument = false;
        for (size_t i = 0; i < arguments.count; i++)
            is_argument |= string_equal(arguments.items[i], word);
        if (*word)
            text_printf(&text, "%s", is_argument ? word : old_value(change, word));
        else
            text_append(&text, old, 1);
        old += size_max(strlen(word), 1);
    }
    return text.chars;
}

const char *transform_formula(const Transformed *change, const char *old) {
    return substitute(change, old, (StringList){0});
}

static const char *between(const char *text, char open, char close) {
    const char *start = strchr(text, open) + 1;
    return string_trim(scratch_arena, start, (size_t)(strchr(start, close) - start));
}

static const char *rewrite_sweep(const Transformed *change, const char *line, const char *name) {
    if (!change->parameter || !string_equal(name, change->parameter))
        return line;
    const StringList parts = string_split(scratch_arena, strchr(line, '=') + 1, ':');
    Text range = text_new(scratch_arena);
    for (size_t i = 0; i < parts.count; i++)
        text_add_item(&range, ":",
                      i < 2 ? FORMAT("(%s)*%s", parts.items[i], NUMBER(change->parameter_scale))
                            : parts.items[i]);
    return FORMAT("#: sweep %s = %s", name, range.chars);
}

/* NULL for a line that is dropped. */
static const char *rewrite_marked(const Transformed *change, const char *line) {
    const char *key = word_at(line + strlen("#: ")), *rest = line + strlen("#: ") + strlen(key) + 1;
    const VariableChange *variable = variable_named(change, word_at(rest));
    if (string_equal(key, "sweep"))
        return rewrite_sweep(change, line, word_at(rest));
    if (strstr("strobe time transient", key))
        return FORMAT("#: %s (%s)*%s", key, transform_formula(change, rest),
                      NUMBER(change->time_scale));
    if (strstr("angle section", key) && variable)
        return FORMAT("#: %s %s = %s", key, variable->name,
                      new_value(variable, transform_formula(change, strchr(rest, '=') + 1)));
    if (strstr("maxima variable", key) && variable)
        return FORMAT("#: %s %s", key, variable->name);
    return strstr("resets direction variable", key) ? line : NULL;
}

static const char *rewrite_reset(const Transformed *change, const char *line) {
    const StringList old = string_split(scratch_arena, between(line, '{', '}'), ';');
    Text actions = text_new(scratch_arena);
    for (size_t i = 0; i < old.count; i++) {
        const VariableChange *variable = variable_named(change, word_at(old.items[i]));
        const char *value = transform_formula(change, strchr(old.items[i], '=') + 1);
        text_add_item(&actions, "; ", FORMAT("%s=%s", variable->name, new_value(variable, value)));
    }
    return FORMAT("global %s {%s}", transform_formula(change, between(line, ' ', '{')),
                  actions.chars);
}

static const char *rewrite_parameters(const Transformed *change, const char *line) {
    const StringList old = string_split(scratch_arena, line + strlen("par "), ',');
    Text list = text_new(scratch_arena);
    for (size_t i = 0; i < old.count; i++)
        text_add_item(&list, ", ",
                      change->parameter && string_equal(word_at(old.items[i]), change->parameter)
                          ? FORMAT("%s=(%s)*%s", change->parameter, strchr(old.items[i], '=') + 1,
                                   NUMBER(change->parameter_scale))
                          : old.items[i]);
    return FORMAT("par %s", list.chars);
}

/* The variable whose rule a line is: x' =, dx/dt = or x(t+1) =. */
static const VariableChange *rule_of(const Transformed *change, const char *line) {
    const char *word = word_at(line);
    return variable_named(change, word + (line[strlen(word)] == '/'));
}

/* Any line but a rule. Initial values are written afresh, and `@` lines are dropped. */
static const char *rewrite_line(const Transformed *change, const char *line) {
    const char *word = word_at(line), *equals = strchr(line, '=');
    if (strncmp(line, "#: ", strlen("#: ")) == 0)
        return rewrite_marked(change, line);
    if (!equals || *line == '#' || *line == '@' || string_equal(word, "init"))
        return NULL;
    if (string_equal(word, "par"))
        return rewrite_parameters(change, line);
    if (string_equal(word, "global"))
        return rewrite_reset(change, line);
    const StringList arguments = line[strlen(word)] == '('
                                     ? string_split(scratch_arena, between(line, '(', ')'), ',')
                                     : (StringList){0};
    return FORMAT("%.*s=%s", (int)(equals - line), line, substitute(change, equals + 1, arguments));
}

static Transformed draw_change(const Model *model, const double *initial, TransformLimits limits,
                               Draws draws) {
    const size_t n = model->variables.count;
    Transformed change = {.count = n,
                          NEW(scratch_arena, VariableChange, n),
                          1,
                          limits.parameter,
                          limits.parameter ? draw_factor(&draws, limits.decades) : 1};
    if (model->kind == MODEL_FLOW)
        change.time_scale = draw_factor(&draws, limits.time_decades);
    for (size_t i = 0; i < n; i++) {
        const Variable *old = &model->variables.items[i];
        const double scale = draw_factor(&draws, limits.decades);
        const double size = old->angle_period ? 0 : initial[i] != 0 ? fabs(initial[i]) : 1;
        const double shift = (draw_below(&draws, 2) ? 1 : -1) * limits.shift * size * scale + 0.0;
        const char *name = FORMAT("%c_%zu", (char)('a' + draw_below(&draws, 26)), i);
        change.variables[i] = (VariableChange){old->name, name, i, scale, shift};
        VariableChange *other = &change.variables[draw_below(&draws, i + 1)]; /* Fisher-Yates */
        change.variables[i].index = other->index;
        other->index = i;
    }
    return change;
}

Transformed transform_model(const char *model, TransformLimits limits, uint64_t seed) {
    const CatalogEntry *entry = catalog_find(model);
    Diagnostic diagnostic;
    Model *old;
    ASSERT_OK(entry ? model_load(&old, scratch_arena, model, NULL, &diagnostic)
                    : model_parse_inline(&old, scratch_arena, model, NULL, &diagnostic));
    const double *initial = model_inputs(scratch_arena, old) + model_initial_slot(old);
    Transformed change = draw_change(old, initial, limits, (Draws){seed, 0});
    const StringList lines = entry ? string_split(scratch_arena, entry->source, '\n')
                                   : string_split(scratch_arena, model, ';');
    const char **rules = NEW(scratch_arena, const char *, change.count);
    Text text = text_new(scratch_arena);
    for (size_t i = 0; i < lines.count; i++) {
        const VariableChange *variable = rule_of(&change, lines.items[i]);
        const char *line = variable ? transform_formula(&change, strchr(lines.items[i], '=') + 1)
                                    : rewrite_line(&change, lines.items[i]);
        if (variable)
            rules[variable->index] =
                old->kind == MODEL_MAP
                    ? FORMAT("%s(t+1) = %s", variable->name, new_value(variable, line))
                    : FORMAT("d%s/dt = %s*(%s)/%s", variable->name, NUMBER(variable->scale), line,
                             NUMBER(change.time_scale));
        else if (line)
            text_add_item(&text, "; ", line);
    }
    for (size_t i = 0; i < change.count; i++) {
        const VariableChange *variable = &change.variables[i];
        text_add_item(&text, "; ", rules[i]);
        if (!limits.drops_initial)
            text_printf(&text, "; init %s=%s", variable->name,
                        NUMBER(variable->scale * initial[i] + variable->shift));
    }
    change.text = text.chars;
    return change;
}

double transform_back(const Transformed *change, const double *state, size_t variable) {
    const VariableChange *own = &change->variables[variable];
    return (state[own->index] - own->shift) / own->scale;
}

size_t transform_trials(size_t usual) {
    const char *factor = getenv("FEIGEN_TEST_UNITS");
    return usual * (factor ? strtoul(factor, NULL, 10) : 1);
}
