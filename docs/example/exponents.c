/* Prints the Lyapunov exponent of the logistic map at three values of r. */
#include <feigen/feigen.h>

#include <stdio.h>

static bool show_progress(void *context, double done, double total) {
    fprintf(context, "%.0f%% done\n", 100 * done / total);
    return true; /* false would cancel */
}

static fg_status compute(fg_job *job) {
    const char *const settings[][2] = {{"analysis", "lyapunov"},
                                       {"sweep", "r=2.5,3.2,4"},
                                       {"output", "exponents.h5"},
                                       {"figure", "none"}};
    fg_status status = fg_job_set_model_text(job, "x(t+1) = r*x*(1 - x); par r=4; init x=0.3");
    for (size_t i = 0; i < sizeof settings / sizeof *settings && status == FG_OK; i++)
        status = fg_job_set(job, settings[i][0], settings[i][1]);
    fg_job_set_callbacks(job, show_progress, NULL, stderr);
    if (status == FG_OK)
        status = fg_job_run(job);
    if (status != FG_OK)
        fprintf(stderr, "%s\n", fg_job_error(job));
    return status;
}

static fg_status print(const char *path) {
    fg_result *result;
    double r[3], exponents[3];
    fg_status status = fg_result_open(&result, path);
    if (status == FG_OK)
        status = fg_result_read(result, "r", 0, 3, r);
    if (status == FG_OK)
        status = fg_result_read(result, "exponents", 0, 3, exponents);
    for (size_t i = 0; i < 3 && status == FG_OK; i++)
        printf("r = %g: %.3f\n", r[i], exponents[i]);
    if (status != FG_OK)
        fprintf(stderr, "%s\n", fg_result_error(result));
    fg_result_close(result);
    return status;
}

int main(void) {
    fg_job *job = fg_job_new();
    fg_status status = job ? compute(job) : FG_FAILED;
    if (status == FG_OK)
        status = print(fg_job_result_path(job));
    fg_job_free(job);
    return (int)status;
}
