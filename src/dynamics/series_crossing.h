/* Crossings within a step of a Taylor series, which is too long for one fit of degree 7 to settle.
 */
#pragma once

#include "dynamics/crossing.h"

/* Sets `only_maximum`, and takes the lanes that have only a minimum off the candidates. */
void series_find_only_maxima(Crossings *crossings);

/* As bernstein_roots, for the fit of a lane's crossing function, but the roots are the function's
 * own. If the fit `is_exact_at_ends`, as it is away from switches, those that it hides are found
 * too. */
size_t series_roots(Root *roots, const Crossings *crossings, size_t lane, const Bernstein *fit,
                    bool is_exact_at_ends);
