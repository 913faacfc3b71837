#include "period/search.h"

#include "common/outcomes.h"

#include <math.h>

enum { MAX_LISTED_PERIOD = 8 };

typedef struct {
    const char *regime;
    double period, multiplier, time;
} PointPeriod;

static fg_status read_point(PointPeriod *found, const Result *result, size_t point, Arena *arena,
                            Diagnostic *diagnostic) {
    double regime;
    found->time = NAN;
    TRY(result_read(&regime, result, "regime", point, 1, diagnostic));
    TRY(result_read(&found->period, result, "period", point, 1, diagnostic));
    TRY(result_read(&found->multiplier, result, "multiplier", point, 1, diagnostic));
    if (result_find(result, "period_time")) {
        TRY(result_read(&found->time, result, "period_time", point, 1, diagnostic));
        /* A flow's multiplier has an absolute error, so a tiny one has no known digit. */
        found->multiplier =
            rint(FLOW_MULTIPLIER_STEPS * found->multiplier) / FLOW_MULTIPLIER_STEPS + 0.0;
    }
    found->regime = flag_word(arena, REGIME_MEANINGS,
                              regime >= 0 && regime < REGIME_COUNT ? (size_t)regime : REGIME_COUNT);
    return FG_OK;
}

static fg_status summarise_point(Summary *summary, const Result *result, const Outcomes *outcomes,
                                 Arena *arena, Diagnostic *diagnostic) {
    PointPeriod found;
    TRY(read_point(&found, result, 0, arena, diagnostic));
    summary_text(summary, "regime", "%s", found.regime);
    summary_number(summary, "period", found.period, 9);
    if (!isnan(found.time))
        summary_number(summary, "period_time", found.time, 7);
    if (!isnan(found.multiplier))
        summary_number(summary, "multiplier", found.multiplier, 6);
    double long_period = 0;
    if (result_find(result, "long_period"))
        TRY(result_read(&long_period, result, "long_period", 0, 1, diagnostic));
    if (long_period > 0)
        summary_number(summary, "long_period", long_period, 9);
    if (!result_find(result, "cause") && outcomes->counts[POINT_OK] &&
        string_equal(found.regime, "undecided"))
        summary_warn(summary,
                     "no regime could be confirmed; a longer --time or a larger --max-period may "
                     "settle it, unless the point lies on a bifurcation");
    return FG_OK;
}

static fg_status list_points(Summary *summary, const Result *result, Arena *arena,
                             Diagnostic *diagnostic) {
    const char *const columns[] = {"point", "regime", "period", "multiplier", "period_time"};
    const bool timed = result_find(result, "period_time") != NULL;
    SummaryTable *table = summary_table(summary, "points", columns, COUNT_OF(columns) - !timed);
    for (size_t point = 0; point < result_grid(result)->points; point++) {
        const char *place;
        PointPeriod found;
        TRY(outcomes_place(&place, result, point, arena, diagnostic));
        TRY(read_point(&found, result, point, arena, diagnostic));
        table_text(table, place);
        table_text(table, found.regime);
        table_number(table, found.period, 9);
        table_number(table, found.multiplier, 6);
        if (timed)
            table_number(table, found.time, 7);
    }
    return FG_OK;
}

/* Counts the whole numbers below `limit`, and all others in the last place. */
typedef struct {
    size_t limit, counts[MAX_LISTED_PERIOD + 2];
} Counter;

static void count_values(void *context, const double *values, size_t first, size_t count) {
    (void)first;
    Counter *counter = context;
    const double limit = (double)counter->limit;
    for (size_t i = 0; i < count; i++)
        counter->counts[(int)(values[i] >= 0 && values[i] < limit ? values[i] : limit)]++;
}

static void add_count(SummaryTable *table, const char *label, size_t count) {
    if (count == 0)
        return;
    table_text(table, label);
    table_count(table, count);
}

static fg_status count_points(Summary *summary, const Result *result, Arena *arena,
                              Diagnostic *diagnostic) {
    Counter regimes = {.limit = REGIME_COUNT}, periods = {.limit = MAX_LISTED_PERIOD + 1};
    TRY(outcomes_scan(result, "regime", count_values, &regimes, arena, diagnostic));
    TRY(outcomes_scan(result, "period", count_values, &periods, arena, diagnostic));
    SummaryTable *table =
        summary_table(summary, "regimes", (const char *[]){"regime", "points"}, 2);
    for (size_t regime = 0; regime < REGIME_COUNT; regime++)
        add_count(table, flag_word(arena, REGIME_MEANINGS, regime), regimes.counts[regime]);
    table = summary_table(summary, "periods", (const char *[]){"period", "points"}, 2);
    for (size_t period = 1; period <= periods.limit; period++)
        add_count(table, period < periods.limit ? string_format(arena, "%zu", period) : "longer",
                  periods.counts[period]);
    return FG_OK;
}

fg_status period_summarise(Summary *summary, const Result *result, Arena *arena,
                           Diagnostic *diagnostic) {
    Outcomes outcomes;
    TRY(outcomes_summarise(&outcomes, summary, result, arena, diagnostic));
    TRY(own_scales_summarise(summary, result, arena, diagnostic));
    if (outcomes.points == 1)
        TRY(summarise_point(summary, result, &outcomes, arena, diagnostic));
    else if (outcomes.points <= MAX_LISTED_POINTS)
        TRY(list_points(summary, result, arena, diagnostic));
    else
        TRY(count_points(summary, result, arena, diagnostic));
    return result_find(result, "cause")
               ? causes_summarise(summary, result, outcomes.points, arena, diagnostic)
               : FG_OK;
}
