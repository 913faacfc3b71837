
#include "common/branches/stored.h"

#include <math.h>

enum { MAX_VARIABLES = 6, MAX_EIGENVALUES = 4, MAX_ROWS = 64 };

/* The table's own columns, with the first variables between `before` of them and the rest. */
static SummaryTable *open_table(Summary *summary, const StoredBranches *set, const char *key,
                                const char *const *own, size_t before, size_t count) {
    Arena *arena = set->drawing->arena;
    StringList columns = {0};
    for (size_t i = 0; i < before; i++)
        PUSH(arena, columns, own[i]);
    for (size_t j = 0; j < size_min(set->variables, MAX_VARIABLES); j++) {
        const char *name = drawing_name(set->drawing, "variable", j);
        for (size_t i = 0; i < count; i++)
            if (string_equal(name, own[i]))
                name = string_format(arena, "%s_", name);
        PUSH(arena, columns, name);
    }
    for (size_t i = before; i < count; i++)
        PUSH(arena, columns, own[i]);
    return summary_table(summary, key, columns.items, columns.count);
}

static void add_state(SummaryTable *table, const StoredBranches *set, Cursor *states, size_t row,
                      int digits) {
    for (size_t j = 0; j < size_min(set->variables, MAX_VARIABLES); j++)
        table_number(table, cursor_at(states, row * set->variables + j), digits);
}

static const char *describe_eigenvalues(const StoredBranches *set, size_t point) {
    Text text = text_new(set->drawing->arena);
    for (size_t j = 0, shown = 0; j < set->variables && shown <= MAX_EIGENVALUES; j++) {
        const double real = cursor_at(set->real, point * set->variables + j);
        const double imaginary = cursor_at(set->imaginary, point * set->variables + j);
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

static const char *type_of(const StoredBranches *set, size_t point) {
    const size_t n = set->variables, dimension = cursor_index(set->dimension, point, n);
    const size_t unstable = cursor_index(set->unstable, point, n);
    if (dimension > 0)
        return dimension == 1 ? "on a line of equilibria"
                              : string_format(set->drawing->arena,
                                              "in a %zu-dimensional set of equilibria", dimension);
    if (stored_stability(set, point) == STABILITY_UNDECIDED)
        return "not smooth";
    if (stored_stability(set, point) == STABILITY_MARGINAL)
        return "not hyperbolic";
    const double real = cursor_at(set->real, point * n + n - 1);
    const double imaginary = cursor_at(set->imaginary, point * n + n - 1);
    const bool decays = set->drawing->flow ? real < 0 : hypot(real, imaginary) < 1;
    if (unstable > 0 && decays)
        return "saddle";
    if (cursor_at(set->imaginary, point * n) != 0)
        return "focus";
    return n > 1 ? "node" : unstable ? "source" : "sink";
}

/* A switch that is slid along gives an infinite eigenvalue, which comes first or last. */
static const char *describe_type(const StoredBranches *set, size_t point) {
    const size_t n = set->variables;
    const bool slides =
        isinf(cursor_at(set->real, point * n)) || isinf(cursor_at(set->real, point * n + n - 1));
    return string_format(set->drawing->arena, "%s%s", type_of(set, point),
                         slides ? ", sliding" : "");
}

static size_t count_branches(const StoredBranches *set) {
    return set->points ? cursor_index(set->branch, set->points - 1, set->points) + 1 : 0;
}

static void list_points(Summary *summary, const StoredBranches *set) {
    static const char *const columns[] = {"number", "stability", "type", "eigenvalues"};
    SummaryTable *table = open_table(summary, set, "equilibria", columns, 1, COUNT_OF(columns));
    for (size_t point = 0; point < size_min(set->points, MAX_ROWS); point++) {
        table_count(table, cursor_index(set->branch, point, set->points));
        add_state(table, set, set->state, point, 10);
        table_text(table, stability_label(stored_stability(set, point)));
        table_text(table, describe_type(set, point));
        table_text(table, describe_eigenvalues(set, point));
    }
}

static void list_bifurcations(Summary *summary, const StoredBranches *set) {
    static const char *const columns[] = {"kind", "parameter", "branch"};
    SummaryTable *table = open_table(summary, set, "special_points", columns, 2, COUNT_OF(columns));
    Cursor *states = cursor_open(set->drawing, "special_state", 2);
    for (size_t i = 0; i < size_min(set->bifurcations, MAX_ROWS); i++) {
        const size_t point = cursor_index(set->special_point, i, set->points);
        table_text(table, bifurcation_label(stored_kind(set, i)));
        table_number(table, cursor_at(set->special_parameter, i), 9);
        add_state(table, set, states, i, 7);
        table_count(table, cursor_index(set->branch, point, set->points));
    }
}

/* Neighbours that share an interval are named together. */
static const char *describe_region(const StoredBranches *set) {
    Drawing *drawing = set->drawing;
    Cursor *low = cursor_open(drawing, "region_low", 1),
           *high = cursor_open(drawing, "region_high", 1);
    Text text = text_new(drawing->arena);
    for (size_t first = 0, shown = 0, end; first < set->variables; first = end, shown++) {
        if (shown == MAX_VARIABLES) {
            text_printf(&text, "; ...");
            break;
        }
        for (end = first + 1; end < set->variables &&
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

static const char *describe_counts(const StoredBranches *set) {
    Arena *arena = set->drawing->arena;
    size_t counts[STABILITY_COUNT] = {0}, continua = 0;
    for (size_t point = 0; point < set->points; point++)
        if (cursor_at(set->phase, point) == 0 && cursor_at(set->dimension, point) > 0)
            continua++;
        else if (cursor_at(set->phase, point) == 0)
            counts[stored_stability(set, point)]++;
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

fg_status branch_set_summarise(Summary *summary, const Result *result, Arena *arena,
                               Diagnostic *diagnostic) {
    Drawing reading = drawing_open(result, arena, diagnostic);
    const StoredBranches set = stored_branches_open(&reading);
    TRY(reading.status);
    const double period = result_number_attribute(result, "period");
    if (period > 1)
        summary_number(summary, "period", period, 6);
    summary_text(summary, "region", "%s", describe_region(&set));
    summary_number(summary, "starts", result_number_attribute(result, "starts"), 15);
    if (set.swept) {
        summary_text(summary, "swept", "%s from %.10g to %.10g", set.swept,
                     result_number_attribute(result, "swept_low"),
                     result_number_attribute(result, "swept_high"));
        summary_count(summary, "branches", count_branches(&set));
        list_bifurcations(summary, &set);
    } else {
        summary_count(summary, "count", count_branches(&set));
        summary_text(summary, "found", "%s", describe_counts(&set));
        list_points(summary, &set);
    }
    const size_t rows = set.swept ? set.bifurcations : set.points;
    if (rows > MAX_ROWS || (rows > 0 && set.variables > MAX_VARIABLES))
        summary_text(summary, "shown", "%zu of %zu rows and %zu of %zu variables; the file has all",
                     size_min(rows, MAX_ROWS), rows, size_min(set.variables, MAX_VARIABLES),
                     set.variables);
    const StringList caveats = string_split(arena, drawing_text(&reading, "caveat", ""), '\n');
    for (size_t i = 0; i < caveats.count; i++)
        if (*caveats.items[i])
            summary_warn(summary, "%s", caveats.items[i]);
    return reading.status;
}
