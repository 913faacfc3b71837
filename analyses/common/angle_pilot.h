/* Short runs on a thinned grid that tell whether an angle turns right round, or only swings. */
#pragma once

#include "common/setup.h"

/* Whether an angle of a flow turns right round, late in the run, at any point. */
fg_status angle_pilot_rotates(bool *rotates, const Plan *plan, const Setup *setup, size_t variable,
                              Diagnostic *diagnostic);

/* If the observable is an inferred angle that sampling_observable left as it is, wraps it: as a
 * declared one if it rotates, and else with the cut where no orbit goes. */
fg_status angle_pilot_wrap(Node *observable, const Plan *plan, const Setup *setup,
                           Diagnostic *diagnostic);
