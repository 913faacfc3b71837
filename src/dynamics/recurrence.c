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

/* Takes a return that is no record. Returns false if an orbit that had closed has left its cycle.
 */
static inline bool take_multiple(Recurrence *own, double distance) {
    if (own->nearest <= own->resolution && distance > HELD * own->resolution)
        return false;
    own->multiple += own->record, own->at_multiple = distance;
    return true;
}

/* These two return how many returns they took before the orbit left its cycle, or else `count`. */
static inline size_t scan_each(Recurrence *own, const double *distances, size_t count) {
    for (size_t j = 0; j < count; j++) {
        const double distance = distances[j], number = own->returns + 1;
        if (distance < own->nearest && own->nearest > own->resolution) {
            own->previous = own->record, own->next_nearest = own->nearest;
            own->record = own->multiple = number;
            own->nearest = own->at_multiple = distance;
        } else if (number == own->multiple + own->record && !take_multiple(own, distance)) {
            return j;
        }
        own->returns = number;
    }
    return count;
}

/* Among returns that hold no record, only the multiples of the last one matter. */
static inline size_t scan_multiples(Recurrence *own, const double *distances, size_t count) {
    size_t taken = count;
    while (own->record > 0 && own->multiple + own->record <= own->returns + (double)count) {
        const size_t j = (size_t)(own->multiple + own->record - own->returns - 1);
        if (!take_multiple(own, distances[j])) {
            taken = j;
            break;
        }
    }
    own->returns += (double)taken;
    return taken;
}

/* Returns the index at which an orbit that had closed left its cycle, or else the count. */
LANE_KERNEL static size_t scan(Recurrence *recurrence, const double *distances, size_t first,
                               size_t count) {
    enum { STRETCH = 16 };
    Recurrence own = *recurrence;
    size_t j = first;
    for (bool stays = true; stays && j < count;) {
        const size_t length = size_min(count - j, STRETCH - j % STRETCH);
        int64_t nearer = length < STRETCH, farther = nearer;
        if (length == STRETCH)
            for (size_t k = 0; k < STRETCH; k++) {
                nearer |= distances[j + k] < own.nearest;
                farther |= distances[j + k] > own.reach;
            }
        for (size_t k = 0; farther && k < length; k++)
            own.reach = greater(distances[j + k], own.reach);
        const size_t taken = nearer && own.nearest > own.resolution
                                 ? scan_each(&own, distances + j, length)
                                 : scan_multiples(&own, distances + j, length);
        stays = taken == length;
        j += taken;
    }
    *recurrence = own;
    return j;
}

/* Most pieces hold no record and no new reach. */
LANE_KERNEL static bool is_uneventful(const Recurrence *recurrence, const double *distances,
                                      size_t count) {
    const double nearest = recurrence->nearest, reach = recurrence->reach;
    int64_t events = 0;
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
        next = !restart && is_uneventful(recurrence, distances, series->count)
                   ? scan_multiples(recurrence, distances, series->count)
                   : scan(recurrence, distances, next, series->count);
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
