/* A study: many jobs in one file, checked together, run in turn, and shown on one page. */
#pragma once

#include "job/run.h"
#include "job/study_text.h"

typedef enum { JOB_NOT_RUN, JOB_COMPUTED, JOB_UP_TO_DATE, JOB_FAILED, JOB_INTERRUPTED } JobOutcome;

typedef struct {
    const StudySection *section;
    const char *title, *note; /* `note` may be NULL */
    Job job;
    const char *output;
    const char *equations; /* the model's source, or NULL */

    JobOutcome outcome;
    double seconds;
    const char *summary, *figure_path, *error; /* each may be NULL */
    StringList warnings;
} StudyJob;

typedef struct {
    Arena *arena;
    const char *path, *title, *note;
    const char *folder, *report_path;
    bool force;
    StudyText text;
    size_t job_count;
    StudyJob *jobs;
} Study;

/* Makes and checks every job of decoded text, and refuses with all the faults that it finds.
 * `overrides` hold for every job, but for their output, which names the study's folder. */
fg_status study_parse(Study **parsed, Arena *arena, const char *text, const char *path,
                      const Settings *overrides, const Reporter *reporter, Diagnostic *diagnostic);

/* Gives a job the study's shared keys that apply to it, and then its own. `applied` has an entry
 * for each shared key. On a refusal, `*line` is that of the key. Private to study_parse. */
fg_status study_give_keys(StudyJob *job, const Study *study, bool *applied, size_t *line,
                          Diagnostic *diagnostic);

/* Called after each job. */
typedef struct {
    void (*job_ended)(void *context, const Study *study, const StudyJob *job);
    void *context;
} StudyListener;

/* Runs the jobs that are not up to date, and writes the report. Fails if any job did. */
fg_status study_run(Study *study, Cluster *cluster, const Reporter *reporter,
                    StudyListener listener, Diagnostic *diagnostic);

Summary *study_summarise(const Study *study);

const char *job_outcome_label(JobOutcome outcome);
