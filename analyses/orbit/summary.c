#include "orbit/summary.h"

#include "common/outcomes.h"

#include <math.h>

enum { MAX_LISTED_POINTS = 12, MAX_LISTED_VARIABLES = 8 };

/* The points that were stored before the NaN that pads a run. */
static fg_status count_stored(size_t *count, const Result *result, size_t first, size_t length,
                              size_t width, Diagnostic *diagnostic) {
    *count = 0;
    for (size_t high = length; *count < high;) {
        const size_t middle = *count + (high - *count) / 2;
        double value;
        TRY(result_read(&value, result, "state", (first + middle) * width, 1, diagnostic));
        if (isnan(value))
            high = middle;
        else
            *count = middle + 1;
    }
    return FG_OK;
}

static fg_status list_end(SummaryTable *table, const Result *result, const ResultDataset *state,
                          size_t point, size_t shown, Diagnostic *diagnostic) {
    const size_t length = state->sizes[state->rank - 2], width = state->sizes[state->rank - 1];
    size_t count;
    double time = NAN, values[MAX_LISTED_VARIABLES];
    TRY(count_stored(&count, result, point * length, length, width, diagnostic));
    if (count > 0) {
        const size_t last = point * length + count - 1;
        const bool own_times = result_find(result, "time") != NULL;
        TRY(result_read(&time, result, own_times ? "time" : "t", own_times ? last : count - 1, 1,
                        diagnostic));
        TRY(result_read(values, result, "state", last * width, shown, diagnostic));
    }
    table_count(table, count);
    table_number(table, time, 12);
    for (size_t i = 0; i < shown; i++)
        table_number(table, count > 0 ? values[i] : (double)NAN, 12);
    return FG_OK;
}

fg_status orbit_summarise(Summary *summary, const Result *result, Arena *arena,
                          Diagnostic *diagnostic) {
    Outcomes outcomes;
    const ResultDataset *state;
    const char **names;
    size_t shown;
    TRY(outcomes_summarise(&outcomes, summary, result, arena, diagnostic));
    TRY(result_grid_dataset(&state, result, "state", 2, diagnostic));
    TRY(result_strings(&names, &shown, result, "variable", diagnostic));
    if (outcomes.points > MAX_LISTED_POINTS || shown != state->sizes[state->rank - 1])
        return FG_OK;
    shown = size_min(shown, MAX_LISTED_VARIABLES);
    const size_t alone = result_grid(result)->axis_count == 0;
    const char *columns[3 + MAX_LISTED_VARIABLES] = {"point", "points_stored", "t"};
    for (size_t i = 0; i < shown; i++)
        columns[3 + i] = names[i];
    SummaryTable *table = summary_table(summary, "last_state", columns + alone, 3 + shown - alone);
    for (size_t point = 0; point < result_grid(result)->points; point++) {
        const char *place;
        TRY(outcomes_place(&place, result, point, arena, diagnostic));
        if (!alone)
            table_text(table, place);
        TRY(list_end(table, result, state, point, shown, diagnostic));
    }
    return FG_OK;
}
