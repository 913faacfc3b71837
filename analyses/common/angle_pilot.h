/* Short runs on a thinned grid that tell whether an angle turns right round, or only swings. */
#pragma once

#include "common/setup.h"

typedef struct {
    bool rotates, is_steady;
} VariableMotion;

/* Marks what each variable of a flow does at any point where an angle rotates. */
fg_status angle_pilot_motions(VariableMotion *motions, const Plan *plan, const Setup *setup,
                              Diagnostic *diagnostic);

/* If the observable is an inferred angle that sampling_observable left as it is, wraps it: as a
 * declared one if it rotates, and else with the cut where no orbit goes. */
fg_status angle_pilot_wrap(Node *observable, const Plan *plan, const Setup *setup,
                           Diagnostic *diagnostic);
