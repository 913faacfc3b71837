/* Any bytes are either read as a study whose jobs keep to their folder, or refused with a message
 * that is safe to print. Nothing is run or written. */
#include "base/decode.h"
#include "job/report.h"
#include "require.h"

#include <string.h>

#define FOLDER "/nonexistent/results"

/* A study may name any file as its model, and a device would make the fuzzer wait. */
static bool names_a_path(const StudySection *section) {
    const StudyEntry *model = study_section_find(section, "model");
    return model && strchr(model->value, '/');
}

static bool reads_files(Arena *arena, const char *text) {
    StudyText study;
    Diagnostic diagnostic;
    if (study_text_parse(&study, arena, text, "s", &diagnostic) != FG_OK)
        return false;
    bool reads = names_a_path(&study.shared);
    for (size_t i = 0; i < study.sections.count; i++)
        reads |= names_a_path(&study.sections.items[i]);
    return reads;
}

static void check_study(Arena *arena, const Study *study) {
    for (const StudyJob *job = study->jobs; job < study->jobs + study->job_count; job++) {
        require(*report_command(arena, &job->job), "a job has a command");
        if (study_section_find(job->section, "output"))
            continue;
        require(strncmp(job->output, FOLDER "/", sizeof FOLDER) == 0, "a result is in the folder");
        const char *name = job->output + sizeof FOLDER;
        require(!strchr(name, '/') && *name != '.' && strlen(name) < 200, "its name is plain");
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena *arena = arena_new();
    Settings overrides = {.arena = arena};
    settings_record(&overrides, OPTION_OUTPUT, FOLDER);
    Diagnostic diagnostic;
    char *text;
    Study *study = NULL;
    fg_status status = decode_bytes(&text, arena, (const char *)data, size, "s", &diagnostic);
    if (status == FG_OK && !reads_files(arena, text))
        status =
            study_parse(&study, arena, text, "/nonexistent/s.ini", &overrides, NULL, &diagnostic);
    if (status != FG_OK)
        require(*diagnostic.message &&
                    string_equal(diagnostic.message, utf8_printable(arena, diagnostic.message)),
                "a message is printable");
    else if (study)
        check_study(arena, study);
    arena_free(arena);
    return 0;
}
