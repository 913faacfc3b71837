/* From --section, --strobe, --maxima and --resets to the way that a flow is sampled. */
#pragma once

#include "common/setup.h"

fg_status sampling_resolve(Sampling *sampling, Plan *plan, SamplingUse use, Diagnostic *diagnostic);

/* Once the rest of the setup is known: replaces the fallback if the first variable rotates. */
fg_status sampling_suit_rotation(Setup *setup, Plan *plan, Diagnostic *diagnostic);

/* The longest period at the ends of the grid's axes. */
double sampling_strobe_period(const Plan *plan, const Sampling *sampling);

/* --variable, or else the one whose maxima are taken, or the interval between resets, or else the
 * first that the section leaves free. An angle is wrapped to suit `range`. If that is NULL or NaN,
 * a declared one is wrapped as usual, and an inferred one is left for angle_pilot_wrap. */
fg_status sampling_observable(Node *node, const char **label, Plan *plan, const Sampling *sampling,
                              const double *range, Diagnostic *diagnostic);

bool sampling_reads_interval(const Model *model, Node node);

/* covered[grid, end]: the range of what a section or the maxima look at, which shows why there
 * was no crossing. For other samplings nothing is stored. */
Column coverage_column(GridSweep *sweep, Plan *plan);
void coverage_store(const BlockOutput *output, Column column, Row *covered);
