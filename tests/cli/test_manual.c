/* Runs the commands that the manual shows. In a ```console block, a line that starts with $ is a
 * command, and each line after it must be in its output. A ```ode NAME block is a file to save. */
#include "support/run.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(manual, .init = scratch_open, .fini = scratch_close);

static const char *after(const char *line, const char *prefix) {
    return strncmp(line, prefix, strlen(prefix)) == 0 ? line + strlen(prefix) : NULL;
}

static const char *run_shown(const char *line) {
    const char *arguments =
        after(line, "$ feigen ") ? after(line, "$ feigen ") : after(line, "$ scripts/run ");
    cr_assert_not_null(arguments, "not a command of feigen: %s", line);
    char *words = string_format(scratch_arena, "%s", arguments);
    for (char *quote = words; (quote = strchr(quote, '"'));)
        *quote = '\'';
    const Ran ran = feigen("%s", words);
    cr_expect_eq(ran.status, 0, "%s: %s", line, ran.err);
    return ran.out;
}

/* Returns the count of commands. */
static size_t follow_page(const char *page) {
    char *rest = scratch_read(string_format(scratch_arena, "%s/%s", SOURCE_FOLDER, page), NULL);
    const char *file = NULL, *output = "";
    bool in_console = false;
    size_t commands = 0;
    Text content = text_new(scratch_arena);
    for (const char *line; (line = strsep(&rest, "\n"));) {
        if (after(line, "```")) {
            if (file)
                scratch_write(scratch_path(file), content.chars, content.length);
            content = text_new(scratch_arena);
            file = after(line, "```ode ");
            in_console = string_equal(line, "```console");
        } else if (file) {
            text_printf(&content, "%s\n", line);
        } else if (in_console && after(line, "$")) {
            output = run_shown(line);
            commands++;
        } else if (in_console && !strstr(line, "...")) {
            expect_text(output, line);
        }
    }
    return commands;
}

Test(manual, the_readme_is_true) {
    cr_expect_geq(follow_page("README.md"), 3);
}

Test(manual, the_tutorial_is_true) {
    cr_expect_geq(follow_page("docs/tutorial.md"), 8);
}
