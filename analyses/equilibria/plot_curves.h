/* What the figure of one setting shows besides the points: the graph of a rule of one variable, or
 * curves of equilibria. */
#pragma once

#include "continuation/branch_set.h"
#include "store/layout.h"

void plot_curves_record(Layout *layout, const BranchSet *set);
