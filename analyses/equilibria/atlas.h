/* Everything that is found about a model's equilibria: at one setting, or along one sweep. */
#pragma once

#include "equilibria/branch.h"
#include "job/analysis.h"

typedef struct {
    Plan *plan;
    const Axis *axis; /* from its least value to its greatest; NULL if nothing is swept */
    size_t period;
    Interval *region;

    Field *field;
    Newton *newton;
    BranchList branches; /* without a sweep, each has one point */
    size_t starts;
    bool has_continuum;
    StringList caveats;
} Atlas;

/* Reads --period, --region and the sweep, and refuses what has no equilibria to speak of.
 * `subject` is what the user asked for. */
fg_status atlas_resolve(Atlas **resolved, Plan *plan, const char *subject, Diagnostic *diagnostic);

/* Adds the equilibria, or the cycles whose least period is `period`. */
fg_status atlas_explore(Atlas *atlas, size_t period, Diagnostic *diagnostic);
