#include "support/scratch.h"

#include "base/process.h"

#include <criterion/criterion.h>
#include <ftw.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

Arena *scratch_arena;
static char folder[] = P_tmpdir "/feigen-test-XXXXXX";

void scratch_open(void) {
    scratch_arena = arena_new();
    cr_assert_not_null(mkdtemp(folder));
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

void scratch_close(void) {
    arena_free(scratch_arena);
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name) {
    return string_format(scratch_arena, "%s/%s", folder, name);
}

const char *scratch_listing(void) {
    Text names = text_new(scratch_arena);
    glob_t found = {0};
    glob(scratch_path("*"), 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        text_printf(&names, "%s%s", i > 0 ? " " : "", found.gl_pathv[i] + sizeof folder);
    globfree(&found);
    return names.chars;
}

const char *scratch_match(const char *pattern) {
    glob_t found = {0};
    glob(scratch_path(pattern), 0, NULL, &found);
    cr_assert_leq(found.gl_pathc, 1, "several files match %s", pattern);
    const char *path =
        found.gl_pathc == 1 ? string_format(scratch_arena, "%s", found.gl_pathv[0]) : NULL;
    globfree(&found);
    return path;
}

void scratch_write(const char *path, const void *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    cr_assert_not_null(file, "%s", path);
    cr_assert_eq(fwrite(bytes, 1, size, file), size);
    cr_assert_eq(fclose(file), 0);
}

char *scratch_read(const char *path, size_t *size) {
    struct stat status = {0};
    cr_assert_eq(stat(path, &status), 0, "%s", path);
    char *bytes = NEW(scratch_arena, char, (size_t)status.st_size + 1);
    FILE *file = fopen(path, "rb");
    cr_assert_not_null(file, "%s", path);
    const size_t read = fread(bytes, 1, (size_t)status.st_size, file);
    fclose(file);
    if (size)
        *size = read;
    return bytes;
}

void scratch_python(const char *script) {
    const char *const arguments[] = {"/usr/bin/python3", "-c", script, NULL};
    Text output = text_new(scratch_arena);
    Diagnostic diagnostic;
    const fg_status status = process_run(arguments, folder, &output, &diagnostic);
    cr_assert_eq(status, FG_OK, "%s", output.chars);
}
