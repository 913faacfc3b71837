/* A formula's value at or beside a removable singularity, as a Laurent series in the one step whose
 * vanishing causes it. The leading terms cancel term by term, so doubles suffice. That is a hundred
 * times faster than MPFR, which matters where a whole orbit lies there. */
#pragma once

#include "model/graph.h"

/* The last step's value. An input step carries its own `value`. NaN if the series has a pole, meets
 * a step that is not analytic, or does not converge at once. */
double series_value(const Operation *steps, size_t length, size_t cause);
