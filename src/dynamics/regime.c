#include "dynamics/regime.h"

#include "base/elementary.h"

#include <math.h>

/* A torus near a resonance, or one that is not smooth, has averages that converge as 1 / N at
 * worst. They are accepted if the tangent shows that nothing stretches, not even shear. */
#define MAX_SCALED_CHANGE 10.0 /* N times the change */
#define BOUNDED_TANGENT 4.0    /* the range of ln of its length; shear passes this in 55 turns */

/* N^2 times the change, for a flow whose longest span is too short to give seven digits. */
#define MAX_TWICE_SCALED_CHANGE 1e3

/* So do a flow's maxima, which come and go round a torus. They are accepted if the tangent grew in
 * the last span by no more than this, where shear gives ln 2. */
#define SHEAR_GROWTH 1.2

#define TRENDING_CHANGE 0.2 /* more is a trend, and not the scatter of averages */
#define DRIFT_WIDENING 1.5  /* a steady drift goes twice as far in a span that is twice as long */

/* An oscillation is dying away if it narrows by more than the scatter of its extent, and its
 * returns move more slowly than in a steady drift. */
#define DYING_NARROWING 0.98
#define DYING_WIDENING 1.9

/* An orbit that is running away, or leaving an unstable cycle, widens as fast as its tangent. */
bool regime_is_chaotic(double early, double late, double widening) {
    return late > NEUTRAL_GROWTH && early + late > CHAOTIC_GROWTH &&
           elementary_unary(ELEMENTARY_LOG, widening) < late / 2;
}

bool regime_is_confined(const Block *block, size_t lane) {
    for (size_t i = 0; i < block->system->variables; i++) {
        const double low = block->low[i][lane], high = block->high[i][lane];
        if (low == high)
            return true;
        for (size_t j = 0; j < i; j++)
            if (block->low[j][lane] == low && block->high[j][lane] == high &&
                block->state[j][lane] == block->state[i][lane])
                return true;
    }
    return false;
}

/* Shear only stretches, so one e-fold of shrinking is evidence enough. */
int regime_exponent_sign(double exponent, double error, double duration) {
    const double margin = fmax(2 * error, (exponent > 0 ? DECISIVE_GROWTH : 1) / duration);
    return (exponent > margin) - (exponent < -margin);
}

static bool fills(const Evidence *evidence) {
    return evidence->recurrence == RECURRENCE_FILLING ||
           (evidence->recurrence == RECURRENCE_SPARSE && evidence->is_last);
}

static bool averages_converge(const Evidence *evidence, bool shrinks) {
    const double change = evidence->change, count = evidence->returns;
    if (change <= REGULAR_CHANGE)
        return true;
    if (!(change < evidence->earlier_change && change < TRENDING_CHANGE))
        return false;
    const bool fast_enough = change * count < MAX_SCALED_CHANGE;
    if (!shrinks && evidence->tangent_range < BOUNDED_TANGENT)
        return fast_enough || evidence->is_last;
    return evidence->is_last && fast_enough &&
           ((shrinks && evidence->has_jumps) ||
            (!shrinks && evidence->has_maxima && evidence->growth < SHEAR_GROWTH) ||
            change * count * count < MAX_TWICE_SCALED_CHANGE);
}

/* Only a drive can keep an orbit moving on a torus while every tangent shrinks. */
bool regime_is_quasiperiodic(const Evidence *evidence) {
    const bool shrinks = evidence->growth <= -NEUTRAL_GROWTH;
    return fills(evidence) && evidence->growth < NEUTRAL_GROWTH &&
           (!shrinks || evidence->is_forced) && averages_converge(evidence, shrinks);
}

/* As on a Hopf point, where it decays as a power of the time and its returns never come back. */
static bool dies_away(const Evidence *evidence) {
    return evidence->swing > evidence->reach && evidence->narrowing < DYING_NARROWING &&
           evidence->widening < DYING_WIDENING;
}

Cause regime_obstacle(const Evidence *evidence) {
    const bool trends = evidence->change > TRENDING_CHANGE;
    if (evidence->recurrence == RECURRENCE_FEW || isnan(evidence->change))
        return CAUSE_FEW_RETURNS;
    if (trends && evidence->widening > DRIFT_WIDENING && !fills(evidence))
        return dies_away(evidence) ? CAUSE_SETTLING : CAUSE_DRIFTING;
    if (evidence->growth >= NEUTRAL_GROWTH)
        return CAUSE_WEAK_GROWTH;
    if (evidence->recurrence == RECURRENCE_DOUBLING)
        return CAUSE_DOUBLING;
    if (evidence->growth <= -NEUTRAL_GROWTH)
        return evidence->is_forced && !trends ? CAUSE_IRREGULAR : CAUSE_SETTLING;
    return fills(evidence) && !trends ? CAUSE_IRREGULAR : CAUSE_SETTLING;
}
