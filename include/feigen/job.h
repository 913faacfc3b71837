/* Describing and running one analysis.
 *
 * Nothing here prints, exits or keeps global state. A job may be used by one thread at a time.
 * Serial HDF5 is not thread-safe, so run jobs and read results from one thread at a time too. */
#ifndef FEIGEN_JOB_H
#define FEIGEN_JOB_H

#include "feigen/status.h"

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct fg_job fg_job;

/* The version of the library, such as "0.2.0". */
FG_API const char *fg_version(void);

/* NULL if memory has run out. */
FG_API fg_job *fg_job_new(void);
FG_API void fg_job_free(fg_job *job);

/* Sets what a study file's line would: "analysis", "model" (a catalog name or a path), or a long
 * option without its dashes. "set" and "sweep" add to their earlier values; the others replace
 * them. A flag takes "yes" or "no". The strings are copied. */
FG_API fg_status fg_job_set(fg_job *job, const char *key, const char *value);

/* Gives the model as text, in which a line ends with a newline or a semicolon. */
FG_API fg_status fg_job_set_model_text(fg_job *job, const char *text);

/* Takes the analysis, the model and every stored setting from a result file, to repeat it. */
FG_API fg_status fg_job_set_from_result(fg_job *job, const char *path);

/* Callbacks may come on any of the job's threads, but never on two at once. A run has one or more
 * phases, and in each `done` rises towards `total`. It stays 0 in a phase that has no measure, in
 * which the callback still comes several times a second. Returning false stops the run with
 * FG_CANCELLED. */
typedef bool fg_progress_callback(void *context, double done, double total);
typedef void fg_warning_callback(void *context, const char *message);
FG_API void fg_job_set_callbacks(fg_job *job, fg_progress_callback *progress,
                                 fg_warning_callback *warning, void *context);

/* For the progress callback: what the run is doing, such as "compiling". The text is meant for
 * people, and may change between versions. */
FG_API const char *fg_job_phase(const fg_job *job);

/* Runs the job, and writes its result file and figure. It may be changed and run again. */
FG_API fg_status fg_job_run(fg_job *job);

/* Draws a result file again, beside it or at the job's "output", in the job's "figure" format. */
FG_API fg_status fg_job_plot(fg_job *job, const char *path);

/* Why the last call did not return FG_OK. */
FG_API const char *fg_job_error(const fg_job *job);

/* These describe the last run or plot, and are NULL unless it succeeded. They are valid until the
 * next one, or until the job is freed. */
FG_API const char *fg_job_result_path(const fg_job *job);
FG_API const char *fg_job_summary_text(const fg_job *job);
FG_API const char *fg_job_summary_json(const fg_job *job);

#ifdef __cplusplus
}
#endif

#endif
