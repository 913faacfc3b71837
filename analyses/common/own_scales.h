/* Stores and reports what followed each point's own scales: its transient and time, and whether an
 * absolute tolerance that the user gave was too coarse for it. */
#pragma once

#include "common/setup.h"

typedef struct {
    Column transient, time, unsettled;
} PaceColumns;

Column unsettled_column(GridSweep *sweep);

/* Nothing is stored unless a duration is paced. */
PaceColumns pace_columns(GridSweep *sweep, const Setup *setup);
void pace_store(const BlockOutput *output, PaceColumns columns, const Pace *pace);

SummaryFunction own_scales_summarise;
