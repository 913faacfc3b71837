#include "equilibria/present.h"

#include <math.h>

enum { MAX_VARIABLES = 6, MAX_EIGENVALUES = 4, MAX_ROWS = 64 };

static size_t at_most(size_t count, size_t limit) {
    return count < limit ? count : limit;
}

/* The table's own columns, with the first variables between `before` of them and the rest. */
static SummaryTable *open_table(Summary *summary, const StoredAtlas *atlas, const char *key,
                                const char *const *own, size_t before, size_t count) {
    Arena *arena = atlas->drawing->arena;
    StringList columns = {0};
    for (size_t i = 0; i < before; i++)
        PUSH(arena, columns, own[i]);
    for (size_t j = 0; j < at_most(atlas->variables, MAX_VARIABLES); j++) {
        const char *name = drawing_name(atlas->drawing, "variable", j);
        for (size_t i = 0; i < count; i++)
            if (string_equal(name, own[i]))
                name = string_format(arena, "%s_", name);
        PUSH(arena, columns, name);
    }
    for (size_t i = before; i < count; i++)
        PUSH(arena, columns, own[i]);
    return summary_table(summary, key, columns.items, columns.count);
}

static void add_state(SummaryTable *table, const StoredAtlas *atlas, Cursor *states, size_t row,
                      int digits) {
    for (size_t j = 0; j < at_most(atlas->variables, MAX_VARIABLES); j++)
        table_number(table, cursor_at(states, row * atlas->variables + j), digits);
}

static const char *eigenvalues_in_words(const StoredAtlas *atlas, size_t point) {
    Text text = text_new(atlas->drawing->arena);
    for (size_t j = 0, shown = 0; j < atlas->variables && shown <= MAX_EIGENVALUES; j++) {
        const double real = cursor_at(atlas->real, point * atlas->variables + j);
        const double imaginary = cursor_at(atlas->imaginary, point * atlas->variables + j);
        if (isnan(real))
            return "none";
        if (imaginary < 0)
            continue;
        text_printf(&text, "%s", shown ? ", " : "");
        if (shown++ == MAX_EIGENVALUES)
            text_printf(&text, "...");
        else if (imaginary > 0)
            text_printf(&text, "%.6g ± %.6gi", real, imaginary);
        else
            text_printf(&text, "%.6g", real);
    }
    return text.chars;
}

static const char *type_of(const StoredAtlas *atlas, size_t point) {
    const size_t n = atlas->variables, freedom = cursor_index(atlas->freedom, point, n);
    const size_t unstable = cursor_index(atlas->unstable, point, n);
    if (freedom > 0)
        return freedom == 1 ? "on a line of equilibria"
                            : string_format(atlas->drawing->arena,
                                            "in a %zu-dimensional set of equilibria", freedom);
    if (stored_stability(atlas, point) == STABILITY_UNDECIDED)
        return "not smooth";
    if (stored_stability(atlas, point) == STABILITY_MARGINAL)
        return "not hyperbolic";
    const double real = cursor_at(atlas->real, point * n + n - 1);
    const double imaginary = cursor_at(atlas->imaginary, point * n + n - 1);
    const bool decays = atlas->drawing->flow ? real < 0 : hypot(real, imaginary) < 1;
    if (unstable > 0 && decays)
        return "saddle";
    if (cursor_at(atlas->imaginary, point * n) != 0)
        return "focus";
    return n > 1 ? "node" : unstable ? "source" : "sink";
}

static size_t count_branches(const StoredAtlas *atlas) {
    return atlas->points ? cursor_index(atlas->branch, atlas->points - 1, atlas->points) + 1 : 0;
}

static void list_points(Summary *summary, const StoredAtlas *atlas) {
    static const char *const columns[] = {"number", "stability", "type", "eigenvalues"};
    SummaryTable *table = open_table(summary, atlas, "equilibria", columns, 1, COUNT_OF(columns));
    for (size_t point = 0; point < at_most(atlas->points, MAX_ROWS); point++) {
        table_count(table, cursor_index(atlas->branch, point, atlas->points));
        add_state(table, atlas, atlas->state, point, 10);
        table_text(table, stability_label(stored_stability(atlas, point)));
        table_text(table, type_of(atlas, point));
        table_text(table, eigenvalues_in_words(atlas, point));
    }
}

