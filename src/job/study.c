/* Making a study's jobs, and checking them all before any runs. */
#include "job/study.h"

#include "base/decode.h"
#include "base/path.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MAX_FILE_NAME = 120, MAX_FAULT_BYTES = DIAGNOSTIC_CAPACITY - 100 };

typedef struct {
    Study *study;
    const Settings *overrides;
    Reporter reporter;  /* without warnings, which come when a job runs */
    bool *applied;      /* for each shared key */
    const char **stems; /* of each job's files, resolved */
    Text faults;
    size_t unlisted;
} StudyChecker;

static const char *value_in(const StudySection *section, const char *key, const char *otherwise) {
    const StudyEntry *entry = study_section_find(section, key);
    return entry && *entry->value ? entry->value : otherwise;
}

/* A name that stays in its folder, is not hidden, and needs no quoting. */
static const char *file_name_for(Arena *arena, const char *name) {
    Text text = text_new(arena);
    while (*name && text.length < MAX_FILE_NAME) {
        const uint32_t c = decode_next(&name);
        const bool plain = c > 0xa0 || (c < 0x80 && isalnum((int)c)) ||
                           (text.length > 0 && (c == '-' || c == '.'));
        text_append_character(&text, plain ? c : c == ' ' ? '-' : '_');
    }
    return text.chars;
}

static void add_fault(StudyChecker *checker, size_t line, const char *job, const char *message) {
    Arena *arena = checker->study->arena;
    const char *fault = string_format(
        arena, "%s:%zu: %s%s", decode_printable(arena, checker->study->path), line,
        job ? string_format(arena, "[%s] ", decode_printable(arena, job)) : "", message);
    if (checker->faults.length > 0 && checker->faults.length + strlen(fault) > MAX_FAULT_BYTES)
        checker->unlisted++;
    else
        text_add_item(&checker->faults, "\n", utf8_printable(arena, fault));
}

/* A message starts with the option that it is about, or ends with it. */
static size_t line_of_fault(const Study *study, const StudySection *own, const char *message) {
    const char *dashes = strstr(message, "--");
    if (!dashes)
        return own->line;
    const char *key = string_copy(study->arena, dashes + 2, strcspn(dashes + 2, " :,;"));
    const StudySection *sections[] = {own, &study->text.shared};
    const StudyEntry *found = NULL;
    size_t matches = 0;
    for (size_t i = 0; i < COUNT_OF(sections) && (!found || study_key_repeats(key)); i++)
        for (size_t j = 0; j < sections[i]->entries.count; j++)
            if (string_equal(sections[i]->entries.items[j].key, key)) {
                found = &sections[i]->entries.items[j];
                matches++;
            }
    return matches == 1 ? found->line : own->line;
}

static fg_status place_output(StudyChecker *checker, size_t index, size_t *line,
                              Diagnostic *diagnostic) {
    const Study *study = checker->study;
    Arena *arena = study->arena;
    StudyJob *job = &study->jobs[index];
    const StudyEntry *entry = study_section_find(job->section, "output");
    *line = entry ? entry->line : job->section->line;
    if (entry && !*entry->value)
        return REFUSE(diagnostic, "'output' needs a value: FILE.h5");
    job->output = entry ? path_beside(arena, study->path, entry->value)
                        : string_format(arena, "%s/%s.h5", study->folder,
                                        file_name_for(arena, job->section->name));
    const char *stem = checker->stems[index] = path_resolve(arena, job_stem(arena, job->output));
    if (string_equal(path_resolve(arena, job->output), path_resolve(arena, study->report_path)))
        return REFUSE(diagnostic, "%s is the study's report", job->output);
    /* Some file systems ignore case. */
    for (size_t i = 0; i < index; i++)
        if (checker->stems[i] && strcasecmp(checker->stems[i], stem) == 0)
            return REFUSE(
                diagnostic,
                "its files would have the names of those of [%s] on line %zu (%s); rename "
                "one of the two, or give it another 'output'",
                study->jobs[i].section->name, study->jobs[i].section->line, study->jobs[i].output);
    return job_give(&job->job, "output", job->output, diagnostic);
}

