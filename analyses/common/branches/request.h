/* The equilibria or cycles that a job asks for, by --period, --region and its sweep. */
#pragma once

#include "continuation/branch_set.h"
#include "continuation/problems/between_resets.h"
#include "job/analysis.h"

typedef struct {
    Plan *plan;
    const Axis *axis; /* from its least value to its greatest; NULL if nothing is swept */
    size_t period;
    BranchSet set;
    BetweenResets flow;  /* the model whose equilibria are found */
    bool may_miss_rests; /* on jumps of its rules */
} BranchRequest;

/* Refuses what has no equilibria to speak of. `subject` is what the user asked for. */
fg_status branch_request_resolve(BranchRequest **resolved, Plan *plan, const char *subject,
                                 Diagnostic *diagnostic);

/* Adds to the set the equilibria, or the cycles whose least period is `period`. */
fg_status branch_request_solve(BranchRequest *request, size_t period, Diagnostic *diagnostic);

/* The warnings that go with the set, one on each line. */
const char *branch_request_caveats(const BranchRequest *request);

/* Stores the points, and any bifurcation points. Unless `observable` is NO_NODE, its value
 * at each point is stored too, as `observed`. */
void branch_request_record(const BranchRequest *request, Node observable);
