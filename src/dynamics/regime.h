/* What an orbit with no confirmed period does, judged from its tangent and its returns. */
#pragma once

#include "dynamics/recurrence.h"

/* Limits on ln of a tangent's growth. Shear, on a torus or beside a neutral cycle, stretches a
 * tangent in proportion to the time, which is ln 2 over a span that doubles the time. */
#define NEUTRAL_GROWTH 5.0 /* what such a span stays below, with room for uneven motion */
#define DECISIVE_GROWTH (2 * NEUTRAL_GROWTH) /* what shear stays below over a whole run */
#define CHAOTIC_GROWTH (3 * NEUTRAL_GROWTH)  /* the same, with room for a late transient */

/* A change in Averages below this, which is seven digits of agreement, rules out chaos. */
#define REGULAR_CHANGE 1e-7

/* `early` and `late` are ln of the tangent's growth in a run's second quarter and second half.
 * `widening` is the factor by which the orbit's extent grew in that half. */
bool regime_is_chaotic(double early, double late, double widening);

/* Whether, since block_watch, a variable has stayed exactly constant, or two exactly equal. Only
 * that can hold an orbit on something unstable for long. */
bool regime_is_confined(const Block *block, size_t lane);

/* The sign of a Lyapunov exponent, or 0 where a run of this duration cannot tell. */
int regime_exponent_sign(double exponent, double error, double duration);

/* What a long span of an orbit has shown. */
typedef struct {
    double returns;
    double reach, widening;  /* of its Recurrence, and that over the reach of the span before */
    double swing, narrowing; /* the widest extent at its end, in scales; over that before */
    double change;           /* in its Averages */
    double earlier_change;   /* the greatest of any span before; NaN if there was none */
    double growth;           /* ln of the tangent's, in its latest stretch */
    double tangent_range;    /* of ln of its length; NaN if that was not watched */
    RecurrenceKind recurrence;
    bool is_forced, has_jumps, has_maxima;
    bool is_last; /* no longer span will follow */
} Evidence;

bool regime_is_quasiperiodic(const Evidence *evidence);

/* What keeps a regime from being known. */
Cause regime_obstacle(const Evidence *evidence);
