#include "dynamics/regime.h"

#include "base/elementary.h"
#include "base/rows.h"

#include <math.h>

/* Of N returns on an invariant circle, the nearest comes within about 1 / N of the first. */
#define MIN_RETURNS 24.0         /* fewer show no pattern */
#define MAX_RETURN_DISTANCE 0.2  /* an orbit that stays farther away does not recur */
#define MAX_SCALED_DISTANCE 20.0 /* N times the nearest, if it recurs as a torus does */
#define MAX_RECEDING 10.0        /* or the second span's nearest over the first's */
#define MIN_SCALED_DISTANCE 1e-3 /* nearer than this points to a cycle beyond --max-period */
#define MIN_RESOLUTIONS 10.0     /* or so does a distance that is lost in the noise */
#define MIN_RECORD 5.0           /* an orbit that creeps to a cycle never betters its first */
#define MIN_RECORD_SHARE 100.0   /* returns, and the last record is after 1 / this of them */
#define MIN_DOUBLED_RECORD 8.0   /* records that double from here on are a cascade's */

/* An orbit that is running away, or leaving an unstable cycle, widens as fast as its tangent. */
bool regime_is_chaotic(double early, double late, double widening) {
    return late > NEUTRAL_GROWTH && early + late > CHAOTIC_GROWTH &&
           elementary_unary(ELEMENTARY_LOG, widening) < late / 2;
}

bool regime_is_neutral(double early, double late) {
    return fabs(early + late) < NEUTRAL_GROWTH;
}

/* Shear only stretches, so one e-fold of shrinking is evidence enough. */
int regime_exponent_sign(double exponent, double error, double duration) {
    const double margin = fmax(2 * error, (exponent > 0 ? DECISIVE_GROWTH : 1) / duration);
    return (exponent > margin) - (exponent < -margin);
}

void recurrence_clear(Recurrence *recurrence) {
    *recurrence = (Recurrence){0};
    row_fill(recurrence->nearest[0], INFINITY);
    row_fill(recurrence->nearest[1], INFINITY);
}

void recurrence_add(Recurrence *recurrence, size_t span, size_t lane, double distance) {
    const double number = ++recurrence->returns[lane];
    if (distance < lesser(recurrence->nearest[0][lane], recurrence->nearest[1][lane])) {
        recurrence->previous[lane] = recurrence->record[lane];
        recurrence->record[lane] = number;
    }
    recurrence->nearest[span][lane] = lesser(distance, recurrence->nearest[span][lane]);
}

/* A torus keeps coming back as near as it did at first, but never closes. Its nearest returns come
 * at the denominators of its rotation number's continued fraction. */
bool regime_is_quasiperiodic(const Recurrence *recurrence, size_t lane, double resolution) {
    const double count = recurrence->returns[lane], previous = recurrence->previous[lane];
    const double early = recurrence->nearest[0][lane], late = recurrence->nearest[1][lane];
    const double nearest = lesser(early, late), record = recurrence->record[lane];
    const bool recurs = late < MAX_RETURN_DISTANCE &&
                        late <= greater(MAX_RECEDING * early, MAX_SCALED_DISTANCE / count);
    const bool doubles = previous >= MIN_DOUBLED_RECORD && record == 2 * previous;
    const bool improves = record >= greater(count / MIN_RECORD_SHARE, MIN_RECORD);
    return count >= MIN_RETURNS && recurs && improves && !doubles &&
           nearest * count > MIN_SCALED_DISTANCE && nearest > MIN_RESOLUTIONS * resolution;
}
