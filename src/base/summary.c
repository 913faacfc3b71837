#include "base/summary.h"

#include "base/decode.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

/* A value in both of its forms. */
typedef struct {
    const char *text, *json;
    bool numeric;
} Cell;

struct SummaryTable {
    Arena *arena;
    StringList columns;
    LIST(Cell) cells;
};

typedef struct {
    const char *key;
    Cell value;
    SummaryTable *table; /* NULL for a fact */
} SummaryEntry;

struct Summary {
    Arena *arena;
    LIST(SummaryEntry) entries;
    StringList warnings;
};

static const char *json_string(Arena *arena, const char *string) {
    Text json = text_new(arena);
    text_append(&json, "\"", 1);
    for (const char *c = utf8_repair(arena, string); *c; c++) {
        if (*c == '"' || *c == '\\')
            text_printf(&json, "\\%c", *c);
        else if (*c == '\n')
            text_printf(&json, "\\n");
        else if ((unsigned char)*c < ' ' || *c == 0x7F)
            text_printf(&json, "\\u%04x", (unsigned)*c);
        else
            text_append(&json, c, 1);
    }
    text_append(&json, "\"", 1);
    return json.chars;
}

static Cell text_cell(Arena *arena, const char *text) {
    return (Cell){utf8_printable(arena, text), json_string(arena, text), false};
}

static Cell count_cell(Arena *arena, size_t count) {
    const char *digits = string_format(arena, "%zu", count);
    return (Cell){digits, digits, true};
}

static Cell number_cell(Arena *arena, double value, int digits) {
    if (isnan(value))
        return (Cell){"-", "null", true};
    return (Cell){string_format(arena, "%.*g", digits, value),
                  string_format(arena, isinf(value) ? "\"%s\"" : "%s", number_text(value).chars),
                  true};
}

static void add_entry(Summary *summary, const char *key, Cell value, SummaryTable *table) {
    PUSH(summary->arena, summary->entries,
         (SummaryEntry){utf8_repair(summary->arena, key), value, table});
}

Summary *summary_new(Arena *arena) {
    Summary *summary = NEW(arena, Summary, 1);
    summary->arena = arena;
    return summary;
}

void summary_text(Summary *summary, const char *key, const char *format, ...) {
    Text text = text_new(summary->arena);
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&text, format, arguments);
    va_end(arguments);
    add_entry(summary, key, text_cell(summary->arena, text.chars), NULL);
}

void summary_count(Summary *summary, const char *key, size_t count) {
    add_entry(summary, key, count_cell(summary->arena, count), NULL);
}

void summary_number(Summary *summary, const char *key, double value, int digits) {
    add_entry(summary, key, number_cell(summary->arena, value, digits), NULL);
}

SummaryTable *summary_table(Summary *summary, const char *key, const char *const *column_keys,
                            size_t column_count) {
    SummaryTable *table = NEW(summary->arena, SummaryTable, 1);
    table->arena = summary->arena;
    for (size_t i = 0; i < column_count; i++)
        PUSH(table->arena, table->columns, utf8_repair(table->arena, column_keys[i]));
    add_entry(summary, key, (Cell){0}, table);
    return table;
}

void table_text(SummaryTable *table, const char *text) {
    PUSH(table->arena, table->cells, text_cell(table->arena, text));
}

void table_count(SummaryTable *table, size_t count) {
    PUSH(table->arena, table->cells, count_cell(table->arena, count));
}

void table_number(SummaryTable *table, double value, int digits) {
    PUSH(table->arena, table->cells, number_cell(table->arena, value, digits));
}

void summary_warn(Summary *summary, const char *format, ...) {
    Text text = text_new(summary->arena);
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&text, format, arguments);
    va_end(arguments);
    PUSH(summary->arena, summary->warnings, text.chars);
}

StringList summary_warnings(const Summary *summary) {
    return summary->warnings;
}

static size_t row_count(const SummaryTable *table) {
    return table->columns.count > 0 ? table->cells.count / table->columns.count : 0;
}

static const char *label_of(Arena *arena, const char *key) {
    char *label = utf8_printable(arena, key);
    for (char *c = strchr(label, '_'); c; c = strchr(c, '_'))
        *c = ' ';
    return label;
}

