/* The part of a summary that says why points are undecided, and what would decide them. */
#include "period/search.h"

#include "common/outcomes.h"

#include <math.h>

static const char *const explanations[CAUSE_COUNT] = {
    [CAUSE_SETTLING] =
        "the orbit is still settling, or creeps along beside a cycle, as it does on "
        "or very near a bifurcation; a longer --transient or --time may decide it, or "
        "with a fixed step, a smaller --dt",
    [CAUSE_DRIFTING] = "the orbit keeps growing or drifting and does not come back; a longer "
                       "--transient shows where it ends, and a phase needs a `#: angle` line",
    [CAUSE_DOUBLING] = "the orbit nearly repeats after ever longer multiples of a period, as at "
                       "the end of a cascade of doublings; a longer --time may decide it",
    [CAUSE_WEAK_GROWTH] = "nearby orbits part, but too slowly for this run to show chaos; a longer "
                          "--time may",
    [CAUSE_IRREGULAR] = "nearby orbits do not part, but the orbit's averages do not converge as a "
                        "torus's do. It may be very weak chaos, a strange nonchaotic attractor or "
                        "a torus beside a resonance; a longer --time may decide it",
    [CAUSE_FEW_RETURNS] = "the run held too few points or returns to show a pattern; give a longer "
                          "--time"};

typedef struct {
    size_t counts[CAUSE_COUNT], first[CAUSE_COUNT];
} CauseCounts;

static void count_causes(void *context, const double *values, size_t first, size_t count) {
    CauseCounts *counted = context;
    for (size_t i = 0; i < count; i++)
        if (values[i] > 0 && values[i] < CAUSE_COUNT && counted->counts[(size_t)values[i]]++ == 0)
            counted->first[(size_t)values[i]] = first + i;
}

static void find_longest(void *context, const double *values, size_t first, size_t count) {
    (void)first;
    double *longest = context;
    for (size_t i = 0; i < count; i++)
        *longest = fmax(*longest, values[i]);
}

static fg_status explain(const char **text, Cause cause, size_t count, const Result *result,
                         Arena *arena, Diagnostic *diagnostic) {
    *text = explanations[cause];
    if (cause != CAUSE_LONG_CYCLE)
        return FG_OK;
    double longest = 0;
    TRY(outcomes_scan(result, "long_period", find_longest, &longest, arena, diagnostic));
    *text = string_format(arena,
                          "the orbit repeats with %s %.0f, which is longer than --max-period; "
                          "--max-period %.0f would confirm it",
                          count > 1 ? "a period of up to" : "the period", longest, longest);
    return FG_OK;
}

fg_status causes_summarise(Summary *summary, const Result *result, size_t points, Arena *arena,
                           Diagnostic *diagnostic) {
    CauseCounts counted = {0};
    SummaryTable *table = NULL;
    TRY(outcomes_scan(result, "cause", count_causes, &counted, arena, diagnostic));
    for (Cause cause = 0; cause < CAUSE_COUNT; cause++) {
        const size_t count = counted.counts[cause];
        if (count == 0)
            continue;
        const char *word = flag_word(arena, CAUSE_MEANINGS, cause), *text, *place;
        TRY(explain(&text, cause, count, result, arena, diagnostic));
        if (points == 1) {
            summary_text(summary, "cause", "%s", word);
            summary_warn(summary, "undecided: %s", text);
            continue;
        }
        if (!table)
            table = summary_table(summary, "causes", (const char *[]){"cause", "points"}, 2);
        table_text(table, word);
        table_count(table, count);
        TRY(outcomes_place(&place, result, counted.first[cause] % result_grid(result)->points,
                           arena, diagnostic));
        summary_warn(summary, "undecided (%s) at %zu of %zu points, first at %s: %s", word, count,
                     points, place, text);
    }
    return FG_OK;
}
