#include "job/report.h"

#include <ctype.h>
#include <string.h>

static bool is_plain(const char *word) {
    for (const char *c = word; *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr("+,-./:=_", *c))
            return false;
    return *word && *word != '=';
}

/* Equations are full of primes, which read better in double quotes. */
static void add_word(Text *command, const char *word) {
    if (is_plain(word)) {
        text_printf(command, " %s", word);
    } else if (!strpbrk(word, "\"$`\\!")) {
        text_printf(command, " \"%s\"", word);
    } else {
        text_printf(command, " '");
        for (const char *c = word; *c; c++)
            text_append(command, *c == '\'' ? "'\\''" : c, *c == '\'' ? 4 : 1);
        text_printf(command, "'");
    }
}

const char *report_command(Arena *arena, const Job *job) {
    Text command = text_new(arena);
    text_printf(&command, "feigen %s%s", job->analysis->name,
                job->source == SOURCE_INLINE ? " -e" : "");
    if (job->source != SOURCE_NONE) {
        const bool like_an_option = job->source != SOURCE_INLINE && *job->model == '-';
        add_word(&command, string_format(arena, "%s%s", like_an_option ? "./" : "", job->model));
    }
    for (OptionId id = 0; id < OPTION_COUNT; id++)
        for (size_t i = 0; i < job->settings.values[id].count; i++) {
            const Option *option = &option_table[id];
            text_printf(&command, " --%s", option->name);
            if (option->kind != VALUE_FLAG)
                add_word(&command, job->settings.values[id].items[i]);
            else if (!settings_flag(&job->settings, id))
                text_printf(&command, "=no");
        }
    return command.chars;
}
