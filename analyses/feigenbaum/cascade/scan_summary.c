/* What the orbits of a scan do, in words, for a range without a cascade. */
#include "feigenbaum/cascade/seeds.h"

#include "base/text.h"
#include "dynamics/regime.h"

#include <math.h>

enum { LISTED_PERIODS = 8, PROBE_BITS = 127, CHAOS_PROBES = 12, PROBE_STEPS = 128 };

/* An orbit that spirals slowly into a cycle comes close again after a multiple of its period. */
static size_t confirmed_period(const ScanPoint *at, MapFamily *family, Arena *arena) {
    Arena *scratch = arena_child(arena);
    Cycle cycle = cycle_new(scratch, family->size, PROBE_BITS);
    size_t period = at->period;
    while (period > 0 &&
           (at->period % period != 0 ||
            !seed_solve(&cycle, &(Seed){at->parameter, period, at->states}, family, scratch)))
        period--;
    arena_free(scratch);
    return period;
}

static bool is_chaotic(const ScanPoint *at, MapFamily *family, Arena *arena) {
    const size_t n = family->size;
    mpfr_ptr parameter = precise_numbers(arena, 1 + n + n * n, PROBE_BITS);
    mpfr_ptr state = parameter + 1, jacobian = state + n;
    mpfr_set_d(parameter, at->parameter, MPFR_RNDN);
    precise_from_doubles(state, at->states, n);
    if (!family->advance(family, state, jacobian, parameter, PROBE_STEPS))
        return false;
    for (size_t i = 0; i < n; i++)
        if (log(fabs(to_double(jacobian + i * (n + 1)))) > DECISIVE_GROWTH)
            return true;
    return false;
}

/* Tries a few of the `count` orbits that found no cycle. */
static const char *describe_chaos(const Scan *scan, size_t count, MapFamily *family, Arena *arena) {
    const size_t stride = count / CHAOS_PROBES + 1;
    size_t seen = 0, tried = 0, chaotic = 0;
    for (const ScanPoint *at = scan->points; at < scan->points + scan->count; at++)
        if (at->status == POINT_OK && !at->period && seen++ % stride == stride / 2)
            tried++, chaotic += is_chaotic(at, family, arena);
    return chaotic == 0 ? "" : 2 * chaotic > tried ? " (mostly in chaos)" : " (partly in chaos)";
}

/* The periods at which other cascades may start: those with no cycle of half the period. */
static const char *other_periods(const Scan *scan, size_t first_period, Arena *arena) {
    Text list = text_new(arena);
    size_t longest = 0, listed = 0;
    for (size_t j = 0; j < scan->count; j++)
        longest = size_max(scan->points[j].period, longest);
    bool *seen = NEW(arena, bool, longest + 1);
    for (size_t j = 0; j < scan->count; j++)
        seen[scan->points[j].period] = true;
    for (size_t period = 1; period <= longest && listed < LISTED_PERIODS; period++)
        if (seen[period] && period != first_period && (period % 2 || !seen[period / 2]))
            text_printf(&list, "%s%zu", listed++ ? ", " : "", period);
    return list.chars;
}

const char *scan_summary(Scan *scan, MapFamily *family, size_t first_period, Arena *arena) {
    enum { PERIODIC = POINT_STATUS_COUNT, KINDS };
    static const char *const words[KINDS] = {[POINT_OK] = "find no short stable cycle",
                                             [POINT_ESCAPED] = "escape",
                                             [POINT_UNDEFINED] = "become undefined",
                                             [POINT_COLLAPSED] =
                                                 "sit on an unstable or neutral cycle",
                                             [POINT_NO_CROSSING] = "give no returns",
                                             [POINT_SOLVER_FAILED] = "defeat the solver",
                                             [PERIODIC] = "settle on a cycle"};
    size_t counts[KINDS] = {0}, listed = 0;
    for (ScanPoint *at = scan->points; at < scan->points + scan->count; at++) {
        at->period = confirmed_period(at, family, arena);
        if (at->exact && !at->period)
            at->status = POINT_COLLAPSED;
        counts[at->period ? PERIODIC : at->status]++;
    }
    Text text = text_new(arena);
    text_printf(&text, "Of %zu values, orbits", scan->count);
    for (size_t kind = 0; kind < KINDS; kind++)
        if (counts[kind])
            text_printf(&text, "%s %s at %zu%s", listed++ ? "," : "", words[kind], counts[kind],
                        kind == POINT_OK ? describe_chaos(scan, counts[kind], family, arena) : "");
    const char *others = other_periods(scan, first_period, arena);
    if (*others)
        text_printf(&text, ". Other periods that --period may start from: %s", others);
    return text.chars;
}
