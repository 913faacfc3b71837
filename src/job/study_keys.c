/* From a study's keys to one job's options. */
#include "base/decode.h"
#include "base/path.h"
#include "job/study.h"
#include "model/catalog.h"
#include "model/query.h"

#include <string.h>
#include <unistd.h>

typedef struct {
    const Study *study;
    const StudySection *own, *shared;
    Job *job;
    Arena *scratch;
    Model *model; /* NULL if the job has none */
    size_t *line;
    Diagnostic *diagnostic;
} KeyMerger;

/* The job's own entry, or else the shared one. */
static const StudyEntry *find_either(const KeyMerger *merger, const char *key) {
    const StudyEntry *own = study_section_find(merger->own, key);
    return own ? own : study_section_find(merger->shared, key);
}

static const StudyEntry *find_model(const StudySection *section) {
    const StudyEntry *named = study_section_find(section, "model");
    return named ? named : study_section_find(section, "equations");
}

/* A file beside the study, or else a catalog name, but never a file in the working folder. */
static const char *locate_model(const KeyMerger *merger, const char *typed) {
    Arena *arena = merger->study->arena;
    const char *path = path_beside(arena, merger->study->path, typed);
    if (catalog_find(typed) || access(path, F_OK) == 0)
        return catalog_find(typed) ? typed : path;
    const char *folded = model_fold_name(arena, typed);
    if (catalog_find(folded))
        return folded;
    return strpbrk(typed, "./") || access(typed, F_OK) == 0 ? path : typed;
}

static fg_status give_model(KeyMerger *merger) {
    const StudySection *section = find_model(merger->own) ? merger->own : merger->shared;
    const StudyEntry *entry = find_model(section);
    if (!entry || !*entry->value)
        return FG_OK;
    Job *job = merger->job;
    *merger->line = entry->line;
    if (string_equal(entry->key, "equations")) {
        job->source = SOURCE_INLINE;
        job->model = entry->value;
        return model_parse_inline(&merger->model, merger->scratch, job->model, NULL,
                                  merger->diagnostic);
    }
    if (study_section_find(section, "equations"))
        return REFUSE(merger->diagnostic, "give either 'model' or 'equations'");
    TRY(job_give(job, "model", locate_model(merger, entry->value), merger->diagnostic));
    if (strchr(entry->value, '=') && access(job->model, F_OK) != 0)
        return REFUSE(merger->diagnostic, "a model's own text goes under the key 'equations'");
    return model_load(&merger->model, merger->scratch, job->model, NULL, merger->diagnostic);
}

/* The NAME of a value NAME=... */
static const char *subject_of(const KeyMerger *merger, const StudyEntry *entry) {
    Arena *arena = merger->scratch;
    const char *value = decode_pasted(arena, entry->value);
    return model_fold_name(arena, string_trim(arena, value, strcspn(value, "=")));
}

static bool wants_branches(const KeyMerger *merger) {
    const StudyEntry *entry = find_either(merger, "branches");
    Settings settings = {.arena = merger->scratch};
    Diagnostic ignored;
    return entry && settings_give(&settings, OPTION_BRANCHES, entry->value, &ignored) == FG_OK &&
           settings_flag(&settings, OPTION_BRANCHES);
}

/* Whether a shared option means anything to this analysis of this model. */
static bool applies(const KeyMerger *merger, const StudyEntry *entry, OptionId option) {
    const Analysis *analysis = merger->job->analysis;
    const Model *model = merger->model;
    if (!analysis_takes(analysis, option) || !option_is_stored(option))
        return analysis_takes(analysis, option);
    if (!model)
        return option == OPTION_DIGITS || option == OPTION_ORDER;
    if (((OPTIONS_OF_SOLVER | OPTIONS_OF_SECTION) >> option & 1) && model->kind == MODEL_MAP)
        return false;
    if ((option == OPTION_PERIOD || option == OPTION_REGION) &&
        analysis_takes(analysis, OPTION_BRANCHES) && !wants_branches(merger))
        return false;
    if (!study_key_repeats(entry->key))
        return true;
    const char *name = subject_of(merger, entry);
    size_t found;
    Diagnostic ignored;
    if (option == OPTION_REGION)
        return model_find_variable(&found, model, name, "", &ignored) == FG_OK;
    return model_find_setting(&found, model, name, "", &ignored) == FG_OK ||
           (option == OPTION_SWEEP && string_equal(name, "dt") && model->kind == MODEL_FLOW);
}

