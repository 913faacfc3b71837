#include "store/table.h"

/* Spreadsheets end at 16384 columns. */
enum { MAX_SPREAD_COLUMNS = 4096 };

typedef LIST(const ResultDataset *) DatasetList;

static fg_status refuse_unknown(const Result *result, const char *name, Arena *arena,
                                Diagnostic *diagnostic) {
    size_t count;
    const ResultDataset *datasets = result_datasets(result, &count);
    Text names = text_new(arena);
    for (size_t i = 0; i < count; i++)
        text_add_item(&names, ", ", datasets[i].name);
    return REFUSE(diagnostic, "%s has no dataset '%s'; it has %s", result_path(result), name,
                  names.chars);
}

static bool leads(const ResultDataset *part, const ResultDataset *whole) {
    for (size_t i = 0; i < part->rank; i++)
        if (i == whole->rank || !string_equal(part->dimensions[i], whole->dimensions[i]))
            return false;
    return true;
}

static bool is_measurement(const ResultDataset *dataset) {
    return dataset->element != ELEMENT_TEXT && !result_is_scale(dataset);
}

/* For a result that names no table: its largest dataset, and those over its first dimensions. */
static DatasetList guess_table(const Result *result, Arena *arena) {
    size_t count;
    const ResultDataset *datasets = result_datasets(result, &count), *largest = NULL;
    for (size_t i = 0; i < count; i++)
        if (is_measurement(&datasets[i]) && (!largest || datasets[i].count > largest->count))
            largest = &datasets[i];
    DatasetList chosen = {0};
    for (size_t i = 0; largest && i < count; i++)
        if (is_measurement(&datasets[i]) && leads(&datasets[i], largest))
            PUSH(arena, chosen, &datasets[i]);
    return chosen;
}

static fg_status choose(DatasetList *chosen, const Result *result, const char *name, Arena *arena,
                        Diagnostic *diagnostic) {
    const char *listed = result_text_attribute(result, "table");
    StringList names = {0};
    if (name)
        PUSH(arena, names, name);
    else if (listed)
        names = string_split(arena, listed, ' ');
    else
        *chosen = guess_table(result, arena);
    for (size_t i = 0; i < names.count; i++) {
        const ResultDataset *dataset = result_find(result, names.items[i]);
        if (dataset)
            PUSH(arena, *chosen, dataset);
        else if (name || *names.items[i])
            return refuse_unknown(result, names.items[i], arena, diagnostic);
    }
    if (chosen->count == 0)
        return REFUSE(diagnostic, "%s has no main table; choose a dataset with --dataset",
                      result_path(result));
    return FG_OK;
}

static bool is_axis(const Result *result, const char *dimension) {
    const ResultGrid *grid = result_grid(result);
    for (size_t i = 0; i < grid->axis_count; i++)
        if (string_equal(grid->axes[i].name, dimension))
            return true;
    return false;
}

/* A dimension runs across the columns if it is `index` or a list of names, and always comes last.
 * Names that are all that a table runs over make its rows. */
static bool spreads(const char *dimension, const DatasetList *chosen, const Result *result) {
    const ResultDataset *scale = result_find(result, dimension);
    bool wanted = string_equal(dimension, "index");
    for (size_t i = 0; i < chosen->count; i++) {
        const ResultDataset *dataset = chosen->items[i];
        for (size_t d = 0; d < dataset->rank; d++) {
            if (!string_equal(dataset->dimensions[d], dimension))
                continue;
            if (d + 1 < dataset->rank || dataset == scale)
                return false;
            wanted = wanted || (d > 0 && scale->element == ELEMENT_TEXT);
        }
    }
    return wanted && scale->count <= MAX_SPREAD_COLUMNS && !is_axis(result, dimension);
}

static size_t row_rank(const ResultDataset *dataset, const DatasetList *chosen,
                       const Result *result) {
    const size_t rank = dataset->rank;
    return rank > 0 && spreads(dataset->dimensions[rank - 1], chosen, result) ? rank - 1 : rank;
}

/* table->rank if the rows do not run over it. */
static size_t place_of(const Table *table, const char *dimension) {
    size_t place = 0;
    while (place < table->rank &&
           !string_equal(table->fields.items[place].dataset->name, dimension))
        place++;
    return place;
}

static bool heading_is_taken(const Table *table, const char *heading) {
    for (size_t i = 0; i < table->fields.count; i++)
        for (size_t j = 0; j < table->fields.items[i].headings.count; j++)
            if (string_equal(table->fields.items[i].headings.items[j], heading))
                return true;
    return false;
}

static void add_heading(Table *table, const char *heading, Arena *arena) {
    while (heading_is_taken(table, heading))
        heading = string_format(arena, "%s_", heading);
    PUSH(arena, table->fields.items[table->fields.count - 1].headings, heading);
}

static fg_status add_rows(Table *table, const DatasetList *chosen, const Result *result,
                          Arena *arena, Diagnostic *diagnostic) {
    for (size_t i = 0; i < chosen->count; i++)
        for (size_t d = 0; d < row_rank(chosen->items[i], chosen, result); d++) {
            const ResultDataset *scale = result_find(result, chosen->items[i]->dimensions[d]);
            if (place_of(table, scale->name) < table->rank)
                continue;
            if (table->rank == MAX_RANK)
                return REFUSE(diagnostic, "the table of %s has too many dimensions",
                              result_path(result));
            TableField field = {.dataset = scale};
            field.strides[table->rank] = 1;
            PUSH(arena, table->fields, field);
            table->sizes[table->rank++] = scale->count;
            add_heading(table, scale->name, arena);
        }
    return FG_OK;
}

/* x, y, z; or exact_x, exact_y, exact_z if those are taken; or exponents_1, exponents_2... */
static fg_status add_spread_headings(Table *table, const ResultDataset *dataset,
                                     const Result *result, Arena *arena, Diagnostic *diagnostic) {
    const ResultDataset *scale = result_find(result, dataset->dimensions[dataset->rank - 1]);
    const char **labels = NULL;
    if (scale->element == ELEMENT_TEXT)
        TRY(result_strings(&labels, NULL, result, scale->name, diagnostic));
    bool bare = labels != NULL;
    for (size_t i = 0; bare && i < scale->count; i++)
        bare = !heading_is_taken(table, labels[i]);
    for (size_t i = 0; i < scale->count; i++) {
        const char *label = labels ? labels[i] : string_format(arena, "%zu", i + 1);
        add_heading(table, bare ? label : string_format(arena, "%s_%s", dataset->name, label),
                    arena);
    }
    return FG_OK;
}

fg_status table_arrange(Table *table, const Result *result, const char *name, Arena *arena,
                        Diagnostic *diagnostic) {
    DatasetList chosen = {0};
    *table = (Table){0};
    TRY(choose(&chosen, result, name, arena, diagnostic));
    TRY(add_rows(table, &chosen, result, arena, diagnostic));
    for (size_t i = 0; i < chosen.count; i++) {
        const ResultDataset *dataset = chosen.items[i];
        if (result_is_scale(dataset))
            continue;
        const size_t rank = row_rank(dataset, &chosen, result);
        TableField field = {.dataset = dataset};
        for (size_t d = dataset->rank, stride = 1; d-- > 0; stride *= dataset->sizes[d])
            if (d < rank)
                field.strides[place_of(table, dataset->dimensions[d])] += stride;
        PUSH(arena, table->fields, field);
        if (rank < dataset->rank)
            TRY(add_spread_headings(table, dataset, result, arena, diagnostic));
        else
            add_heading(table, dataset->name, arena);
    }
    return FG_OK;
}