static void pad(Text *out, size_t width, const char *content) {
    text_printf(out, "%*s", (int)(width - utf8_length(content)), "");
}

static void end_line(Text *out) {
    while (out->length > 0 && out->chars[out->length - 1] == ' ')
        out->length--;
    text_append(out, "\n", 1);
}

/* Row 0 is the heading. */
static const char *shown_cell(const SummaryTable *table, size_t row, size_t column) {
    return row == 0 ? label_of(table->arena, table->columns.items[column])
                    : table->cells.items[(row - 1) * table->columns.count + column].text;
}

static void print_table(Text *out, const char *key, const SummaryTable *table) {
    const size_t rows = row_count(table), columns = table->columns.count;
    size_t *widths = NEW(out->arena, size_t, columns);
    for (size_t row = 0; row <= rows; row++)
        for (size_t column = 0; column < columns; column++)
            widths[column] = size_max(widths[column], utf8_length(shown_cell(table, row, column)));
    text_printf(out, "%s\n", label_of(out->arena, key));
    for (size_t row = 0; row <= rows; row++) {
        for (size_t column = 0; column < columns; column++) {
            const char *content = shown_cell(table, row, column);
            const bool flush_right = table->cells.items[column].numeric;
            text_printf(out, "  %s", flush_right ? "" : content);
            pad(out, widths[column], content);
            text_printf(out, "%s", flush_right ? content : "");
        }
        end_line(out);
    }
}

/* Later lines of the value stand under its first. */
static void print_fact(Text *out, const SummaryEntry *fact, size_t label_width) {
    const char *label = label_of(out->arena, fact->key), *rest = fact->value.text;
    do {
        const size_t length = strcspn(rest, "\n");
        text_printf(out, "%s  ", label);
        pad(out, label_width, label);
        text_append(out, rest, length);
        end_line(out);
        rest += length + (rest[length] == '\n');
        label = "";
    } while (*rest);
}

const char *summary_as_text(const Summary *summary) {
    size_t label_width = 0;
    for (size_t i = 0; i < summary->entries.count; i++) {
        const SummaryEntry *entry = &summary->entries.items[i];
        if (!entry->table && utf8_length(entry->key) > label_width)
            label_width = utf8_length(entry->key);
    }
    Text out = text_new(summary->arena);
    bool after_table = false;
    for (size_t i = 0; i < summary->entries.count; i++) {
        const SummaryEntry *entry = &summary->entries.items[i];
        if (entry->table && row_count(entry->table) == 0)
            continue;
        if (out.length > 0 && (entry->table || after_table))
            end_line(&out);
        if (entry->table)
            print_table(&out, entry->key, entry->table);
        else
            print_fact(&out, entry, label_width);
        after_table = entry->table != NULL;
    }
    return out.chars;
}

static void print_json_rows(Text *out, const SummaryTable *table) {
    const size_t rows = row_count(table), columns = table->columns.count;
    text_printf(out, "[");
    for (size_t row = 0; row < rows; row++) {
        text_printf(out, "%s\n    {", row > 0 ? "," : "");
        for (size_t column = 0; column < columns; column++)
            text_printf(out, "%s%s: %s", column > 0 ? ", " : "",
                        json_string(out->arena, table->columns.items[column]),
                        table->cells.items[row * columns + column].json);
        text_printf(out, "}");
    }
    text_printf(out, "%s]", rows > 0 ? "\n  " : "");
}

const char *summary_as_json(const Summary *summary) {
    Text out = text_new(summary->arena);
    text_printf(&out, "{\n");
    for (size_t i = 0; i < summary->entries.count; i++) {
        const SummaryEntry *entry = &summary->entries.items[i];
        text_printf(&out, "  %s: ", json_string(out.arena, entry->key));
        if (entry->table)
            print_json_rows(&out, entry->table);
        else
            text_printf(&out, "%s", entry->value.json);
        text_printf(&out, ",\n");
    }
    text_printf(&out, "  \"warnings\": [");
    for (size_t i = 0; i < summary->warnings.count; i++)
        text_printf(&out, "%s%s", i > 0 ? ", " : "",
                    json_string(out.arena, summary->warnings.items[i]));
    text_printf(&out, "]\n}\n");
    return out.chars;
}