static bool sets_a_value(const StudyEntry *entry) {
    return string_equal(entry->key, "set") || string_equal(entry->key, "sweep");
}

static bool names_a_sampling(const StudyEntry *entry) {
    const OptionId option = option_find(entry->key);
    return option == OPTION_SECTION || option == OPTION_STROBE || option == OPTION_MAXIMA ||
           option == OPTION_RESETS;
}

/* An empty value drops the shared key, and puts nothing in its place. */
static bool replaces(const KeyMerger *merger, const StudyEntry *own, const StudyEntry *shared) {
    const bool same_key = string_equal(own->key, shared->key);
    if (!*own->value || (same_key && !study_key_repeats(own->key)))
        return same_key;
    if (same_key || (sets_a_value(own) && sets_a_value(shared)))
        return string_equal(subject_of(merger, own), subject_of(merger, shared));
    if (names_a_sampling(own))
        return names_a_sampling(shared) ||
               (string_equal(shared->key, "direction") && !string_equal(own->key, "section"));
    const StudyEntry *swept = string_equal(own->key, "sweep") ? own : shared;
    return string_equal(swept->key, "sweep") &&
           string_equal((swept == own ? shared : own)->key, "dt") &&
           string_equal(subject_of(merger, swept), "dt");
}

static fg_status give(const KeyMerger *merger, const StudyEntry *entry) {
    const OptionId option = option_find(entry->key);
    if (option == OPTION_COUNT || option == OPTION_OUTPUT)
        return FG_OK;
    *merger->line = entry->line;
    return job_give(merger->job, entry->key, entry->value, merger->diagnostic);
}

/* A job's own key takes the place of the one that it replaces, so the axes keep their order. */
static fg_status give_options(const KeyMerger *merger, bool *applied) {
    const StudyEntry *own = merger->own->entries.items;
    const size_t own_count = merger->own->entries.count;
    bool *done = NEW(merger->scratch, bool, own_count + 1);
    for (size_t i = 0; i < merger->shared->entries.count; i++) {
        const StudyEntry *shared = &merger->shared->entries.items[i];
        const OptionId option = option_find(shared->key);
        const bool fits = option == OPTION_COUNT || applies(merger, shared, option);
        bool replaced = false;
        applied[i] |= fits;
        for (size_t j = 0; j < own_count; j++) {
            if (!replaces(merger, &own[j], shared))
                continue;
            if (!done[j] && *own[j].value)
                TRY(give(merger, &own[j]));
            replaced = done[j] = true;
        }
        if (fits && !replaced)
            TRY(give(merger, shared));
    }
    for (size_t j = 0; j < own_count; j++)
        if (!done[j])
            TRY(give(merger, &own[j]));
    return FG_OK;
}

static fg_status merge(KeyMerger *merger, bool *applied) {
    const StudyEntry *analysis = find_either(merger, "analysis");
    if (!analysis)
        return REFUSE(merger->diagnostic,
                      "it needs a key 'analysis'; keys for all jobs go before the "
                      "first section");
    *merger->line = analysis->line;
    char *name = decode_pasted(merger->scratch, analysis->value);
    TRY(job_give(merger->job, "analysis", model_fold_name(merger->scratch, name),
                 merger->diagnostic));
    TRY(give_model(merger));
    return give_options(merger, applied);
}

fg_status study_give_keys(StudyJob *job, const Study *study, bool *applied, size_t *line,
                          Diagnostic *diagnostic) {
    KeyMerger merger = {study,
                        job->section,
                        &study->text.shared,
                        &job->job,
                        arena_child(study->arena),
                        .diagnostic = diagnostic};
    merger.line = line;
    const fg_status status = merge(&merger, applied);
    arena_free(merger.scratch);
    return status;
}
