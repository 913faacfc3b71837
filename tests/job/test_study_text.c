/* Nothing in a study file is silently cut or misread. */
#include "job/study.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(study_text, .init = scratch_open, .fini = scratch_close);

static fg_status parse(Study **study, const char *text, Diagnostic *diagnostic) {
    const Settings none = {.arena = scratch_arena};
    return study_parse(study, scratch_arena, text, "folder/s.ini", &none, NULL, diagnostic);
}

static const Study *read_study(const char *text) {
    Study *study;
    Diagnostic diagnostic;
    ASSERT_OK(parse(&study, text, &diagnostic));
    return study;
}

static void expect_settings(const Study *study, size_t job, const char *expected) {
    const char *settings = settings_as_text(&study->jobs[job].job.settings);
    cr_expect_str_eq(settings, expected, "job %zu has:\n%s", job, settings);
}

static void expect_refusal(const char *text, const char *cause) {
    Study *study;
    Diagnostic diagnostic;
    cr_assert_eq(parse(&study, text, &diagnostic), FG_REFUSED, "%s", text);
    expect_text(diagnostic.message, cause);
}

#define LOGISTIC "analysis = orbit\nmodel = logistic\n"

Test(study_text, long_lines_and_names_are_whole) {
    Text values = text_new(scratch_arena);
    for (int i = 0; i < 300; i++)
        text_printf(&values, "%s3.%03d", i ? "," : "r=", i);
    const char *name = string_format(scratch_arena, "%0100d", 0);
    const Study *study = read_study(string_format(
        scratch_arena, LOGISTIC "[%sa]\nsweep = %s\n[%sb]", name, values.chars, name));
    cr_assert_eq(study->job_count, 2, "a section with no keys is a job");
    expect_settings(study, 0, string_format(scratch_arena, "sweep = %s\n", values.chars));
    cr_expect_str_eq(study->jobs[1].output, string_format(scratch_arena, "results/s/%sb.h5", name));
}

Test(study_text, comments_quotes_and_pasted_text) {
    const Study *study =
        read_study("; top\n# top\nAnalysis: Orbit ; why\nmodel = \u201clogistic\u201d\n"
                   "[a] # first\n\u00a0 --time\u00a0=\t10 # steps\n"
                   "  set = r=\u22123, x=0.5 ; was 4\n  title = A ; B # C\n"
                   "  output = \"a ;b.h5\" ; quoted\n");
    expect_settings(study, 0, "set = r=-3\nset = x=0.5\ntime = 10\n");
    cr_expect_str_eq(study->jobs[0].title, "A ; B # C");
    cr_expect_str_eq(study->jobs[0].output, "folder/a ;b.h5");
}

Test(study_text, indented_lines_continue_lists_and_equations) {
    const Study *study =
        read_study("analysis = orbit\n[a]\nequations = par a=1 ; par b=2\n  #: title T\n\n"
                   "  x' = a - b*x\nset =\n  a=3\n  b=4\ntime = 1\n  dt = 0.5\n");
    cr_expect_str_eq(study->jobs[0].job.model, "par a=1 ; par b=2\n#: title T\nx' = a - b*x");
    expect_settings(study, 0, "set = a=3\nset = b=4\ntime = 1\ndt = 0.5\n");
}

Test(study_text, shared_keys_go_where_they_apply) {
    const Study *study = read_study(
        "analysis = period\nsweep = a=0.1:0.3:3\nsweep = b=0.1:0.3:4\nset = c=4\nrtol = "
        "1e-6\nmaxima = y\n"
        "max-period = 8\n[map]\nmodel = henon\nsweep = A=1,2\n[flow]\nmodel = rossler\nset = "
        "a=0.2\n"
        "sweep = c=3,4\nsection = x=0\n[other]\nanalysis = equilibria\nmodel = henon\nsweep =\n"
        "[constants]\nanalysis = feigenbaum\n");
    expect_settings(study, 0, "sweep = A=1,2\nsweep = b=0.1:0.3:4\nmax-period = 8\n");
    expect_settings(study, 1,
                    "set = a=0.2\nsweep = b=0.1:0.3:4\nsweep = c=3,4\nrtol = 1e-6\n"
                    "section = x=0\nmax-period = 8\n");
    expect_settings(study, 2, "");
    expect_settings(study, 3, "");
}

Test(study_text, section_names_stay_in_the_folder) {
    const Study *study = read_study(LOGISTIC "[../../x]\n[-o $(y) <é>]\n[.]\n");
    cr_expect_str_eq(study->jobs[0].output, "results/s/_._.._x.h5");
    cr_expect_str_eq(study->jobs[1].output, "results/s/_o-__y_-_é_.h5");
    cr_expect_str_eq(study->jobs[2].output, "results/s/_.h5");
}

Test(study_text, faults_are_named_with_their_line) {
    expect_refusal(LOGISTIC "[a]\n\ntransiant = 5",
                   "s.ini:5: there is no key 'transiant'; did you mean 'transient'?");
    expect_refusal(LOGISTIC "[a]\ntime 5\ntime = 4", ":4: 'time 5' is not KEY = VALUE");
    expect_refusal(LOGISTIC "[a]\nforce", ":4: 'force' is not");
    expect_refusal(LOGISTIC "[a] time = 5", ":3: write a job's name");
    expect_refusal(LOGISTIC "[a]\n[b]\n[a]", ":5: [a] is already the name of the job on line 3");
    expect_refusal(LOGISTIC "[a]\ntime = 1\ntime = 2", ":5: 'time' was already given on line 4");
    expect_refusal(LOGISTIC "[a]\nset = r=3 ; x=0.1", "would be a comment");
    expect_refusal(LOGISTIC "[a]\nnote = b\n  time = 2", ":5: this line is indented");
    expect_refusal(LOGISTIC "[a]\ntime =", ":4: [a] --time needs a value");
    expect_refusal(LOGISTIC "[a]\n\nset = q=1", ":5: [a] --set: the model has no parameter");
    expect_refusal(LOGISTIC "[a]\nbins = 5", ":4: [a] orbit does not take --bins");
    expect_refusal(LOGISTIC "dt = 1\n[a]", ":3: 'dt = 1' applies to none");
    expect_refusal(LOGISTIC "set = q=1\n[a]", ":3: 'set = q=1' applies to none");
    expect_refusal(LOGISTIC "[a/b]\n[A:b]",
                   ":4: [A:b] its files would have the names of those of [a/b]");
    expect_refusal(LOGISTIC "[a]\noutput = x.h5\n[b]\noutput = y/../x.nc", ":6: [b] its files");
    expect_refusal(LOGISTIC "[a]\nmodel = x' = -x", "'equations'");
    expect_refusal(LOGISTIC "[a]\nmodel = logistc\n[b]\nanalysis = orbits",
                   "\nfolder/s.ini:6: [b]");
    expect_refusal(LOGISTIC, "has no jobs");
    expect_refusal("[a]\nmodel = logistic", "needs a key 'analysis'");
}

Test(study_text, the_shipped_studies_are_sound) {
    const char *const names[] = {"populations", "chaos", "solvers"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *path =
            string_format(scratch_arena, SOURCE_FOLDER "/scripts/studies/%s.ini", names[i]);
        cr_expect_gt(read_study(scratch_read(path, NULL))->job_count, 5);
    }
}
