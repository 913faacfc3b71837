/* Running a job from its checked plan to its result, summary and figure. */
#pragma once

#include "job/job.h"

/* What a run or a plot leaves behind. Everything lives in the arena that was given. */
typedef struct {
    const char *result_path;
    const char *figure_path; /* NULL if no figure was drawn */
    Summary *summary;        /* NULL on a rank that is not the coordinator */
} JobOutput;

/* A result's path without its ending, which its figure's files share; `path` itself if it
 * has none. */
const char *job_stem(Arena *arena, const char *path);

/* Refuses a plan whose files would replace any that feigen did not write. It changes nothing. */
fg_status plan_check_output(const Plan *plan, Diagnostic *diagnostic);

fg_status job_run(JobOutput *output, const Job *job, Arena *arena, Cluster *cluster,
                  const Reporter *reporter, Diagnostic *diagnostic);

/* Summarises and draws a result file. Of the settings it reads output, figure and force. */
fg_status job_present(JobOutput *output, const char *path, Settings *settings, Arena *arena,
                      const Reporter *reporter, Diagnostic *diagnostic);