static fg_status check_job(StudyChecker *checker, size_t index, Arena *scratch, size_t *line,
                           Diagnostic *diagnostic) {
    const Study *study = checker->study;
    StudyJob *job = &study->jobs[index];
    TRY(study_give_keys(job, study, checker->applied, line, diagnostic));
    TRY(place_output(checker, index, line, diagnostic));
    for (OptionId option = OPTION_OUTPUT + 1; option < OPTION_COUNT; option++)
        if (settings_has(checker->overrides, option))
            TRY(settings_give(&job->job.settings, option,
                              checker->overrides->values[option].items[0], diagnostic));
    Plan *plan;
    const fg_status status = job_check(&plan, &job->job, scratch, &checker->reporter, diagnostic);
    if (status == FG_CANCELLED)
        return status;
    if (status != FG_OK) {
        *line = line_of_fault(study, job->section, diagnostic->message);
        return FG_REFUSED;
    }
    if (plan->model)
        job->equations = string_clone(study->arena, plan->model->source);
    return plan_check_output(plan, diagnostic);
}

/* Returns false if it is stopped. */
static bool check_jobs(StudyChecker *checker) {
    Study *study = checker->study;
    for (size_t i = 0; i < study->job_count; i++) {
        const StudySection *section = &study->text.sections.items[i];
        study->jobs[i] = (StudyJob){section, value_in(section, "title", section->name),
                                    value_in(section, "note", NULL),
                                    .job = {.settings = {.arena = study->arena}}};
        Arena *scratch = arena_child(study->arena);
        size_t line = section->line;
        Diagnostic diagnostic;
        const fg_status status = check_job(checker, i, scratch, &line, &diagnostic);
        arena_free(scratch);
        if (status == FG_CANCELLED)
            return false;
        if (status != FG_OK)
            add_fault(checker, line, section->name, diagnostic.message);
    }
    /* A job that was refused may never have come to the shared keys. */
    const bool all_sound = checker->faults.length == 0;
    for (size_t i = 0; i < study->text.shared.entries.count && all_sound; i++) {
        const StudyEntry *entry = &study->text.shared.entries.items[i];
        if (!checker->applied[i])
            add_fault(checker, entry->line, NULL,
                      string_format(study->arena, "'%s = %s' applies to none of the jobs",
                                    entry->key, entry->value));
    }
    return true;
}

static void place_study(Study *study, const Settings *overrides) {
    Arena *arena = study->arena;
    const char *name = path_stem(arena, study->path);
    const char *shared = value_in(&study->text.shared, "output", NULL);
    study->title = value_in(&study->text.shared, "title", name);
    study->note = value_in(&study->text.shared, "note", NULL);
    const char *folder =
        settings_has(overrides, OPTION_OUTPUT) ? overrides->values[OPTION_OUTPUT].items[0]
        : shared                               ? path_beside(arena, study->path, shared)
                 : string_format(arena, "results/%s", name[strspn(name, ".")] ? name : "study");
    size_t length = strlen(folder);
    while (length > 1 && folder[length - 1] == '/')
        length--;
    study->folder = string_copy(arena, folder, length);
    study->report_path = string_format(arena, "%s/index.html", study->folder);
}

const char *job_outcome_label(JobOutcome outcome) {
    static const char *const labels[] = {"not run", "computed", "up to date", "failed",
                                         "interrupted"};
    return labels[outcome];
}

fg_status study_parse(Study **parsed, Arena *arena, const char *text, const char *path,
                      const Settings *overrides, const Reporter *reporter, Diagnostic *diagnostic) {
    Study *study = *parsed = NEW(arena, Study, 1);
    *study = (Study){arena, path, .force = settings_flag(overrides, OPTION_FORCE)};
    TRY(study_text_parse(&study->text, arena, text, path, diagnostic));
    place_study(study, overrides);
    if (job_stem(arena, study->folder) != study->folder)
        return REFUSE(diagnostic, "%s: a study's output is a folder, and '%s' names a result",
                      decode_printable(arena, path), decode_printable(arena, study->folder));
    study->job_count = study->text.sections.count;
    study->jobs = NEW(arena, StudyJob, study->job_count);
    StudyChecker checker = {study,
                            overrides,
                            reporter_without_warnings(reporter),
                            NEW(arena, bool, study->text.shared.entries.count + 1),
                            NEW(arena, const char *, study->job_count),
                            .faults = text_new(arena)};
    if (!check_jobs(&checker))
        return CANCEL(diagnostic, "the study was stopped before its first job");
    if (checker.unlisted)
        text_printf(&checker.faults, "\nand %zu more", checker.unlisted);
    return checker.faults.length ? REFUSE(diagnostic, "%s", checker.faults.chars) : FG_OK;
}
