/* What a scan came upon. Its cycles are only candidates, until Newton's method solves them. */
#include "base/order.h"
#include "base/text.h"
#include "feigenbaum/scan.h"

#include <math.h>

enum {
    LISTED_PERIODS = 8,
    CENSUS_BITS = 127,
    CHAOS_PROBES = 12,
    PROBE_STEPS = 128,
    CHAOTIC_GROWTH_BITS = 16
};

/* An orbit is closing in on a cycle if it misses by less than NEAR of each variable's spread over
 * the range, and by no more than on the turn before. Misses below SETTLED are noise. */
static const double NEAR = 1e-4, NEAR_WITH_JITTER = 5e-3, SETTLED = 1e-8, EXACT = 1e-13;

static double *find_spreads(const Scan *scan, Arena *arena) {
    double *spreads = NEW(arena, double, scan->variables);
    double *values = NEW(arena, double, scan->count), *scales = NEW(arena, double, scan->count);
    for (size_t i = 0; i < scan->variables; i++) {
        size_t count = 0;
        for (const Sounding *at = scan->soundings; at < scan->soundings + scan->count; at++)
            if (at->status == POINT_OK)
                values[count] = at->states[i], scales[count++] = at->scales[i];
        const double spread =
            numbers_quantile(values, count, 0.9) - numbers_quantile(values, count, 0.1);
        const double scale = numbers_quantile(scales, count, 0.5);
        spreads[i] = spread > SETTLED * scale ? spread : scale;
    }
    return spreads;
}

static double miss(const Sounding *at, size_t age, size_t period, const double *spreads, size_t n) {
    double largest = 0;
    for (size_t i = 0; i < n; i++)
        largest = fmax(largest, fabs(at->states[age * n + i] - at->states[(age + period) * n + i]) /
                                    spreads[i]);
    return largest;
}

void scan_find_periods(Scan *scan, Arena *arena) {
    const double *spreads = find_spreads(scan, arena);
    for (Sounding *at = scan->soundings; at < scan->soundings + scan->count; at++) {
        for (size_t period = 1; 2 * period < at->state_count && !at->period; period++) {
            const double latest = miss(at, 0, period, spreads, scan->variables);
            const double earlier = miss(at, period, period, spreads, scan->variables);
            if (scan->jitters ? fmax(earlier, latest) < NEAR_WITH_JITTER
                              : earlier < NEAR && latest <= earlier + SETTLED)
                at->period = period, at->exact = earlier < EXACT;
        }
    }
}

static bool grows_from(size_t period, size_t base) {
    while (period > base && period % 2 == 0)
        period /= 2;
    return period == base;
}

void scan_sow(Goal *goal, double *scales, FlowPace *pace, const Scan *scan, Arena *arena) {
    const Sounding *end = scan->soundings + scan->count;
    LIST(Seed) seeds = {0};
    for (const Sounding *at = scan->soundings; at < end; at++)
        if (grows_from(at->period, goal->period))
            PUSH(arena, seeds, (Seed){at->parameter, at->period, at->states});
    goal->seeds = seeds.items;
    goal->seed_count = seeds.count;
    *pace = (FlowPace){INFINITY, 0};
    for (const Sounding *at = scan->soundings; at < end; at++) {
        if (seeds.count ? !grows_from(at->period, goal->period) : at->status != POINT_OK)
            continue;
        for (size_t i = 0; i < scan->variables; i++)
            scales[i] = fmax(scales[i], at->scales[i]);
        pace->shortest = fmin(pace->shortest, at->pace.shortest);
        pace->longest = fmax(pace->longest, at->pace.longest);
    }
}

void scan_sow_blindly(Goal *goal, const Scan *scan, size_t longest, Arena *arena) {
    LIST(Seed) seeds = {0};
    for (const Sounding *at = scan->soundings; at < scan->soundings + scan->count; at++)
        for (size_t period = goal->period; period <= longest && at->status == POINT_OK; period *= 2)
            PUSH(arena, seeds, (Seed){at->parameter, period, at->states});
    goal->seeds = seeds.items;
    goal->seed_count = seeds.count;
}

/* An orbit that spirals slowly into a cycle comes close again after a multiple of its period. */
static size_t confirmed_period(const Sounding *at, MapFamily *family, Arena *arena) {
    Arena *scratch = arena_child(arena);
    Cycle cycle = cycle_new(scratch, family->size, CENSUS_BITS);
    size_t period = at->period;
    while (period > 0 &&
           (at->period % period != 0 ||
            !seed_solve(&cycle, &(Seed){at->parameter, period, at->states}, family, scratch)))
        period--;
    arena_free(scratch);
    return period;
}

static bool is_chaotic(const Sounding *at, MapFamily *family, Arena *arena) {
    const size_t n = family->size;
    mpfr_ptr parameter = precise_numbers(arena, 1 + n + n * n, CENSUS_BITS);
    mpfr_ptr state = parameter + 1, jacobian = state + n;
    mpfr_set_d(parameter, at->parameter, MPFR_RNDN);
    for (size_t i = 0; i < n; i++)
        mpfr_set_d(state + i, at->states[i], MPFR_RNDN);
    if (!family->advance(family, state, jacobian, parameter, PROBE_STEPS))
        return false;
    for (size_t i = 0; i < n; i++)
        if (fabs(mpfr_get_d(jacobian + i * (n + 1), MPFR_RNDN)) > ldexp(1, CHAOTIC_GROWTH_BITS))
            return true;
    return false;
}

/* Tries a few of the `count` orbits that found no cycle. */
static const char *chaos_in_words(const Scan *scan, size_t count, MapFamily *family, Arena *arena) {
    const size_t stride = count / CHAOS_PROBES + 1;
    size_t seen = 0, tried = 0, chaotic = 0;
    for (const Sounding *at = scan->soundings; at < scan->soundings + scan->count; at++)
        if (at->status == POINT_OK && !at->period && seen++ % stride == stride / 2)
            tried++, chaotic += is_chaotic(at, family, arena);
    return chaotic == 0 ? "" : 2 * chaotic > tried ? " (mostly in chaos)" : " (partly in chaos)";
}

/* The periods at which other cascades may start: those with no cycle of half the period. */
static const char *other_periods(const Scan *scan, size_t goal_period, Arena *arena) {
    Text list = text_new(arena);
    size_t longest = 0, listed = 0;
    for (size_t j = 0; j < scan->count; j++)
        longest = scan->soundings[j].period > longest ? scan->soundings[j].period : longest;
    bool *seen = NEW(arena, bool, longest + 1);
    for (size_t j = 0; j < scan->count; j++)
        seen[scan->soundings[j].period] = true;
    for (size_t period = 1; period <= longest && listed < LISTED_PERIODS; period++)
        if (seen[period] && period != goal_period && (period % 2 || !seen[period / 2]))
            text_printf(&list, "%s%zu", listed++ ? ", " : "", period);
    return list.chars;
}

const char *scan_census(Scan *scan, MapFamily *family, size_t goal_period, Arena *arena) {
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
    for (Sounding *at = scan->soundings; at < scan->soundings + scan->count; at++) {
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
                        kind == POINT_OK ? chaos_in_words(scan, counts[kind], family, arena) : "");
    const char *others = other_periods(scan, goal_period, arena);
    if (*others)
        text_printf(&text, ". Other periods that --period may start from: %s", others);
    return text.chars;
}
