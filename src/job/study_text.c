/* inih says what is a key's line and what is a fault. It cuts long lines and section names, passes
 * over empty sections and ends any value at " ;", so it is shown only the head of each line, and
 * names and values are taken from the whole. */
#include "job/study_text.h"

#include "base/decode.h"
#include "job/options.h"

#include <ctype.h>
#include <ini.h>
#include <stdio.h>
#include <string.h>

enum { MAX_ENTRIES = 4096 };

typedef struct {
    StudyText *study;
    Arena *arena;
    const char *origin, *rest;
    const char *line; /* the present one, trimmed */
    size_t number, indent;
    size_t key_indent; /* of the last key */
    bool awaits_key;   /* inih has been given a line, and has not yet answered */
    Text prose;        /* the last value, if it may run over several lines */
    fg_status status;
    Diagnostic *diagnostic;
} StudyReader;

static const char *const own_keys[] = {"analysis", "model", "equations", "title", "note"};

const StudyEntry *study_section_find(const StudySection *section, const char *key) {
    for (size_t i = 0; i < section->entries.count; i++)
        if (string_equal(section->entries.items[i].key, key))
            return &section->entries.items[i];
    return NULL;
}

bool study_key_repeats(const char *key) {
    const OptionId option = option_find(key);
    return option < OPTION_COUNT && option_table[option].kind == VALUE_LIST;
}

static bool is_prose(const char *key) {
    return string_equal(key, "equations") || string_equal(key, "note") ||
           string_equal(key, "title");
}

static StringList known_keys(Arena *arena) {
    StringList keys = {0};
    for (size_t i = 0; i < COUNT_OF(own_keys); i++)
        PUSH(arena, keys, own_keys[i]);
    option_list_names(&keys, arena, "");
    return keys;
}

static bool is_known_key(const char *key) {
    for (size_t i = 0; i < COUNT_OF(own_keys); i++)
        if (string_equal(own_keys[i], key))
            return true;
    return option_find(key) < OPTION_COUNT && option_table[option_find(key)].help;
}

