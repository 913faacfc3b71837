/* What the files of `feigen accuracy` share. */
#pragma once

#include "accuracy/trial.h"

typedef struct {
    Trials trials;
    LIST(const Method *) methods;
    Axis steps, tolerances;
    SystemSpec spec;      /* but for the method */
    bool needs_reference; /* as the truth, or to check an exact line against */
    const System *reference;
    bool has_switches; /* in its rules */
} Accuracy;

/* Turns finished trials into the result's datasets. */
void tables_describe(Plan *plan, const Accuracy *accuracy);

SummaryFunction accuracy_summarise;
DrawFunction accuracy_draw;
