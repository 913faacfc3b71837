/* The public C interface, as a user's program sees it. */
#include "base/process.h"
#include "feigen/feigen.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static fg_job *job;

static void open_job(void) {
    scratch_open();
    setenv("FEIGEN_CACHE", BUILD_FOLDER "/test-kernels", 1);
    job = fg_job_new();
    const char *const settings[][2] = {
        {"analysis", "lyapunov"}, {"figure", "none"}, {"output", scratch_path("a.h5")}};
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        cr_assert_eq(fg_job_set(job, settings[i][0], settings[i][1]), FG_OK);
    cr_assert_eq(fg_job_set_model_text(job, "x(t+1) = a*x\npar a=0.5"), FG_OK);
}

static void close_job(void) {
    fg_job_free(job);
    scratch_close();
}

TestSuite(api, .init = open_job, .fini = close_job);

Test(api, a_job_runs_and_its_datasets_can_be_read) {
    cr_assert_eq(fg_job_set(job, "sweep", "a=0.25,0.5,0.75"), FG_OK);
    cr_assert_eq(fg_job_run(job), FG_OK, "%s", fg_job_error(job));
    fg_result *result;
    size_t rank;
    const size_t *sizes;
    double exponents[3];
    const char *model;
    cr_assert_eq(fg_result_open(&result, fg_job_result_path(job)), FG_OK);
    cr_assert_eq(fg_result_shape(result, "exponents", &rank, &sizes), FG_OK);
    cr_expect(rank == 2 && sizes[0] == 3 && sizes[1] == 1);
    cr_assert_eq(fg_result_read(result, "exponents", 0, 3, exponents), FG_OK);
    cr_expect_float_eq(exponents[2], log(0.75), 1e-12);
    cr_assert_eq(fg_result_read_text(result, "model", 0, &model), FG_OK);
    cr_expect(strstr(model, "a*x"));
    cr_expect_eq(fg_result_read(result, "exponents", 2, 2, exponents), FG_REFUSED);
    cr_expect_eq(fg_result_read(result, "nothing", 0, 1, exponents), FG_REFUSED);
    cr_expect(strstr(fg_result_error(result), "nothing"));
    cr_expect_null(fg_result_dataset_name(result, 100));
    fg_result_close(result);
}

Test(api, a_job_can_be_changed_and_run_again) {
    cr_assert_eq(fg_job_run(job), FG_OK);
    cr_expect(strstr(fg_job_summary_json(job), "-0.693147"));
    cr_assert_eq(fg_job_set(job, "set", "a=0.25"), FG_OK);
    cr_assert_eq(fg_job_run(job), FG_OK);
    cr_expect(strstr(fg_job_summary_text(job), "-1.386294"));
    cr_expect_eq(fg_job_plot(job, fg_job_result_path(job)), FG_OK);
}

Test(api, a_decimal_comma_in_the_callers_locale_changes_nothing) {
    const char *const make_locale[] = {"localedef",           "-i", "de_DE", "-f", "ISO-8859-1",
                                       scratch_path("comma"), NULL};
    Diagnostic diagnostic;
    ASSERT_OK(process_run(make_locale, NULL, NULL, &diagnostic));
    setenv("LOCPATH", scratch_path("."), 1);
    cr_assert_not_null(setlocale(LC_NUMERIC, "comma"));
    cr_assert_eq(fg_job_set(job, "set", "a=0.25"), FG_OK);
    cr_assert_eq(fg_job_run(job), FG_OK, "%s", fg_job_error(job));
    cr_expect(strstr(fg_job_summary_json(job), "-1.386294"));
    cr_expect_str_eq(localeconv()->decimal_point, ",");
    setlocale(LC_NUMERIC, "C");
}

/* The job is one point, so any progress is from within it. */
static bool stop_once_begun(void *calls, double done, double total) {
    return !(done > 0 && done < total) && ++*(int *)calls < 1000;
}

Test(api, the_progress_callback_can_cancel) {
    int calls = 0;
    fg_job_set_callbacks(job, stop_once_begun, NULL, &calls);
    cr_assert_eq(fg_job_set(job, "time", "1e13"), FG_OK);
    cr_assert_eq(fg_job_set_model_text(job, "x(t+1) = cos(x + t)"), FG_OK);
    cr_expect_eq(fg_job_run(job), FG_CANCELLED);
    cr_expect_lt(calls, 1000);
    cr_expect_null(fg_job_result_path(job));
    cr_expect_null(scratch_match("a.h5"));
}

Test(api, refusals_come_back_as_text) {
    cr_expect_eq(fg_job_set(job, "tiem", "1"), FG_REFUSED);
    cr_expect(strstr(fg_job_error(job), "did you mean 'time'"));
    cr_expect_eq(fg_job_set(job, "time", NULL), FG_REFUSED);
    fg_result *result;
    cr_expect_eq(fg_result_open(&result, scratch_path("missing.h5")), FG_REFUSED);
    cr_expect(strstr(fg_result_error(result), "missing.h5"));
    cr_expect_null(fg_result_dataset_name(result, 0));
    fg_result_close(result);
}
