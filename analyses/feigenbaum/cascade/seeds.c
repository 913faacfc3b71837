#include "feigenbaum/cascade/seeds.h"

#include "base/order.h"
#include "dynamics/closure.h"

#include <math.h>

/* An orbit is closing in on a cycle if it misses by less than NEAR of each variable's spread over
 * the range, and by no more than on the turn before. Misses below SETTLED are noise, and those
 * below EXACT are round-off. */
static const double NEAR = 1e-4, NEAR_WITH_JITTER = 5e-3, SETTLED = 1e-8, EXACT = 1e-13;

static Row *find_spreads(const Scan *scan, Arena *arena) {
    Row *spreads = NEW(arena, Row, scan->variables);
    double *values = NEW(arena, double, scan->count), *scales = NEW(arena, double, scan->count);
    for (size_t i = 0; i < scan->variables; i++) {
        size_t count = 0;
        for (const ScanPoint *at = scan->points; at < scan->points + scan->count; at++)
            if (at->status == POINT_OK)
                values[count] = at->states[i], scales[count++] = at->scales[i];
        const double spread =
            numbers_quantile(values, count, 0.9) - numbers_quantile(values, count, 0.1);
        const double scale = numbers_quantile(scales, count, 0.5);
        row_fill(spreads[i], spread > SETTLED * scale ? spread : scale);
    }
    return spreads;
}

/* `states` holds the orbits of `points`, one in each lane. */
static void find_periods(ScanPoint *points, const Scan *scan, Metric metric, Row *states,
                         Row *misses) {
    const size_t n = scan->variables;
    for (size_t p = 1; p <= scan->longest_period; p++) {
        Row turns[2]; /* the misses of the latest turn and the one before */
        for (size_t k = 0; k < 2; k++)
            metric_distances(turns + k, metric, states + k * p * n, states + (k + 1) * p * n, 1);
        for (size_t lane = 0; lane < metric.lanes; lane++) {
            const double bound = scan->jitters ? NEAR_WITH_JITTER : turns[1][lane] + SETTLED;
            const bool closing = 2 * p < points[lane].state_count && turns[0][lane] <= bound;
            misses[p - 1][lane] = closing ? turns[1][lane] : (double)INFINITY;
        }
    }
    Row tolerance;
    row_fill(tolerance, scan->jitters ? NEAR_WITH_JITTER : NEAR);
    Closure closure;
    closure_find(&closure, misses, scan->longest_period, tolerance, metric.lanes);
    for (size_t lane = 0; lane < metric.lanes; lane++) {
        points[lane].period = (size_t)closure.period[lane];
        points[lane].exact = closure.miss[lane] < EXACT;
    }
}

void seeds_find_periods(Scan *scan, Arena *arena) {
    const size_t rows = (2 * scan->longest_period + 1) * scan->variables;
    Row *states = NEW(arena, Row, rows), *misses = NEW(arena, Row, scan->longest_period);
    Metric metric = {scan->variables, .scales = find_spreads(scan, arena),
                     NEW(arena, Row, scan->variables)};
    for (size_t first = 0; first < scan->count; first += LANES) {
        metric.lanes = size_min(scan->count - first, LANES);
        for (size_t lane = 0; lane < metric.lanes; lane++) {
            const ScanPoint *at = &scan->points[first + lane];
            lane_scatter(states, at->states, rows, lane);
            lane_scatter(metric.angle_periods, at->angle_periods, scan->variables, lane);
        }
        find_periods(scan->points + first, scan, metric, states, misses);
    }
}

static bool grows_from(size_t period, size_t base) {
    while (period > base && period % 2 == 0)
        period /= 2;
    return period == base;
}

void seeds_from_periods(CascadeRequest *request, double *scales, ReturnTimes *times,
                        const Scan *scan, Arena *arena) {
    const ScanPoint *end = scan->points + scan->count;
    LIST(Seed) seeds = {0};
    for (const ScanPoint *at = scan->points; at < end; at++)
        if (grows_from(at->period, request->period))
            PUSH(arena, seeds, (Seed){at->parameter, at->period, at->states});
    request->seeds = seeds.items;
    request->seed_count = seeds.count;
    *times = (ReturnTimes){INFINITY, 0};
    for (const ScanPoint *at = scan->points; at < end; at++) {
        if (seeds.count ? !grows_from(at->period, request->period) : at->status != POINT_OK)
            continue;
        for (size_t i = 0; i < scan->variables; i++)
            scales[i] = fmax(scales[i], at->scales[i]);
        times->shortest = fmin(times->shortest, at->times.shortest);
        times->longest = fmax(times->longest, at->times.longest);
    }
}

void seeds_from_all_orbits(CascadeRequest *request, const Scan *scan, size_t longest,
                           Arena *arena) {
    LIST(Seed) seeds = {0};
    for (const ScanPoint *at = scan->points; at < scan->points + scan->count; at++)
        for (size_t period = request->period; period <= longest && at->status == POINT_OK;
             period *= 2)
            PUSH(arena, seeds, (Seed){at->parameter, period, at->states});
    request->seeds = seeds.items;
    request->seed_count = seeds.count;
}
