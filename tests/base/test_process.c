#include "base/process.h"

#include <criterion/criterion.h>
#include <string.h>

Test(process, passes_arguments_untouched_and_runs_in_the_folder) {
    Arena *arena = arena_new();
    Diagnostic diagnostic;
    Text output = text_new(arena);
    const char *const echo[] = {"printf", "%s|", "$(id) `id` *", NULL};
    cr_expect_eq(process_run(echo, NULL, &output, &diagnostic), FG_OK);
    cr_expect_eq(process_run((const char *[]){"pwd", NULL}, "/", &output, &diagnostic), FG_OK);
    cr_expect_eq(process_run((const char *[]){"cat", NULL}, NULL, &output, &diagnostic), FG_OK);
    cr_expect_str_eq(output.chars, "$(id) `id` *|/\n");
    arena_free(arena);
}

Test(process, says_why_a_program_failed) {
    Arena *arena = arena_new();
    Diagnostic diagnostic;
    Text output = text_new(arena);
    const char *const failing[] = {"sh", "-c", "echo why >&2; exit 3", NULL};
    cr_expect_eq(process_run(failing, NULL, &output, &diagnostic), FG_FAILED);
    cr_expect_str_eq(diagnostic.message, "sh exited with status 3");
    cr_expect_str_eq(output.chars, "why\n");

    const char *const missing[] = {"feigen-no-such-program", NULL};
    cr_expect_eq(process_run(missing, NULL, NULL, &diagnostic), FG_FAILED);
    cr_expect_not_null(strstr(diagnostic.message, "cannot run feigen-no-such-program"));
    cr_expect_not(process_find(&(struct stat){0}, missing[0]));
    cr_expect(process_find(&(struct stat){0}, "sh"));
    arena_free(arena);
}
