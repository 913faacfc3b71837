/* --branches: the equilibria and short cycles, laid over the tree. */
#pragma once

#include "common/branches/request.h"
#include "common/drawing.h"

#define OPTIONS_OF_BRANCHES (OPTION_BIT(BRANCHES) | OPTION_BIT(PERIOD) | OPTION_BIT(REGION))

/* Leaves `*request` NULL if no branches are asked for. */
fg_status branches_check(BranchRequest **request, Plan *plan, Diagnostic *diagnostic);

/* Follows every cycle whose period divides --period, and stores the observable along them. */
fg_status branches_prepare(BranchRequest *request, Node observable, Diagnostic *diagnostic);

/* These do nothing for a result without branches. `height` is that of the tree. */
fg_status branches_summarise(Summary *summary, const Result *result, Arena *arena,
                             Diagnostic *diagnostic);
void branches_overlay(Panel *panel, Drawing *drawing, double height);