static const char *fold_key(Arena *arena, const char *typed, size_t length) {
    const char *plain = decode_pasted(arena, string_copy(arena, typed, length));
    char *key = string_trim(arena, plain, strlen(plain));
    for (char *c = key; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    return key + strspn(key, "-");
}

/* Whether the next character is, as it would be typed, nothing but some of `set`. */
static bool passes(Arena *arena, const char **cursor, const char *set) {
    const char *next = *cursor;
    if (!*next)
        return false;
    const uint32_t character = decode_next(&next);
    const char *typed =
        character < 0x80
            ? NULL
            : decode_pasted(arena, string_copy(arena, *cursor, (size_t)(next - *cursor)));
    if (typed ? typed[strspn(typed, set)] != '\0' : !strchr(set, (int)character))
        return false;
    *cursor = next;
    return true;
}

/* Also of non-breaking and invisible spaces. `indent` counts columns. */
static const char *trim(Arena *arena, const char *text, size_t length, size_t *indent) {
    const char *start = string_copy(arena, text, length);
    for (*indent = 0; passes(arena, &start, " \t\f\v");)
        *indent += start[-1] == '\t' ? 8 - *indent % 8 : 1;
    const char *end = start;
    for (const char *cursor = start; *cursor;)
        if (!passes(arena, &cursor, " \t\f\v")) {
            decode_next(&cursor);
            end = cursor;
        }
    return string_copy(arena, start, (size_t)(end - start));
}

static const char *trimmed(Arena *arena, const char *text, size_t length) {
    size_t indent;
    return trim(arena, text, length, &indent);
}

static StudySection *present_section(const StudyReader *reader) {
    StudyText *study = reader->study;
    return study->sections.count ? &study->sections.items[study->sections.count - 1]
                                 : &study->shared;
}

static bool ends_line(const char *rest) {
    rest += strspn(rest, " \t");
    return !*rest || *rest == ';' || *rest == '#';
}

static fg_status open_section(StudyReader *reader) {
    Arena *arena = reader->arena;
    const char *close = strchr(reader->line, ']');
    while (close && !ends_line(close + 1))
        close = strchr(close + 1, ']');
    if (!close)
        return REFUSE(reader->diagnostic, "write a job's name as [NAME], alone on its line");
    const char *name = trimmed(arena, reader->line + 1, (size_t)(close - reader->line - 1));
    if (!*name)
        return REFUSE(reader->diagnostic, "the job has no name");
    if (reader->study->sections.count == MAX_STUDY_JOBS)
        return REFUSE(reader->diagnostic, "the limit is %d jobs", MAX_STUDY_JOBS);
    for (size_t i = 0; i < reader->study->sections.count; i++)
        if (string_equal(reader->study->sections.items[i].name, name))
            return REFUSE(reader->diagnostic, "[%s] is already the name of the job on line %zu",
                          name, reader->study->sections.items[i].line);
    PUSH(arena, reader->study->sections, (StudySection){name, .line = reader->number});
    return FG_OK;
}

/* What stands between quotes that enclose the whole value, or NULL. */
static const char *unquote(Arena *arena, const char *value, bool comments) {
    const char *inner = value;
    const char *mark = passes(arena, &inner, "\"") ? "\"" : passes(arena, &inner, "'") ? "'" : NULL;
    for (const char *cursor = inner; mark && *cursor;) {
        const char *end = cursor;
        if (!passes(arena, &cursor, mark))
            decode_next(&cursor);
        else if (comments ? ends_line(cursor) : !*cursor)
            return string_copy(arena, inner, (size_t)(end - inner));
        else if (*mark == '"')
            break;
    }
    return NULL;
}

static bool starts_assignment(const char *text) {
    text += strspn(text, " \t");
    const size_t name = strcspn(text, " \t=");
    return name > 0 && text[name + strspn(text + name, " \t")] == '=';
}

static fg_status read_value(const char **value, StudyReader *reader, const char *key,
                            const char *text) {
    Arena *arena = reader->arena;
    text = trimmed(arena, text, strlen(text));
    *value = unquote(arena, text, !is_prose(key));
    if (*value || is_prose(key)) {
        *value = *value ? *value : text;
        return FG_OK;
    }
    const char *end = text;
    while (*end && !(strchr(";#", *end) && (end == text || end[-1] == ' ' || end[-1] == '\t')))
        end++;
    if (*end == ';' && study_key_repeats(key) && starts_assignment(end + 1))
        return REFUSE(reader->diagnostic,
                      "'%s' would be a comment; give it a line '%s = ...' of its own, or start a "
                      "comment with #",
                      end, key);
    *value = trimmed(arena, text, (size_t)(end - text));
    return FG_OK;
}

/* `set = a=1, b=2` is two entries. */
static fg_status add_entry(StudyReader *reader, const char *key, const char *text) {
    StudySection *section = present_section(reader);
    const char *value;
    TRY(read_value(&value, reader, key, text));
    StringList parts = string_split(reader->arena, value, ',');
    bool splits = string_equal(key, "set");
    for (size_t i = 0; i < parts.count; i++)
        splits &= strchr(parts.items[i], '=') != NULL;
    if (section->entries.count + (splits ? parts.count : 1) > MAX_ENTRIES)
        return REFUSE(reader->diagnostic, "the limit is %d keys in a section", MAX_ENTRIES);
    for (size_t i = 0; i < (splits ? parts.count : 1); i++)
        PUSH(reader->arena, section->entries,
             (StudyEntry){key, splits ? parts.items[i] : value, reader->number});
    reader->prose = text_new(reader->arena);
    text_printf(&reader->prose, "%s", value);
    return FG_OK;
}

static fg_status add_key(StudyReader *reader) {
    const size_t length = strcspn(reader->line, "=:");
    const char *key = fold_key(reader->arena, reader->line, length);
    if (string_equal(key, "json") || string_equal(key, "quiet"))
        return REFUSE(reader->diagnostic, "give --%s on the command line", key);
    if (!is_known_key(key)) {
        const StringList keys = known_keys(reader->arena);
        const char *nearest = string_suggestion(reader->arena, key, keys.items, keys.count);
        return REFUSE(reader->diagnostic, "there is no key '%s'%s", key,
                      *nearest ? nearest : "; a parameter is given as 'set = NAME=VALUE'");
    }
    const StudyEntry *earlier = study_section_find(present_section(reader), key);
    if (earlier && !study_key_repeats(key))
        return REFUSE(reader->diagnostic, "'%s' was already given on line %zu", key, earlier->line);
    reader->key_indent = reader->indent;
    return add_entry(reader, key, reader->line + length + 1);
}

/* The entry that the present line, being indented further, goes on with. */
static StudyEntry *continued_entry(const StudyReader *reader) {
    const StudySection *section = present_section(reader);
    if (section->entries.count == 0 || reader->indent <= reader->key_indent)
        return NULL;
    StudyEntry *last = &section->entries.items[section->entries.count - 1];
    if (string_equal(last->key, "equations"))
        return *reader->line != ';' ? last : NULL;
    return (is_prose(last->key) || study_key_repeats(last->key)) && !strchr(";#[", *reader->line)
               ? last
               : NULL;
}

static fg_status continue_entry(StudyReader *reader, StudyEntry *entry) {
    const size_t length = strcspn(reader->line, "=:");
    const char *key = fold_key(reader->arena, reader->line, length);
    if (!string_equal(entry->key, "equations") && reader->line[length] && is_known_key(key))
        return REFUSE(
            reader->diagnostic,
            "this line is indented, so it would be part of '%s' on line %zu; if '%s' is a "
            "key, line it up with that one",
            entry->key, entry->line, key);
    if (study_key_repeats(entry->key)) {
        const char *repeated = entry->key;
        present_section(reader)->entries.count -= !*entry->value;
        return add_entry(reader, repeated, reader->line);
    }
    text_add_item(&reader->prose, "\n", reader->line);
    entry->value = reader->prose.chars;
    return FG_OK;
}

/* inih's source of lines. Each that it gets is one that must hold a key. */
static char *next_line(char *head, int size, void *context) {
    StudyReader *reader = context;
    if (reader->awaits_key && reader->status == FG_OK)
        reader->status = REFUSE(reader->diagnostic,
                                "'%.80s' is not KEY = VALUE, [NAME] or a comment", reader->line);
    while (*reader->rest && reader->status == FG_OK) {
        const size_t length = strcspn(reader->rest, "\n");
        reader->line = trim(reader->arena, reader->rest, length, &reader->indent);
        reader->rest += length + (reader->rest[length] == '\n');
        reader->number++;
        StudyEntry *continued = *reader->line ? continued_entry(reader) : NULL;
        if (continued) {
            reader->status = continue_entry(reader, continued);
        } else if (*reader->line == '[') {
            reader->status = open_section(reader);
        } else if (!ends_line(reader->line)) {
            snprintf(head, (size_t)size, "%.*s\n", size / 2, reader->line);
            reader->awaits_key = true;
            return head;
        }
    }
    return NULL;
}

static int take_key(void *context, const char *section, const char *name, const char *value) {
    (void)section, (void)name, (void)value;
    StudyReader *reader = context;
    reader->awaits_key = false;
    reader->status = add_key(reader);
    return reader->status == FG_OK;
}

fg_status study_text_parse(StudyText *study, Arena *arena, const char *text, const char *origin,
                           Diagnostic *diagnostic) {
    *study = (StudyText){0};
    StudyReader reader = {study, arena, origin, text, .diagnostic = diagnostic};
    if (ini_parse_stream(next_line, &reader, take_key, &reader) < 0)
        return FAIL(diagnostic, "out of memory");
    if (reader.status != FG_OK)
        return REFUSE(diagnostic, "%s:%zu: %s", decode_printable(arena, origin), reader.number,
                      decode_printable(arena, diagnostic->message));
    if (study->sections.count == 0)
        return REFUSE(diagnostic, "%s has no jobs; each starts with a line [NAME]",
                      decode_printable(arena, origin));
    return FG_OK;
}
