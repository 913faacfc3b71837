#include "job/job.h"

#include "base/decode.h"
#include "job/axes.h"
#include "job/inference.h"

#include <string.h>

fg_status analysis_find(const Analysis **analysis, Arena *arena, const char *name,
                        Diagnostic *diagnostic) {
    StringList names = {0};
    for (size_t i = 0; analysis_registry[i]; i++) {
        PUSH(arena, names, analysis_registry[i]->name);
        if (string_equal(analysis_registry[i]->name, name)) {
            *analysis = analysis_registry[i];
            return FG_OK;
        }
    }
    return REFUSE(diagnostic, "there is no analysis '%s'%s", name,
                  string_suggestion(arena, name, names.items, names.count));
}

static fg_status refuse_key(Arena *arena, const char *key, Diagnostic *diagnostic) {
    StringList known = {0};
    PUSH(arena, known, "analysis");
    PUSH(arena, known, "model");
    option_list_names(&known, arena, "");
    return REFUSE(diagnostic, "there is no option '%s'%s", decode_printable(arena, key),
                  string_suggestion(arena, key, known.items, known.count));
}

fg_status job_give(Job *job, const char *key, const char *value, Diagnostic *diagnostic) {
    Arena *arena = job->settings.arena;
    if (string_equal(key, "analysis"))
        return analysis_find(&job->analysis, arena, value, diagnostic);
    if (string_equal(key, "model")) {
        job->source = SOURCE_NAME_OR_PATH;
        job->model = string_clone(arena, value);
        return FG_OK;
    }
    const OptionId option = option_find(key);
    if (option == OPTION_COUNT)
        return refuse_key(arena, key, diagnostic);
    return settings_give(&job->settings, option, value, diagnostic);
}

static fg_status read_text(const char **text, Arena *arena, const Result *result, const char *name,
                           Diagnostic *diagnostic) {
    const char **strings;
    size_t count;
    TRY(result_strings(&strings, &count, result, name, diagnostic));
    if (count != 1)
        return REFUSE(diagnostic, "%s: '%s' is not one text", result_path(result), name);
    *text = string_clone(arena, strings[0]);
    return FG_OK;
}

fg_status job_recall(Job *job, const Result *result, Diagnostic *diagnostic) {
    Arena *arena = job->settings.arena;
    const char *line, *name = result_text_attribute(result, "model_name");
    TRY(read_text(&job->model, arena, result, "model", diagnostic));
    TRY(read_text(&line, arena, result, "settings", diagnostic));
    job->stored_version = decode_printable(arena, result_text_or(result, "feigen_version", "?"));
    job->source = *job->model ? SOURCE_STORED : SOURCE_NONE;
    job->model_name = string_clone(arena, name && !strchr(name, '/') ? name : "model");
    for (OptionId option = 0; option_is_stored(option); option++)
        settings_clear(&job->settings, option);
    for (size_t length; *line; line += length + (line[length] != '\0')) {
        length = strcspn(line, "\n");
        const char *equals = memchr(line, '=', length);
        const char *key = string_trim(arena, line, equals ? (size_t)(equals - line) : length);
        /* A file may say what to compute, but not what to read or where to write. */
        if (!equals || !(string_equal(key, "analysis") || option_is_stored(option_find(key))))
            return REFUSE(diagnostic,
                          "%s: its settings hold '%s', which this version does not know",
                          result_path(result), decode_printable(arena, key));
        TRY(job_give(job, key, string_trim(arena, equals + 1, (size_t)(line + length - equals - 1)),
                     diagnostic));
    }
    return FG_OK;
}

static fg_status load_model(Plan *plan, const Job *job, Diagnostic *diagnostic) {
    switch (job->source) {
    case SOURCE_NAME_OR_PATH:
        return model_load(&plan->model, plan->arena, job->model, plan->reporter, diagnostic);
    case SOURCE_INLINE:
        return model_parse_inline(&plan->model, plan->arena, job->model, plan->reporter,
                                  diagnostic);
    case SOURCE_STORED:
        return model_parse(&plan->model, plan->arena, job->model, job->model_name,
                           "the stored model", plan->reporter, diagnostic);
    case SOURCE_NONE: break;
    }
    if (job->analysis->model_optional)
        return FG_OK;
    return REFUSE(
        diagnostic,
        "%s needs a model: a name from `feigen models`, the path of a .ode file, or -e TEXT",
        job->analysis->name);
}

typedef struct {
    Plan *plan;
    const Job *job;
    Diagnostic *diagnostic;
} Resolution;

static fg_status resolve(void *context) {
    const Resolution *resolution = context;
    Plan *plan = resolution->plan;
    const Job *job = resolution->job;
    Diagnostic *diagnostic = resolution->diagnostic;
    TRY(load_model(plan, job, diagnostic));
    TRY(axes_resolve(plan, job->analysis, diagnostic));
    /* A result that was made with nothing inferred or reduced repeats that way. */
    if (job->source != SOURCE_STORED || settings_has(plan->settings, OPTION_INFER))
        TRY(inference_apply(plan, job->analysis->inference, diagnostic));
    settings_text(plan->settings, OPTION_OUTPUT,
                  string_format(plan->arena, "results/%s-%s.h5",
                                plan->model ? plan->model->name : "universal",
                                job->analysis->name));
    return job->analysis->check(plan, diagnostic);
}

fg_status job_check(Plan **checked, const Job *job, Arena *arena, const Reporter *reporter,
                    Diagnostic *diagnostic) {
    const Analysis *analysis = job->analysis;
    if (!analysis)
        return REFUSE(diagnostic, "the job names no analysis");
    for (OptionId option = 0; option_is_stored(option); option++)
        if (settings_has(&job->settings, option) && !analysis_takes(analysis, option))
            return REFUSE(diagnostic, "%s does not take --%s", analysis->name,
                          option_table[option].name);
    Plan *plan = *checked = NEW(arena, Plan, 1);
    plan->arena = plan->layout.arena = arena;
    plan->settings = settings_copy(arena, &job->settings);
    plan->threads = settings_count(plan->settings, OPTION_THREADS, 0);
    plan->reporter = reporter;
    return reporter_run(reporter, "reading the model", arena, resolve,
                        &(Resolution){plan, job, diagnostic}, diagnostic);
}

const char *plan_settings_text(const Plan *plan, const Analysis *analysis) {
    return string_format(plan->arena, "analysis = %s\n%s", analysis->name,
                         settings_as_text(plan->settings));
}

bool plan_matches(const Plan *plan, const Analysis *analysis, const Result *result) {
    Job stored = {.settings = {.arena = plan->arena}};
    Diagnostic ignored;
    if (job_recall(&stored, result, &ignored) != FG_OK || job_is_from_other_version(&stored))
        return false;
    for (OptionId option = 0; option < OPTION_COUNT; option++)
        if (!option_table[option].help && !settings_has(plan->settings, option))
            settings_clear(&stored.settings, option);
    return stored.analysis == analysis &&
           string_equal(stored.model, plan->model ? plan->model->source : "") &&
           string_equal(settings_as_text(&stored.settings), settings_as_text(plan->settings));
}
