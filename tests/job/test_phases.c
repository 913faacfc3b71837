/* What the progress callback hears, and a stop in each phase of each analysis. */
#include "base/text.h"
#include "feigen/feigen.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

TestSuite(phases, .init = scratch_open, .fini = scratch_close);

typedef struct {
    fg_job *job;
    const char *stop_in;
    bool has_stopped;
} Listener;

static bool hear(void *context, double done, double total) {
    Listener *listener = context;
    cr_expect(!listener->has_stopped, "called again after a stop");
    cr_expect(done >= 0 && done <= total && total > 0, "%g of %g", done, total);
    listener->has_stopped = string_equal(fg_job_phase(listener->job), listener->stop_in);
    return !listener->has_stopped;
}

static fg_job *job_of(const char *settings) {
    fg_job *job = fg_job_new();
    const StringList words = string_split(scratch_arena, settings, ' ');
    for (size_t i = 0; i + 1 < words.count; i += 2)
        cr_assert_eq(fg_job_set(job, words.items[i], words.items[i + 1]), FG_OK);
    cr_assert_eq(fg_job_set(job, "output", scratch_path("a.h5")), FG_OK);
    return job;
}

static fg_status run_until(fg_job *job, const char *phase) {
    Listener listener = {job, phase, false};
    fg_job_set_callbacks(job, hear, NULL, &listener);
    const fg_status status = fg_job_run(job);
    fg_job_set_callbacks(job, NULL, NULL, NULL);
    return status;
}

static ino_t result_file(void) {
    struct stat file;
    cr_assert_eq(stat(scratch_path("a.h5"), &file), 0);
    return file.st_ino;
}

static void expect_stops(const char *settings, const char *phases) {
    fg_job *job = job_of(string_format(scratch_arena, "figure none %s", settings));
    cr_assert_eq(run_until(job, "no phase"), FG_OK, "%s", fg_job_error(job));
    const ino_t earlier = result_file();
    const StringList names = string_split(scratch_arena, phases, ',');
    for (size_t i = 0; i < names.count; i++) {
        cr_expect_eq(run_until(job, names.items[i]), FG_CANCELLED, "%s", names.items[i]);
        cr_expect(strstr(fg_job_error(job), "stopped"), "%s", fg_job_error(job));
        cr_expect_eq(result_file(), earlier, "%s", names.items[i]);
        cr_expect_str_eq(scratch_listing(), "a.h5");
    }
    fg_job_free(job);
}

Test(phases, of_a_tree) {
    expect_stops("analysis bifurcation model logistic sweep r=3:4:8 time 100 engine interpreted",
                 "reading the model,preparing the model,making a pilot run");
}

Test(phases, of_equilibria) {
    expect_stops("analysis equilibria model logistic", "searching for roots,finding eigenvalues");
    expect_stops("analysis equilibria model logistic sweep r=2:2.5", "following branches");
}

Test(phases, of_accuracy) {
    expect_stops("analysis accuracy model lorenz time 0.1 solver rk4 sweep dt=0.01,0.02 engine "
                 "interpreted",
                 "computing the reference,checking the reference,running the solvers");
}

Test(phases, of_feigenbaum) {
    expect_stops("analysis feigenbaum digits 5", "solving the renormalisation equation");
    expect_stops("analysis feigenbaum model logistic levels 4 engine interpreted",
                 "scanning the parameter,solving the cascade");
}

Test(phases, a_stop_while_compiling_leaves_nothing_in_the_cache) {
    setenv("FEIGEN_CACHE", scratch_path("cache"), 1);
    fg_job *job = job_of("analysis orbit model logistic engine compiled");
    cr_expect_eq(run_until(job, "compiling"), FG_CANCELLED);
    cr_expect(strstr(fg_job_error(job), "stopped while compiling"), "%s", fg_job_error(job));
    cr_expect_null(scratch_match("cache/*"));
    fg_job_free(job);
}

Test(phases, a_stop_while_drawing_keeps_the_result) {
    fg_job *job = job_of("analysis orbit model logistic engine interpreted");
    cr_expect_eq(run_until(job, "drawing"), FG_CANCELLED);
    cr_expect(strstr(fg_job_error(job), "a.h5 is complete"), "%s", fg_job_error(job));
    cr_expect_not_null(scratch_match("a.h5"));
    cr_expect_null(scratch_match("*.png*"));
    fg_job_free(job);
}
