/* Of N returns on an invariant circle, the nearest comes within about 1 / N of the first. The
 * records come at the denominators of the rotation number's continued fraction, of which no two
 * in a row share a factor, and the multiples of the last move away at a steady pace. */
#include "dynamics/recurrence.h"

#include <math.h>

#define MIN_RETURNS 24.0       /* fewer show no pattern */
#define MIN_TURNS 4.0          /* of a cycle: weak chaos may follow one for fewer */
#define MIN_DOUBLED_RECORD 8.0 /* records that double from here on are a cascade's */
#define MIN_RECORD 5.0         /* an orbit that creeps to a cycle never betters its first */
#define MIN_RECORD_SHARE 100.0 /* returns, and the last record is after 1 / this of them */
#define MIN_PACE 0.5           /* of the first multiple's: any slower, it is being drawn in */

/* N times the nearest distance, over the reach, is about the share of each gap that the returns
 * have crossed. A weakly stable cycle could lie in the rest. */
#define CROSSED 0.05
#define BARELY_CROSSED 1e-3

/* These are in resolutions. */
#define CLEAR 10.0     /* a nearer return may be a cycle's */
#define HELD 30.0      /* a cycle's later turns stay as near as this */
#define DISTINCT 100.0 /* a shorter period must miss by more, or it may be the true one */

Recurrence recurrence_new(Arena *arena, size_t variables) {
    return (Recurrence){.origin = NEW(arena, double, variables)};
}

void recurrence_clear(Recurrence *recurrence, double resolution) {
    *recurrence = (Recurrence){recurrence->origin, resolution, .returns = -1};
}

static void start_at(Recurrence *recurrence, const OrbitSeries *series, size_t index) {
    for (size_t i = 0; i < series->variables; i++)
        recurrence->origin[i] = series->values[i][index];
    *recurrence =
        (Recurrence){recurrence->origin, recurrence->resolution,
                     .dropped = recurrence->dropped + recurrence->returns + 1, .nearest = INFINITY};
}

LANE_KERNEL static void measure(double *distances, const double *origin,
                                const OrbitSeries *series) {
    const size_t count = series->count;
    EACH_LANE(j, count)
        distances[j] = 0;
    for (size_t i = 0; i < series->variables; i++) {
        const double *values = series->values[i], from = origin[i];
        const double wraps = orbit_series_is_angle(series, i);
        EACH_LANE(j, count) {
            const double gap = values[j] - from;
            distances[j] = greater(fabs(gap - wraps * __builtin_rint(gap)), distances[j]);
        }
    }
}

/* Returns the index at which an orbit that had closed left its cycle, or else the count. */
static size_t scan(Recurrence *recurrence, const double *distances, size_t first, size_t count) {
    Recurrence own = *recurrence;
    size_t j = first;
    for (; j < count; j++) {
        const double distance = distances[j], number = own.returns + 1;
        if (distance < own.nearest && own.nearest > own.resolution) {
            own.previous = own.record, own.next_nearest = own.nearest;
            own.record = own.multiple = number;
            own.nearest = own.at_multiple = distance;
        } else if (number == own.multiple + own.record) {
            if (own.nearest <= own.resolution && distance > HELD * own.resolution)
                break;
            own.multiple = number, own.at_multiple = distance;
        }
        own.returns = number;
        own.reach = greater(distance, own.reach);
    }
    *recurrence = own;
    return j;
}

/* Most pieces hold no record, no multiple of one and no new reach, and need only be counted. */
LANE_KERNEL static bool is_uneventful(const Recurrence *recurrence, const double *distances,
                                      size_t count) {
    const double nearest = recurrence->nearest, reach = recurrence->reach;
    int64_t events =
        recurrence->returns + (double)count >= recurrence->multiple + recurrence->record;
    for (size_t j = 0; j < count; j++)
        events += (distances[j] < nearest) | (distances[j] > reach);
    return events == 0;
}

/* An orbit that closes and then leaves was only in a lull of its drive. The point at which it
 * leaves is a better origin. */
void recurrence_add(Recurrence *recurrence, const OrbitSeries *series) {
    SeriesValues distances;
    bool restart = recurrence->returns < 0;
    for (size_t next = 0; next < series->count; restart = true) {
        if (restart)
            start_at(recurrence, series, next++);
        measure(distances, recurrence->origin, series);
        if (!restart && is_uneventful(recurrence, distances, series->count)) {
            recurrence->returns += (double)series->count;
            return;
        }
        next = scan(recurrence, distances, next, series->count);
    }
}

static double common_divisor(double a, double b) {
    while (b > 0) {
        const double rest = fmod(a, b);
        a = b, b = rest;
    }
    return a;
}

RecurrenceKind recurrence_kind(const Recurrence *recurrence) {
    const double count = recurrence->returns, resolution = recurrence->resolution;
    const double record = recurrence->record, nearest = recurrence->nearest;
    if (count + recurrence->dropped < 2)
        return RECURRENCE_FEW;
    if (count < recurrence->dropped)
        return RECURRENCE_CREEPING;
    const double turns = recurrence->multiple / record;
    if (nearest <= resolution && turns >= MIN_TURNS &&
        recurrence->next_nearest > DISTINCT * resolution)
        return RECURRENCE_CLOSED;
    if (count < MIN_RETURNS)
        return RECURRENCE_FEW;
    /* A torus in p pieces is met on every p-th return. */
    const double previous = recurrence->previous, pieces = common_divisor(record, previous);
    if (previous >= MIN_DOUBLED_RECORD && (record == 2 * previous || count / pieces < MIN_RETURNS))
        return RECURRENCE_DOUBLING;
    const double crossed = nearest * count / recurrence->reach;
    const bool improves = record >= greater(count / MIN_RECORD_SHARE, MIN_RECORD);
    const bool clear = nearest > CLEAR * resolution && crossed > BARELY_CROSSED;
    const bool steady = recurrence->at_multiple >= MIN_PACE * turns * nearest;
    if (!(improves && clear && steady))
        return RECURRENCE_CREEPING;
    return crossed > CROSSED ? RECURRENCE_FILLING : RECURRENCE_SPARSE;
}
