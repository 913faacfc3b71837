/* The text of a study file, as sections of keys and values. */
#pragma once

#include "base/text.h"

enum { MAX_STUDY_BYTES = 4 << 20, MAX_STUDY_JOBS = 10000 };

typedef struct {
    const char *key; /* in lower case, and known */
    const char *value;
    size_t line;
} StudyEntry;

typedef struct {
    const char *name; /* NULL for the keys that come before the first section */
    size_t line;
    LIST(StudyEntry) entries;
} StudySection;

typedef struct {
    StudySection shared;
    LIST(StudySection) sections;
} StudyText;

/* Reads decoded text. `origin` stands for the file in messages. */
fg_status study_text_parse(StudyText *study, Arena *arena, const char *text, const char *origin,
                           Diagnostic *diagnostic);

/* The first entry with that key, or NULL. */
const StudyEntry *study_section_find(const StudySection *section, const char *key);

/* Whether the key may be repeated, each time with a NAME=... of its own. */
bool study_key_repeats(const char *key);
