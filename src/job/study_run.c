/* Running a study's jobs in order. In a cluster every rank comes here, and they keep in step. */
#include "base/clock.h"
#include "figure/figure.h"
#include "job/report.h"
#include "sweep/cluster.h"

#include <sys/stat.h>

#define REPORT_SECONDS 5 /* a long study's report can be read while it runs */

/* One job as it runs. Its messages go on under its name, and its warnings are kept for the report.
 */
typedef struct {
    Study *study;
    StudyJob *job;
    Cluster *cluster;
    const Reporter *outer;
    Arena *scratch;
    bool needed; /* its result is missing or out of date */
    Diagnostic diagnostic;
} JobRun;

static void keep_warning(void *context, const char *message) {
    const JobRun *run = context;
    Arena *arena = run->study->arena;
    PUSH(arena, run->job->warnings, string_clone(arena, message));
    reporter_warn(run->outer, "[%s] %s", run->job->section->name, message);
}

static bool pass_progress(void *context, double done, double total) {
    return reporter_progress(((const JobRun *)context)->outer, done, total);
}

static bool is_up_to_date(const StudyJob *job, Arena *scratch, const Reporter *reporter) {
    const Reporter without_warnings = reporter_without_warnings(reporter);
    Arena *arena = arena_child(scratch);
    Plan *plan;
    Result *result;
    Diagnostic ignored;
    const bool matches = result_open(&result, arena, job->output, &ignored) == FG_OK &&
                         job_check(&plan, &job->job, arena, &without_warnings, &ignored) == FG_OK &&
                         plan_matches(plan, job->job.analysis, result);
    arena_free(arena);
    return matches;
}

static bool is_no_older(const char *path, const char *other) {
    struct stat a, b;
    if (stat(path, &a) != 0 || stat(other, &b) != 0)
        return false;
    return a.st_mtim.tv_sec != b.st_mtim.tv_sec ? a.st_mtim.tv_sec > b.st_mtim.tv_sec
                                                : a.st_mtim.tv_nsec >= b.st_mtim.tv_nsec;
}

/* Draws the figure again only if it is missing or stale. */
static fg_status present_again(JobOutput *output, const StudyJob *job, Arena *scratch,
                               const Reporter *reporter, Diagnostic *diagnostic) {
    Settings *settings = settings_copy(scratch, &job->job.settings);
    const FigureFormat format = (FigureFormat)settings_choice(settings, OPTION_FIGURE, FIGURE_PNG);
    const char *figure =
        string_format(scratch, "%s.%s", job_stem(scratch, job->output), figure_format_name(format));
    const bool drawn = format != FIGURE_NONE && is_no_older(figure, job->output);
    if (drawn)
        TRY(settings_give(settings, OPTION_FIGURE, "none", diagnostic));
    TRY(job_present(output, job->output, settings, scratch, reporter, diagnostic));
    if (drawn) {
        output->figure_path = figure;
        summary_text(output->summary, "figure", "%s", figure);
    }
    return FG_OK;
}

/* The ranks agree on whether to stop, and all learn from the coordinator whether there is work. */
static fg_status agree_on_job(bool *needed, const StudyJob *job, Arena *scratch, Cluster *cluster,
                              const Reporter *reporter, Diagnostic *diagnostic) {
    reporter_begin(reporter, "looking for an earlier result");
    RankInfo wanting = {.threads = cluster_is_coordinator(cluster) &&
                                   !is_up_to_date(job, scratch, reporter)};
    const fg_status status = reporter_poll(reporter) ? FG_OK : CANCEL(diagnostic, "interrupted");
    const fg_status agreed = cluster_agree(cluster, status, &wanting, diagnostic);
    *needed = wanting.threads > 0;
    return agreed == FG_OK ? FG_OK : cluster_end_job(cluster, agreed, diagnostic);
}

