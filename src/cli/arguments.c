#include "cli/arguments.h"

#include "base/decode.h"

#include <string.h>

/* The options that belong to the command line itself, and not to a job. */
typedef struct {
    const char *name;
    bool *flag;
    const char **text;
} OwnOption;

typedef struct {
    Arguments *arguments;
    Arena *arena;
    char **next, **end;
    Diagnostic *diagnostic;
} ArgumentParser;

static fg_status refuse_unknown(const ArgumentParser *parser, const char *name,
                                const OwnOption *own, size_t own_count) {
    StringList known = {0};
    for (size_t i = 0; i < own_count; i++)
        if (own[i].name[1])
            PUSH(parser->arena, known, string_format(parser->arena, "--%s", own[i].name));
    option_list_names(&known, parser->arena, "--");
    const char *typed = string_format(parser->arena, "%s%s", name[0] && name[1] ? "--" : "-", name);
    return REFUSE(parser->diagnostic, "there is no option %s%s", typed,
                  name[0] && name[1]
                      ? string_suggestion(parser->arena, typed, known.items, known.count)
                      : "");
}

static fg_status take_value(const char **value, ArgumentParser *parser, const char *name) {
    if (!*value && parser->next == parser->end)
        return REFUSE(parser->diagnostic, "%s%s needs a value", name[1] ? "--" : "-", name);
    if (!*value)
        *value = *parser->next++;
    return FG_OK;
}

/* `value` is what followed an = in the same word, or NULL. */
static fg_status parse_option(ArgumentParser *parser, const char *name, const char *value) {
    Arguments *arguments = parser->arguments;
    const OwnOption own[] = {
        {"json", .flag = &arguments->json},    {"quiet", .flag = &arguments->quiet},
        {"q", .flag = &arguments->quiet},      {"help", .flag = &arguments->help},
        {"h", .flag = &arguments->help},       {"version", .flag = &arguments->version},
        {"e", .text = &arguments->model_text}, {"dataset", .text = &arguments->dataset}};
    for (size_t i = 0; i < COUNT_OF(own); i++) {
        if (!string_equal(own[i].name, name))
            continue;
        if (own[i].text ? *own[i].text != NULL : value != NULL)
            return REFUSE(parser->diagnostic, "%s%s %s", name[1] ? "--" : "-", name,
                          own[i].text ? "is given twice" : "takes no value");
        if (own[i].flag)
            *own[i].flag = true;
        if (!own[i].text)
            return FG_OK;
        *own[i].text = value;
        return take_value(own[i].text, parser, name);
    }
    const OptionId option = string_equal(name, "o") ? OPTION_OUTPUT : option_find(name);
    if (option == OPTION_COUNT)
        return refuse_unknown(parser, name, own, COUNT_OF(own));
    if (option_table[option].kind == VALUE_FLAG && !value)
        value = "yes";
    TRY(take_value(&value, parser, name));
    PUSH(parser->arena, arguments->options, (GivenOption){option, value});
    return FG_OK;
}

fg_status arguments_parse(Arguments *arguments, Arena *arena, int argc, char **argv,
                          Diagnostic *diagnostic) {
    ArgumentParser parser = {arguments, arena, argv + (argc > 0), argv + argc, diagnostic};
    for (bool options_ended = false; parser.next < parser.end;) {
        const char *word = *parser.next++, *equals = strchr(word, '=');
        /* A word processor turns -- into one long dash, so any count of dashes will do. */
        const char *head = decode_pasted(
            arena, string_copy(arena, word, equals ? (size_t)(equals - word) : strlen(word)));
        if (!options_ended && string_equal(word, "--"))
            options_ended = true;
        else if (!options_ended && head[0] == '-' && head[1])
            TRY(parse_option(&parser, head + strspn(head, "-"), equals ? equals + 1 : NULL));
        else if (!arguments->command && string_equal(word, "help"))
            arguments->help = true;
        else if (!arguments->command)
            arguments->command = word;
        else
            PUSH(arena, arguments->operands, word);
    }
    return FG_OK;
}
