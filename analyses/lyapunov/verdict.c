/* What a lone point's exponents show, in words. */
#include "lyapunov/lyapunov.h"

#include <math.h>

static bool recurs(const LonePoint *point) {
    return point->behaviour == BEHAVIOUR_RECURRENT || point->behaviour == BEHAVIOUR_REGULAR;
}

static bool moves_on(const LonePoint *point) {
    return point->behaviour != BEHAVIOUR_UNKNOWN && point->behaviour < BEHAVIOUR_RECURRENT;
}

static int sign_of(const LonePoint *point, size_t k) {
    return k < point->count
               ? regime_exponent_sign(point->exponents[k], point->errors[k], point->duration)
               : 0;
}

static const char *of_positive(const LonePoint *point) {
    if (point->behaviour == BEHAVIOUR_RUNNING_AWAY)
        return "not chaotic: nearby orbits part because the orbit is running away";
    if (point->behaviour >= BEHAVIOUR_REGULAR)
        return "not chaotic: nearby orbits parted, but the orbit ends regular. It sits on "
               "something "
               "unstable (change the initial value with --set), or needs a longer --transient";
    return sign_of(point, 1) > 0 ? "chaotic, in more than one direction" : "chaotic";
}

/* An orbit that slows down for ever without a limit also shrinks its tangent, but only by a power
 * of the time. */
static const char *of_negative(const LonePoint *point) {
    const bool is_drawn_in = point->behaviour == BEHAVIOUR_SETTLING &&
                             point->exponents[0] * point->duration < -DECISIVE_GROWTH;
    if (point->is_driven)
        return "not chaotic: nearby orbits converge under the drive; `feigen period` can tell more";
    if (point->at_rest)
        return "at rest, on a stable equilibrium";
    if (moves_on(point) && !is_drawn_in)
        return "not chaotic: nearby orbits converge, but the orbit is still on its way; a longer "
               "--transient shows where to";
    if (!point->is_flow)
        return "a stable fixed point or cycle";
    if (is_drawn_in || point->behaviour == BEHAVIOUR_STILL)
        return "coming to rest, on a stable equilibrium";
    return recurs(point) ? "not chaotic: nearby orbits converge, but the orbit does not rest. A "
                           "fixed step can do that; try a smaller --dt"
                         : "not chaotic: nearby orbits converge";
}

/* Haken: an autonomous flow's bounded orbit that keeps moving has a zero exponent along itself. If
 * all the others are negative, or there are none, it is a cycle. */
static const char *of_zero(const LonePoint *point) {
    const bool has_zero = point->is_flow && !point->is_driven;
    if (point->at_rest || (has_zero && point->behaviour == BEHAVIOUR_STILL))
        return "at rest, with a direction in which it is not drawn back";
    if (moves_on(point))
        return "undecided: the largest exponent cannot be told from zero, and the orbit is still "
               "on "
               "its way; a longer --transient shows where to";
    if (has_zero && sign_of(point, 1) < 0)
        return "a cycle: one exponent is zero, and the next is negative";
    if (has_zero && point->variables == 1 && recurs(point))
        return "a cycle: the only exponent is zero, and the orbit keeps coming back";
    if (fabs(point->exponents[0]) > 2 * point->errors[0])
        return "undecided: the largest exponent is too small for this run to be sure of its sign; "
               "give a longer --time";
    if (has_zero && point->count == 1 && point->variables > 1)
        return "undecided: the largest exponent is zero within its error; --exponents 2 can show a "
               "cycle";
    return "undecided: the largest exponent is zero within its error; `feigen period` can tell "
           "more";
}

const char *lyapunov_verdict(const LonePoint *point) {
    if (point->count == 0)
        return "not chaotic: no exponent is above the clock's";
    const int sign = sign_of(point, 0);
    return sign > 0 ? of_positive(point) : sign < 0 ? of_negative(point) : of_zero(point);
}
