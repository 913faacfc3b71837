/* A job as it was asked for: an analysis, a model and options. */
#pragma once

#include "feigen/job.h"
#include "job/analysis.h"

typedef enum { SOURCE_NONE, SOURCE_NAME_OR_PATH, SOURCE_INLINE, SOURCE_STORED } ModelSource;

typedef struct {
    const Analysis *analysis;
    ModelSource source;
    const char *model;          /* a catalog name, a path, or the text itself */
    const char *model_name;     /* of a stored model */
    const char *stored_version; /* of the feigen whose result it repeats; or NULL */
    Settings settings;          /* its arena holds the rest too */
} Job;

/* `key` is analysis, model or a long option. */
fg_status job_give(Job *job, const char *key, const char *value, Diagnostic *diagnostic);

/* Takes the analysis, the model and the stored settings from a result. */
fg_status job_recall(Job *job, const Result *result, Diagnostic *diagnostic);

static inline bool job_is_from_other_version(const Job *job) {
    return job->stored_version && !string_equal(job->stored_version, fg_version());
}

/* Loads the model, resolves the defaults and refuses what cannot be run. It computes nothing. */
fg_status job_check(Plan **checked, const Job *job, Arena *arena, const Reporter *reporter,
                    Diagnostic *diagnostic);

/* The text of a result's `settings` dataset. */
const char *plan_settings_text(const Plan *plan, const Analysis *analysis);

/* Whether a result came from this version, and from the model and settings of a checked plan. */
bool plan_matches(const Plan *plan, const Analysis *analysis, const Result *result);
