/* What users stored in format 1 must open and repeat in every later version. The values in these
 * files are checked against mathematics elsewhere; here they only must not change. */
#include "support/run.h"

#include <criterion/criterion.h>
#include <zlib.h>

TestSuite(format_1, .init = scratch_open, .fini = scratch_close);

#define FIXTURES SOURCE_FOLDER "/tests/fixtures/format-1"

static const char *const names[] = {"tree",   "periods", "spectrum",  "section",
                                    "errors", "cascade", "constants", "branches"};

static Computed opened(const char *path) {
    Result *result;
    Diagnostic diagnostic;
    ASSERT_OK(result_open(&result, scratch_arena, path, &diagnostic));
    return (Computed){result, path, path, ""};
}

/* A copy in the scratch folder. The largest is kept gzipped. */
static Computed fixture(const char *name) {
    gzFile file = gzopen(string_format(scratch_arena, "%s/%s.h5%s", FIXTURES, name,
                                       string_equal(name, "cascade") ? ".gz" : ""),
                         "rb");
    cr_assert_not_null(file, "%s", name);
    Text content = text_new(scratch_arena);
    char buffer[1 << 16];
    for (int length; (length = gzread(file, buffer, sizeof buffer)) > 0;)
        text_append(&content, buffer, (size_t)length);
    gzclose(file);
    const char *path = scratch_path(string_format(scratch_arena, "stored-%s.h5", name));
    scratch_write(path, content.chars, content.length);
    return opened(path);
}

Test(format_1, every_result_opens) {
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *path = fixture(names[i]).path;
        cr_expect_eq(feigen("info '%s'", path).status, 0, "%s", path);
        cr_expect_eq(feigen("export '%s'", path).status, 0, "%s", path);
        cr_expect_eq(feigen("plot '%s' -o %s.h5", path, names[i]).status, 0, "%s", path);
        cr_expect_not_null(scratch_match(string_format(scratch_arena, "%s.png", names[i])));
    }
}

Test(format_1, every_result_repeats) {
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const Computed stored = fixture(names[i]);
        expect_same_datasets(stored, computed("run '%s'", stored.path));
    }
}

Test(format_1, the_study_repeats) {
    const Ran ran = feigen("run '%s/study.ini' -o again", FIXTURES);
    cr_assert_eq(ran.status, 0, "%s", ran.err);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        expect_same_datasets(
            fixture(names[i]),
            opened(scratch_path(string_format(scratch_arena, "again/%s.h5", names[i]))));
}