static fg_status run_if_needed(void *context) {
    JobRun *run = context;
    StudyJob *job = run->job;
    const Reporter reporter = {keep_warning, pass_progress, run,
                               run->outer ? run->outer->state : NULL};
    JobOutput output = {0};
    TRY(agree_on_job(&run->needed, job, run->scratch, run->cluster, run->outer, &run->diagnostic));
    if (run->needed)
        TRY(job_run(&output, &job->job, run->scratch, run->cluster, &reporter, &run->diagnostic));
    else if (cluster_is_coordinator(run->cluster))
        TRY(present_again(&output, job, run->scratch, &reporter, &run->diagnostic));
    if (output.summary)
        job->summary = string_clone(run->study->arena, summary_as_text(output.summary));
    if (output.figure_path)
        job->figure_path = string_clone(run->study->arena, output.figure_path);
    return FG_OK;
}

static void run_job(Study *study, StudyJob *job, Cluster *cluster, const Reporter *reporter) {
    JobRun run = {study, job, cluster, reporter, .scratch = arena_child(study->arena)};
    const double began = clock_seconds();
    /* A job that runs out of memory fails alone, but a rank that does has lost step with
     * the rest. */
    const fg_status status =
        cluster ? run_if_needed(&run)
                : cancel_scope(run.scratch, (StopSource){0}, run_if_needed, &run, &run.diagnostic);
    arena_free(run.scratch);
    job->seconds = clock_seconds() - began;
    job->outcome = status == FG_CANCELLED ? JOB_INTERRUPTED
                   : status != FG_OK      ? JOB_FAILED
                   : run.needed           ? JOB_COMPUTED
                                          : JOB_UP_TO_DATE;
    if (job->outcome == JOB_FAILED)
        job->error = string_clone(study->arena, run.diagnostic.message);
}

static size_t count_outcome(const Study *study, JobOutcome outcome) {
    size_t count = 0;
    for (size_t i = 0; i < study->job_count; i++)
        count += study->jobs[i].outcome == outcome;
    return count;
}

fg_status study_run(Study *study, Cluster *cluster, const Reporter *reporter,
                    StudyListener listener, Diagnostic *diagnostic) {
    const bool reports = cluster_is_coordinator(cluster);
    TRY(cluster_end_job(cluster, reports ? report_prepare(study, diagnostic) : FG_OK, diagnostic));
    double reported = clock_seconds();
    for (StudyJob *job = study->jobs; job < study->jobs + study->job_count; job++) {
        run_job(study, job, cluster, reporter);
        listener.job_ended(listener.context, study, job);
        if (job->outcome == JOB_INTERRUPTED)
            break;
        /* If this write fails, so does the final one, which reports it. */
        if (reports && clock_seconds() - reported > REPORT_SECONDS) {
            report_write(study, diagnostic);
            reported = clock_seconds();
        }
    }
    if (reports)
        TRY(report_write(study, diagnostic));
    if (count_outcome(study, JOB_INTERRUPTED))
        return CANCEL(diagnostic, "the study was interrupted; the same command resumes it");
    if (count_outcome(study, JOB_FAILED))
        return FAIL(diagnostic, "%zu of the study's %zu jobs failed",
                    count_outcome(study, JOB_FAILED), study->job_count);
    return FG_OK;
}

Summary *study_summarise(const Study *study) {
    static const char *const columns[] = {"job", "analysis", "outcome", "seconds", "result"};
    Summary *summary = summary_new(study->arena);
    summary_text(summary, "study", "%s", study->title);
    SummaryTable *table = summary_table(summary, "jobs", columns, COUNT_OF(columns));
    for (const StudyJob *job = study->jobs; job < study->jobs + study->job_count; job++) {
        table_text(table, job->section->name);
        table_text(table, job->job.analysis->name);
        table_text(table, job_outcome_label(job->outcome));
        table_number(table, (double)(long)(100 * job->seconds + 0.5) / 100, 7);
        table_text(table, job->summary ? job->output : "");
        for (size_t i = 0; i < job->warnings.count; i++)
            summary_warn(summary, "[%s] %s", job->section->name, job->warnings.items[i]);
        if (job->error)
            summary_warn(summary, "[%s] failed: %s", job->section->name, job->error);
    }
    summary_count(summary, "computed", count_outcome(study, JOB_COMPUTED));
    summary_count(summary, "up_to_date", count_outcome(study, JOB_UP_TO_DATE));
    summary_count(summary, "failed", count_outcome(study, JOB_FAILED));
    summary_text(summary, "report", "%s", study->report_path);
    return summary;
}
