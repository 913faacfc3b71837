/* What a result file holds, whatever its analysis. */
#include "store/export.h"

enum { SHOWN_DIGITS = 10 };

static fg_status describe_axes(Summary *summary, const Result *result, Diagnostic *diagnostic) {
    static const char *const columns[] = {"name", "from", "to", "count", "spacing"};
    SummaryTable *table = summary_table(summary, "axes", columns, COUNT_OF(columns));
    const ResultGrid *grid = result_grid(result);
    for (const ResultAxis *axis = grid->axes; axis < grid->axes + grid->axis_count; axis++) {
        double from, to;
        TRY(result_read(&from, result, axis->name, 0, 1, diagnostic));
        TRY(result_read(&to, result, axis->name, axis->size - 1, 1, diagnostic));
        table_text(table, axis->name);
        table_number(table, from, SHOWN_DIGITS);
        table_number(table, to, SHOWN_DIGITS);
        table_count(table, axis->size);
        table_text(table, spacing_name(axis->spacing));
    }
    return FG_OK;
}

static void describe_datasets(Summary *summary, const Result *result, Arena *arena) {
    static const char *const types[] = {[ELEMENT_F64] = "float64",
                                        [ELEMENT_U8] = "uint8",
                                        [ELEMENT_I32] = "int32",
                                        [ELEMENT_U32] = "uint32",
                                        [ELEMENT_TEXT] = "text"};
    static const char *const columns[] = {"name", "type", "shape", "description"};
    SummaryTable *table = summary_table(summary, "datasets", columns, COUNT_OF(columns));
    size_t count;
    const ResultDataset *datasets = result_datasets(result, &count);
    for (const ResultDataset *dataset = datasets; dataset < datasets + count; dataset++) {
        Text shape = text_new(arena);
        for (size_t d = 0; d < dataset->rank; d++)
            text_printf(&shape, "%s%s: %zu", d > 0 ? ", " : "", dataset->dimensions[d],
                        dataset->sizes[d]);
        table_text(table, dataset->name);
        table_text(table, types[dataset->element]);
        table_text(table, shape.chars);
        table_text(table, dataset->description ? dataset->description : "");
    }
}

fg_status result_describe(Summary *summary, const Result *result, Arena *arena,
                          Diagnostic *diagnostic) {
    static const char *const attributes[] = {"analysis", "title", "feigen_version"};
    static const char *const texts[] = {"settings", "model"};
    summary_text(summary, "file", "%s", result_path(result));
    for (size_t i = 0; i < COUNT_OF(attributes); i++) {
        const char *value = result_text_attribute(result, attributes[i]);
        if (value)
            summary_text(summary, attributes[i], "%s", value);
    }
    TRY(describe_axes(summary, result, diagnostic));
    describe_datasets(summary, result, arena);
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        const char **strings;
        if (!result_find(result, texts[i]))
            continue;
        TRY(result_strings(&strings, NULL, result, texts[i], diagnostic));
        summary_text(summary, texts[i], "%s", strings[0]);
    }
    return FG_OK;
}