static void list_specials(Summary *summary, const StoredAtlas *atlas) {
    static const char *const columns[] = {"kind", "parameter", "branch"};
    SummaryTable *table =
        open_table(summary, atlas, "special_points", columns, 2, COUNT_OF(columns));
    Cursor *states = cursor_open(atlas->drawing, "special_state", 2);
    for (size_t i = 0; i < at_most(atlas->specials, MAX_ROWS); i++) {
        const size_t point = cursor_index(atlas->special_point, i, atlas->points);
        table_text(table, special_label(stored_special_kind(atlas, i)));
        table_number(table, cursor_at(atlas->special_parameter, i), 9);
        add_state(table, atlas, states, i, 7);
        table_count(table, cursor_index(atlas->branch, point, atlas->points));
    }
}

/* Neighbours that share an interval are named together. */
static const char *region_in_words(const StoredAtlas *atlas) {
    Drawing *drawing = atlas->drawing;
    Cursor *low = cursor_open(drawing, "region_low", 1),
           *high = cursor_open(drawing, "region_high", 1);
    Text text = text_new(drawing->arena);
    for (size_t first = 0, shown = 0, end; first < atlas->variables; first = end, shown++) {
        if (shown == MAX_VARIABLES) {
            text_printf(&text, "; ...");
            break;
        }
        for (end = first + 1; end < atlas->variables &&
                              cursor_at(low, end) == cursor_at(low, first) &&
                              cursor_at(high, end) == cursor_at(high, first);)
            end++;
        text_printf(&text, "%s%s", first ? "; " : "", drawing_name(drawing, "variable", first));
        for (size_t j = end - first > 3 ? end - 1 : first + 1; j < end; j++)
            text_printf(&text, "%s%s", end - first > 3 ? " ... " : ", ",
                        drawing_name(drawing, "variable", j));
        text_printf(&text, " from %g to %g", cursor_at(low, first), cursor_at(high, first));
    }
    return text.chars;
}

static const char *finding_in_words(const StoredAtlas *atlas) {
    Arena *arena = atlas->drawing->arena;
    size_t counts[STABILITY_COUNT] = {0}, continua = 0;
    for (size_t point = 0; point < atlas->points; point++)
        if (cursor_at(atlas->phase, point) == 0 && cursor_at(atlas->freedom, point) > 0)
            continua++;
        else if (cursor_at(atlas->phase, point) == 0)
            counts[stored_stability(atlas, point)]++;
    Text text = text_new(arena);
    for (Stability stability = 0; stability < STABILITY_COUNT; stability++)
        if (counts[stability])
            text_printf(&text, "%s%zu %s", text.length ? ", " : "", counts[stability],
                        stability_label(stability));
    if (continua)
        text_printf(&text, "%s%zu not isolated (one point stands for each line or surface)",
                    text.length ? ", " : "", continua);
    return text.length ? text.chars : "none in the region searched";
}

fg_status equilibria_summarise(Summary *summary, const Result *result, Arena *arena,
                               Diagnostic *diagnostic) {
    Drawing reading = {.result = result, .arena = arena, .diagnostic = diagnostic};
    reading.flow = string_equal(drawing_text(&reading, "kind", "map"), "flow");
    const StoredAtlas atlas = stored_atlas_open(&reading);
    TRY(reading.status);
    const double period = result_number_attribute(result, "period");
    if (period > 1)
        summary_number(summary, "period", period, 6);
    summary_text(summary, "region", "%s", region_in_words(&atlas));
    summary_number(summary, "starts", result_number_attribute(result, "starts"), 15);
    if (atlas.swept) {
        summary_text(summary, "swept", "%s from %.10g to %.10g", atlas.swept,
                     result_number_attribute(result, "swept_low"),
                     result_number_attribute(result, "swept_high"));
        summary_count(summary, "branches", count_branches(&atlas));
        list_specials(summary, &atlas);
    } else {
        summary_count(summary, "count", count_branches(&atlas));
        summary_text(summary, "found", "%s", finding_in_words(&atlas));
        list_points(summary, &atlas);
    }
    const size_t rows = atlas.swept ? atlas.specials : atlas.points;
    if (rows > MAX_ROWS || (rows > 0 && atlas.variables > MAX_VARIABLES))
        summary_text(summary, "shown", "%zu of %zu rows and %zu of %zu variables; the file has all",
                     at_most(rows, MAX_ROWS), rows, at_most(atlas.variables, MAX_VARIABLES),
                     atlas.variables);
    const StringList caveats = string_split(arena, drawing_text(&reading, "caveat", ""), '\n');
    for (size_t i = 0; i < caveats.count; i++)
        if (*caveats.items[i])
            summary_warn(summary, "%s", caveats.items[i]);
    return reading.status;
}
