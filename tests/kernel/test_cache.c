/* Whatever goes wrong with the compiler or its cache, the run goes on and gives the same bits. */
#include "support/run.h"

#include <criterion/criterion.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(kernel_cache, .init = scratch_open, .fini = scratch_close);

#define JOB "lyapunov ricker --sweep r=2:3:20 --time 500"

static Computed expect_fallback(const char *environment, const char *cause) {
    const Computed run = computed("%s " JOB " --engine compiled", environment);
    expect_text(run.err, "using the interpreter");
    expect_text(run.err, cause);
    expect_text(run.out, "interpreted");
    expect_same_datasets(computed(JOB " --engine compiled"), run);
    return run;
}

static void write_program(const char *name, const char *script) {
    scratch_write(scratch_path(name), script, strlen(script));
    cr_assert_eq(chmod(scratch_path(name), S_IRWXU), 0);
}

Test(kernel_cache, no_compiler) {
    expect_fallback("FEIGEN_CACHE=cache FEIGEN_CC=no-such-compiler", "no-such-compiler");
    cr_expect_null(scratch_match("cache/*"));
}

Test(kernel_cache, a_failing_compiler) {
    write_program("full", "#!/bin/sh\necho No space left on device >&2; exit 1\n");
    expect_fallback("FEIGEN_CACHE=cache FEIGEN_CC=./full", "full");
    write_program("idle", "#!/bin/sh\n");
    expect_fallback("FEIGEN_CACHE=cache FEIGEN_CC=./idle", "left no library");
}

Test(kernel_cache, a_cache_that_cannot_be_made) {
    scratch_write(scratch_path("file"), "", 0);
    expect_fallback("FEIGEN_CACHE=file/cache", "cannot make the cache");
}

Test(kernel_cache, a_cache_that_others_can_write_to) {
    cr_assert(mkdir(scratch_path("open"), S_IRWXU) == 0 && chmod(scratch_path("open"), 0777) == 0);
    expect_fallback("FEIGEN_CACHE=open", "only you can write");
}

Test(kernel_cache, a_damaged_kernel_is_not_loaded) {
    const Computed first = computed("FEIGEN_CACHE=cache " JOB " --engine compiled");
    cr_assert_eq(truncate(scratch_match("cache/*.so"), 5000), 0);
    const Computed second = computed("FEIGEN_CACHE=cache " JOB " --engine compiled");
    expect_text(second.err, "damaged");
    expect_same_datasets(first, second);
    cr_expect_str_empty(computed("FEIGEN_CACHE=cache " JOB " --engine compiled").err);
}

Test(kernel_cache, a_kernel_serves_other_values_and_holds_no_text_of_the_model) {
    write_program("spy",
                  "#!/bin/sh\nfor last; do :; done; cat \"$last\" >> seen.c; exec cc \"$@\"\n");
    const char *job = "FEIGEN_CACHE=cache FEIGEN_CC=./spy lyapunov --engine compiled -e "
                      "'rabbits(t+1) = appetite*rabbits*(1 - rabbits); par appetite=3; init "
                      "rabbits=0.3; #: title */ warren'";
    size_t first_size, second_size;
    computed("%s", job);
    const char *source = scratch_read(scratch_path("seen.c"), &first_size);
    cr_expect(!strstr(source, "rabbits") && !strstr(source, "appetite") &&
              !strstr(source, "warren"));
    computed("%s --set appetite=3.5 --time 77", job);
    scratch_read(scratch_path("seen.c"), &second_size);
    cr_expect_eq(first_size, second_size);
}

Test(kernel_cache, the_default_tree_is_compiled_and_a_small_job_is_not) {
    expect_text(computed("FEIGEN_CACHE=cache lyapunov logistic --time 100").out, "interpreted");
    expect_text(computed("FEIGEN_CACHE=cache bifurcation logistic").out, "compiled");
}
