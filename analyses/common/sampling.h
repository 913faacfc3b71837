/* From --section, --strobe, --maxima and --resets to the way that a flow is sampled. */
#pragma once

#include "common/setup.h"

fg_status sampling_resolve(Sampling *sampling, Plan *plan, SamplingUse use, Diagnostic *diagnostic);

/* The longest period at the ends of the grid's axes. */
double sampling_strobe_period(const Plan *plan, const Sampling *sampling);

/* --variable, or else the one whose maxima are taken, or the interval between resets, or else the
 * first that the section leaves free. An angle is wrapped to start at `angle_from`, or where usual
 * if that is NaN. */
fg_status sampling_observable(Node *node, const char **label, Plan *plan, const Sampling *sampling,
                              double angle_from, Diagnostic *diagnostic);

bool sampling_reads_interval(const Model *model, Node node);

/* covered[grid, end]: the range of what a section or the maxima look at, which shows why there
 * was no crossing. For other samplings nothing is stored. */
Column coverage_column(GridSweep *sweep, Plan *plan);
void coverage_store(const BlockOutput *output, Column column, Row *covered);
