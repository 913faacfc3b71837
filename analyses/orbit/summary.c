/* Where a lone orbit, or each of a few, ended. */
#include "orbit/orbit.h"

#include "common/outcomes.h"
#include "common/own_scales.h"
#include "orbit/runs.h"

#include <math.h>

enum { MAX_LISTED_VARIABLES = 8 };

static void list_end(SummaryTable *table, const Runs *runs, size_t point, size_t shown) {
    const Run run = {.point = point};
    const size_t count = run_length(runs, &run);
    table_count(table, count);
    table_number(table, count > 0 ? run_time(runs, &run, count - 1) : (double)NAN, 12);
    for (size_t i = 0; i < shown; i++)
        table_number(table, count > 0 ? run_state(runs, &run, count - 1, i) : (double)NAN, 12);
}

static void find_least(void *context, const double *values, size_t first, size_t count) {
    (void)first;
    double *least = context;
    for (size_t i = 0; i < count; i++)
        *least = fmin(*least, values[i]);
}

static fg_status check_spacing(Summary *summary, const Result *result, Arena *arena,
                               Diagnostic *diagnostic) {
    double share = 1;
    if (result_find(result, "shown_share"))
        TRY(outcomes_scan(result, "shown_share", find_least, &share, arena, diagnostic));
    if (share < LEAST_SHOWN_SHARE)
        summary_warn(
            summary,
            "the points are too far apart to show the motion: %s. Give a shorter --time, or "
            "store more points with a smaller --dt or --every",
            share == 0 ? "all of it falls between two of them"
                       : string_format(arena, "they follow only %.2g%% of its path", 100 * share));
    return FG_OK;
}

fg_status orbit_summarise(Summary *summary, const Result *result, Arena *arena,
                          Diagnostic *diagnostic) {
    Outcomes outcomes;
    TRY(outcomes_summarise(&outcomes, summary, result, arena, diagnostic));
    TRY(own_scales_summarise(summary, result, arena, diagnostic));
    TRY(check_spacing(summary, result, arena, diagnostic));
    Drawing reading = drawing_open(result, arena, diagnostic);
    const Runs runs = runs_open(&reading);
    if (outcomes.points > MAX_LISTED_POINTS)
        return reading.status;
    const size_t shown = size_min(runs.variables, MAX_LISTED_VARIABLES);
    const size_t alone = result_grid(result)->axis_count == 0;
    const char *columns[3 + MAX_LISTED_VARIABLES] = {"point", "points_stored", "t"};
    for (size_t i = 0; i < shown; i++)
        columns[3 + i] = drawing_name(&reading, "variable", i);
    SummaryTable *table = summary_table(summary, "last_state", columns + alone, 3 + shown - alone);
    for (size_t point = 0; point < result_grid(result)->points; point++) {
        const char *place;
        TRY(outcomes_place(&place, result, point, arena, diagnostic));
        if (!alone)
            table_text(table, place);
        list_end(table, &runs, point, shown);
    }
    return reading.status;
}
