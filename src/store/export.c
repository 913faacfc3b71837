#include "store/export.h"

#include "base/decode.h"
#include "store/table.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WINDOW_ELEMENTS = 1 << 14 };

/* Reads one field, through a window that follows the rows. */
typedef struct {
    const TableField *field;
    const char **words; /* its text or the meanings of its flags, as cells */
    size_t word_count;
    double *window;
    size_t first, count;
    double last_value; /* axes repeat down the rows, and formatting is the slow part */
    NumberText last_text;
} FieldReader;

static bool is_decimal(const char *text) {
    char *end;
    (void)strtod(text, &end);
    return end > text && !*end && strspn(text, "+-.0123456789eE") == strlen(text);
}

/* Quoted as in RFC 4180. An apostrophe keeps a spreadsheet from running text as a formula. */
static const char *text_cell(Arena *arena, const char *text) {
    text = utf8_repair(arena, text);
    const char first = text[strspn(text, " \n")];
    const bool formula = first && strchr("=+-@\t\r", first) && !is_decimal(text);
    const char *quote = strpbrk(text, ",;\"\t\r\n") || !*text ? "\"" : "";
    Text cell = text_new(arena);
    text_printf(&cell, "%s%s", quote, formula ? "'" : "");
    for (; *text; text++)
        text_append(&cell, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    text_printf(&cell, "%s", quote);
    return cell.chars;
}

static fg_status open_reader(FieldReader *reader, const TableField *field, const Result *result,
                             Arena *arena, Diagnostic *diagnostic) {
    const ResultDataset *dataset = field->dataset;
    *reader = (FieldReader){.field = field, .last_value = NAN};
    if (dataset->element == ELEMENT_TEXT) {
        TRY(result_strings(&reader->words, &reader->word_count, result, dataset->name, diagnostic));
    } else {
        reader->window = NEW(arena, double, WINDOW_ELEMENTS);
        if (dataset->flag_meanings) {
            const StringList meanings = string_split(arena, dataset->flag_meanings, ' ');
            reader->words = meanings.items;
            reader->word_count = meanings.count;
        }
    }
    for (size_t i = 0; i < reader->word_count; i++)
        reader->words[i] = text_cell(arena, reader->words[i]);
    return FG_OK;
}

static const char *number_cell(FieldReader *reader, double value) {
    if (value >= 0 && value < (double)reader->word_count && value == floor(value))
        return reader->words[(size_t)value];
    /* A spreadsheet takes -inf for a formula. This overflows to it in any parser of numbers. */
    if (value == -INFINITY)
        return "-1e999";
    if (value != reader->last_value || signbit(value) != signbit(reader->last_value)) {
        reader->last_value = value;
        reader->last_text = number_text(value);
    }
    return reader->last_text.chars;
}

static fg_status read_cell(const char **cell, FieldReader *reader, size_t element,
                           const Result *result, Diagnostic *diagnostic) {
    const ResultDataset *dataset = reader->field->dataset;
    if (element < reader->word_count && dataset->element == ELEMENT_TEXT) {
        *cell = reader->words[element];
        return FG_OK;
    }
    if (element < reader->first || element >= reader->first + reader->count) {
        reader->first = element - element % WINDOW_ELEMENTS;
        reader->count = size_min(dataset->count - reader->first, WINDOW_ELEMENTS);
        TRY(result_read(reader->window, result, dataset->name, reader->first, reader->count,
                        diagnostic));
    }
    *cell = number_cell(reader, reader->window[element - reader->first]);
    return FG_OK;
}

static fg_status write_row(FILE *out, const Table *table, FieldReader *readers,
                           const size_t *indices, const Result *result, Diagnostic *diagnostic) {
    const char *separator = "";
    for (FieldReader *reader = readers; reader < readers + table->fields.count; reader++) {
        size_t element = 0;
        for (size_t d = 0; d < table->rank; d++)
            element += indices[d] * reader->field->strides[d];
        for (size_t i = 0; i < reader->field->headings.count; i++, separator = ",") {
            const char *cell;
            TRY(read_cell(&cell, reader, element + i, result, diagnostic));
            fputs(separator, out);
            fputs(cell, out);
        }
    }
    fputc('\n', out);
    return FG_OK;
}

static void write_header(FILE *out, const Table *table, Arena *arena) {
    const char *separator = "";
    for (size_t i = 0; i < table->fields.count; i++) {
        const StringList *headings = &table->fields.items[i].headings;
        for (size_t j = 0; j < headings->count; j++, separator = ",")
            fprintf(out, "%s%s", separator, text_cell(arena, headings->items[j]));
    }
    fputc('\n', out);
}

static bool next_row(size_t *indices, const Table *table) {
    for (size_t d = table->rank; d-- > 0; indices[d] = 0)
        if (++indices[d] < table->sizes[d])
            return true;
    return false;
}

fg_status result_export(FILE *out, const Result *result, const char *dataset, Arena *arena,
                        Diagnostic *diagnostic) {
    Table table;
    TRY(table_arrange(&table, result, dataset, arena, diagnostic));
    FieldReader *readers = NEW(arena, FieldReader, table.fields.count);
    for (size_t i = 0; i < table.fields.count; i++)
        TRY(open_reader(&readers[i], &table.fields.items[i], result, arena, diagnostic));
    write_header(out, &table, arena);
    bool more = true;
    for (size_t d = 0; d < table.rank; d++)
        more = more && table.sizes[d] > 0;
    for (size_t indices[MAX_RANK] = {0}; more && !ferror(out); more = next_row(indices, &table))
        TRY(write_row(out, &table, readers, indices, result, diagnostic));
    if (fflush(out) != 0 || ferror(out))
        return FAIL(diagnostic, "cannot write the table: %s", strerror(errno));
    return FG_OK;
}
