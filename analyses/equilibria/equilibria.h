/* What the files of `feigen equilibria` share. */
#pragma once

#include "continuation/branch_set.h"
#include "job/analysis.h"

/* What the figure of one setting shows besides the points: the graph of a rule of one variable, or
 * curves of equilibria. */
void plot_curves_record(Layout *layout, const BranchSet *set);

DrawFunction equilibria_draw;
