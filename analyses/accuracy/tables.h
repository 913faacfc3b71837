/* Turns finished trials into the result's datasets. */
#pragma once

#include "accuracy/trial.h"

typedef struct {
    Trials trials;
    LIST(const Method *) methods;
    Axis steps, tolerances;
    SystemSpec spec; /* but for the method */
} Accuracy;

void tables_describe(Plan *plan, const Accuracy *accuracy);
