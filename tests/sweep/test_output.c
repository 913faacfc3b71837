#include "support/pattern.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(output, .init = scratch_open, .fini = scratch_close);

static void expect_no_run(const char *name, bool force, fg_status status, const char *cause) {
    Pattern pattern = {.rows = 2, .columns = 2, .force = force};
    cr_expect_eq(pattern_run(&pattern, scratch_path(name)), status, "%s", name);
    cr_expect_not_null(strstr(pattern.diagnostic.message, cause), "%s", pattern.diagnostic.message);
    cr_expect_eq(pattern.computed, 0);
}

Test(output, makes_its_folders_and_writes_through_a_link) {
    Pattern pattern = {.rows = 2, .columns = 2};
    cr_assert_eq(pattern_run(&pattern, scratch_path("a/b/out.h5")), FG_OK);
    cr_assert_eq(symlink("a/b/out.h5", scratch_path("link.h5")), 0);
    pattern.rows = 3;
    cr_assert_eq(pattern_run(&pattern, scratch_path("link.h5")), FG_OK);
    pattern_check(&pattern, scratch_path("a/b/out.h5"));
}

Test(output, replaces_a_foreign_file_only_by_force) {
    scratch_write(scratch_path("thesis.h5"), "mine", 4);
    expect_no_run("thesis.h5", false, FG_REFUSED, "--force");
    cr_expect_str_eq(scratch_read(scratch_path("thesis.h5"), NULL), "mine");
    Pattern pattern = {.rows = 2, .columns = 2, .force = true};
    cr_assert_eq(pattern_run(&pattern, scratch_path("thesis.h5")), FG_OK);
    pattern_check(&pattern, scratch_path("thesis.h5"));
}

Test(output, never_replaces_a_folder_or_a_special_file) {
    cr_assert_eq(mkdir(scratch_path("folder"), 0700), 0);
    cr_assert_eq(mkfifo(scratch_path("pipe"), 0600), 0);
    expect_no_run("folder", true, FG_REFUSED, "is a folder");
    expect_no_run("new/", true, FG_REFUSED, "not the name of a file");
    expect_no_run("pipe", true, FG_REFUSED, "not a regular file");
}

Test(output, an_unwritable_folder_is_found_before_computing) {
    enum { NOBODY = 65534 };
    scratch_write(scratch_path("file"), "", 0);
    expect_no_run("file/out.h5", false, FG_FAILED, "Not a directory");
    const bool root = geteuid() == 0; /* who may write anywhere */
    cr_assert_eq(chmod(scratch_path("."), 0555), 0);
    cr_assert(!root || seteuid(NOBODY) == 0);
    expect_no_run("out.h5", false, FG_FAILED, "Permission denied");
    expect_no_run("new/out.h5", false, FG_FAILED, "Permission denied");
    cr_assert(!root || seteuid(0) == 0);
    chmod(scratch_path("."), 0700);
}

Test(output, a_second_run_is_told_until_the_first_ends) {
    Arena *first = arena_child(scratch_arena);
    Output *output;
    Diagnostic diagnostic;
    ASSERT_OK(output_claim(&output, first, scratch_path("out.h5"), false, NULL, &diagnostic));
    expect_no_run("out.h5", false, FG_FAILED, "another feigen run");
    expect_no_run("./out.h5", true, FG_FAILED, "another feigen run");
    arena_free(first);
    cr_expect_eq(pattern_run(&(Pattern){.rows = 1, .columns = 1}, scratch_path("out.h5")), FG_OK);
}

Test(output, a_file_that_appears_during_the_run_is_left_alone) {
    Output *output;
    Diagnostic diagnostic;
    const char *path = scratch_path("out.h5");
    ASSERT_OK(output_claim(&output, scratch_arena, path, false, NULL, &diagnostic));
    scratch_write(path, "mine", 4);
    const Layout layout = {.arena = scratch_arena};
    cr_expect_eq(sweep_to_output(output, &layout, &(Work){0}, 0, NULL, &diagnostic), FG_FAILED);
    cr_expect_str_eq(scratch_read(path, NULL), "mine");
}
