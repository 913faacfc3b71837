/* What an orbit with no confirmed period does, judged from its tangent and its returns. */
#pragma once

#include "base/lanes.h"

#include <stdbool.h>

/* Limits on ln of a tangent's growth. Shear, on a torus or beside a neutral cycle, stretches a
 * tangent in proportion to the time, which is ln 2 over a span that doubles the time. */
#define NEUTRAL_GROWTH 5.0 /* what such a span stays below, with room for uneven motion */
#define DECISIVE_GROWTH (2 * NEUTRAL_GROWTH) /* what shear stays below over a whole run */
#define CHAOTIC_GROWTH (3 * NEUTRAL_GROWTH)  /* the same, with room for a late transient */

/* `early` and `late` are ln of the tangent's growth in a run's second quarter and second half.
 * `widening` is the factor by which the orbit's extent grew in that half. */
bool regime_is_chaotic(double early, double late, double widening);
bool regime_is_neutral(double early, double late);

/* The sign of a Lyapunov exponent, or 0 where a run of this duration cannot tell. */
int regime_exponent_sign(double exponent, double error, double duration);

/* How near an orbit has come back to where it was, over two spans of equal time. */
typedef struct {
    _Alignas(64) Row returns;
    Row nearest[2];       /* in each span, over the orbit's extent */
    Row record, previous; /* the numbers of the last two returns that were the nearest yet */
} Recurrence;

void recurrence_clear(Recurrence *recurrence);
void recurrence_add(Recurrence *recurrence, size_t span, size_t lane, double distance);

/* `resolution` is the least distance that means anything. */
bool regime_is_quasiperiodic(const Recurrence *recurrence, size_t lane, double resolution);
