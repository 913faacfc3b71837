/* A formula's value at or beside a removable singularity, in MPFR at whatever precision it takes.
 *
 * At the singularity itself, the formula is evaluated 2^-192 away in several directions, and has a
 * limit if all those within its domain agree. The variables move first, and the parameters only if
 * that does not leave the singularity. */
#pragma once

#include "model/graph.h"

#include <mpfr.h>

/* Like operation_apply, for any step but an input. Its arguments index `values`. Returns 0 if the
 * result is exact. */
int operation_apply_precisely(mpfr_ptr out, const Operation *step, mpfr_srcptr values);

/* The `index` of an input step here, which carries its own `value`. */
typedef enum { LIMIT_PARAMETER, LIMIT_VARIABLE } LimitInput;

/* The last step's value or limit, or NaN if it has no finite one. `failed` says that it was not
 * finite in doubles. */
double limit_value(const Operation *steps, size_t length, bool failed);
