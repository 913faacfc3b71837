#include "job/settings.h"

#include "base/decode.h"
#include "model/model.h"

#include <math.h>
#include <string.h>
#include <strings.h>

fg_status settings_parse_number(double *value, Arena *arena, const char *text, const char *origin,
                                Diagnostic *diagnostic) {
    Arena *scratch = arena_child(arena);
    Graph *graph = graph_new(scratch);
    Node node;
    const fg_status status = model_constant(&node, graph, text, origin, diagnostic);
    *value = status == FG_OK ? formula_value(graph, node, NULL) : (double)NAN;
    arena_free(scratch);
    return status;
}

static fg_status check_number(double *value, Arena *arena, const Option *option, const char *text,
                              Diagnostic *diagnostic) {
    const char *origin = string_format(arena, "--%s", option->name);
    TRY(settings_parse_number(value, arena, text, origin, diagnostic));
    if (option->kind == VALUE_POSITIVE && *value <= 0)
        return REFUSE(diagnostic, "%s %s: it must be above zero", origin, text);
    if (option->kind == VALUE_WHOLE && *value != floor(*value))
        return REFUSE(diagnostic, "%s %s: it must be a whole number", origin, text);
    if (*value < option->least)
        return REFUSE(diagnostic, "%s %s: it must be at least %g", origin, text, option->least);
    if (*value > option->most)
        return REFUSE(diagnostic, "%s %s: the limit is %g", origin, text, option->most);
    return FG_OK;
}

/* Replaces the text with the choice as it is spelled, and gives its position. */
static fg_status check_choice(double *position, const char **text, Arena *arena,
                              const Option *option, Diagnostic *diagnostic) {
    const bool flag = option->kind == VALUE_FLAG;
    const StringList words =
        string_split(arena, flag ? "no|yes|false|true|off|on|0|1" : option->placeholder, '|');
    for (size_t i = 0; i < words.count; i++)
        if (strcasecmp(words.items[i], *text) == 0) {
            const size_t chosen = flag ? i % 2 : i;
            *position = (double)chosen;
            *text = words.items[chosen];
            return FG_OK;
        }
    return REFUSE(diagnostic, "--%s %s: write one of %s%s", option->name, *text,
                  flag ? "yes|no" : option->placeholder,
                  string_suggestion(arena, *text, words.items, words.count));
}

fg_status settings_give(Settings *settings, OptionId id, const char *value,
                        Diagnostic *diagnostic) {
    Arena *arena = settings->arena;
    const Option *option = &option_table[id];
    const char *text = string_clone(arena, value);
    if (id != OPTION_OUTPUT) {
        text = decode_pasted(arena, text);
        text = string_trim(arena, text, strlen(text));
        if (strpbrk(text, "\n\r"))
            return REFUSE(diagnostic, "--%s: the value must be on one line", option->name);
    }
    if (!*text)
        return REFUSE(diagnostic, "--%s needs a value: %s", option->name,
                      option->kind == VALUE_FLAG ? "yes|no" : option->placeholder);
    double number = 0;
    if (option->kind == VALUE_CHOICE || option->kind == VALUE_FLAG)
        TRY(check_choice(&number, &text, arena, option, diagnostic));
    else if (option->kind != VALUE_TEXT && option->kind != VALUE_LIST)
        TRY(check_number(&number, arena, option, text, diagnostic));
    settings->numbers[id] = number;
    settings_record(settings, id, text);
    return FG_OK;
}

bool settings_has(const Settings *settings, OptionId option) {
    return settings->values[option].count > 0;
}

void settings_clear(Settings *settings, OptionId option) {
    settings->values[option] = (StringList){0};
    settings->numbers[option] = 0;
}

Settings *settings_copy(Arena *arena, const Settings *settings) {
    Settings *copy = NEW(arena, Settings, 1);
    copy->arena = arena;
    for (OptionId option = 0; option < OPTION_COUNT; option++) {
        copy->numbers[option] = settings->numbers[option];
        for (size_t i = 0; i < settings->values[option].count; i++)
            settings_record(copy, option, settings->values[option].items[i]);
    }
    return copy;
}

void settings_record(Settings *settings, OptionId option, const char *value) {
    if (option_table[option].kind != VALUE_LIST)
        settings->values[option].count = 0;
    PUSH(settings->arena, settings->values[option], string_clone(settings->arena, value));
}

const char *settings_text(Settings *settings, OptionId option, const char *fallback) {
    if (!settings_has(settings, option) && fallback)
        settings_record(settings, option, fallback);
    return settings_has(settings, option) ? settings->values[option].items[0] : NULL;
}

double settings_number(Settings *settings, OptionId option, double fallback) {
    if (!settings_has(settings, option)) {
        settings->numbers[option] = fallback;
        settings_record(settings, option, number_text(fallback).chars);
    }
    return settings->numbers[option];
}

size_t settings_count(Settings *settings, OptionId option, size_t fallback) {
    return (size_t)settings_number(settings, option, (double)fallback);
}

bool settings_flag(const Settings *settings, OptionId option) {
    return settings->numbers[option] != 0;
}

size_t settings_choice(Settings *settings, OptionId option, size_t fallback) {
    if (!settings_has(settings, option)) {
        const StringList words =
            string_split(settings->arena, option_table[option].placeholder, '|');
        settings->numbers[option] = (double)fallback;
        settings_record(settings, option, words.items[fallback]);
    }
    return (size_t)settings->numbers[option];
}

fg_status settings_parse_range(double range[2], Arena *arena, const char *text, const char *origin,
                               Diagnostic *diagnostic) {
    const StringList ends = string_split(arena, text, ':');
    if (ends.count != 2)
        return REFUSE(diagnostic, "%s %s: write LOW:HIGH", origin, text);
    for (size_t i = 0; i < 2; i++)
        TRY(settings_parse_number(&range[i], arena, ends.items[i], origin, diagnostic));
    if (!(range[0] < range[1]))
        return REFUSE(diagnostic, "%s %s: the range is empty; LOW must be below HIGH", origin,
                      text);
    if (!isfinite(range[1] - range[0]))
        return REFUSE(diagnostic, "%s %s: the range is too wide for a double", origin, text);
    return FG_OK;
}

const char *settings_as_text(const Settings *settings) {
    Text text = text_new(settings->arena);
    for (OptionId option = 0; option_is_stored(option); option++)
        for (size_t i = 0; i < settings->values[option].count; i++)
            text_printf(&text, "%s = %s\n", option_table[option].name,
                        settings->values[option].items[i]);
    return text.chars;
}
