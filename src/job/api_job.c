#include "job/handle.h"

#include <stdlib.h>

typedef struct {
    fg_job *handle;
    const char *key, *value;
    Arena *scratch; /* freed when the call ends, which closes its files */
} JobCall;

fg_job *fg_job_new(void) {
    fg_job *handle = calloc(1, sizeof *handle);
    Arena *arena = handle ? arena_new() : NULL;
    if (!arena) {
        free(handle);
        return NULL;
    }
    handle->arena = handle->job.settings.arena = arena;
    return handle;
}

void fg_job_free(fg_job *job) {
    if (job)
        arena_free(job->arena);
    free(job);
}

static fg_status enter(fg_job *handle, fg_status (*body)(void *), const char *key,
                       const char *value) {
    if (!key || !value)
        return REFUSE(&handle->diagnostic, "an argument is NULL");
    JobCall call = {handle, key, value, NULL};
    const fg_status status = guard_entry(handle->arena, body, &call, &handle->diagnostic);
    arena_free(call.scratch);
    return status;
}

static fg_status set_key(void *context) {
    const JobCall *call = context;
    return job_give(&call->handle->job, call->key, call->value, &call->handle->diagnostic);
}

fg_status fg_job_set(fg_job *job, const char *key, const char *value) {
    return enter(job, set_key, key, value);
}

static fg_status set_model_text(void *context) {
    const JobCall *call = context;
    call->handle->job.model = string_clone(call->handle->arena, call->value);
    call->handle->job.source = SOURCE_INLINE;
    return FG_OK;
}

fg_status fg_job_set_model_text(fg_job *job, const char *text) {
    return enter(job, set_model_text, "", text);
}

static fg_status recall(void *context) {
    JobCall *call = context;
    Result *result;
    call->scratch = arena_child(call->handle->arena);
    TRY(result_open(&result, call->scratch, call->value, &call->handle->diagnostic));
    return job_recall(&call->handle->job, result, &call->handle->diagnostic);
}

fg_status fg_job_set_from_result(fg_job *job, const char *path) {
    return enter(job, recall, "", path);
}

void fg_job_set_callbacks(fg_job *job, fg_progress_callback *progress, fg_warning_callback *warning,
                          void *context) {
    job->reporter = (Reporter){warning, progress, context, &job->state};
}

const char *fg_job_phase(const fg_job *job) {
    return job->state.phase.name ? job->state.phase.name : "";
}

/* Runs the job, or else presents the result at the call's path, and keeps what that leaves. */
static fg_status replace_output(JobCall *call, bool runs) {
    fg_job *handle = call->handle;
    Arena *scratch = call->scratch = arena_child(handle->arena);
    const char *path = string_clone(scratch, call->value); /* it may be the old result's */
    arena_free(handle->output_arena);
    handle->result_path = handle->summary_text = handle->summary_json = NULL;
    handle->output_arena = NULL;
    handle->state = (RunState){0};
    JobOutput output;
    if (runs)
        TRY(job_run(&output, &handle->job, scratch, handle->cluster, &handle->reporter,
                    &handle->diagnostic));
    else
        TRY(job_present(&output, path, settings_copy(scratch, &handle->job.settings), scratch,
                        &handle->reporter, &handle->diagnostic));
    if (!output.summary)
        return FG_OK;
    Arena *arena = handle->output_arena = arena_child(handle->arena);
    handle->result_path = string_clone(arena, output.result_path);
    handle->summary_text = string_clone(arena, summary_as_text(output.summary));
    handle->summary_json = string_clone(arena, summary_as_json(output.summary));
    return FG_OK;
}

static fg_status run(void *call) {
    return replace_output(call, true);
}

fg_status fg_job_run(fg_job *job) {
    return enter(job, run, "", "");
}

static fg_status plot(void *call) {
    return replace_output(call, false);
}

fg_status fg_job_plot(fg_job *job, const char *path) {
    return enter(job, plot, "", path);
}

const char *fg_job_error(const fg_job *job) {
    return job->diagnostic.message;
}

const char *fg_job_result_path(const fg_job *job) {
    return job->result_path;
}

const char *fg_job_summary_text(const fg_job *job) {
    return job->summary_text;
}

const char *fg_job_summary_json(const fg_job *job) {
    return job->summary_json;
}
