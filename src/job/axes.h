/* From --set and --sweep to the model's values and the grid. */
#pragma once

#include "job/analysis.h"

/* Applies --set to the plan's model, and fills in its grid. */
fg_status axes_resolve(Plan *plan, const Analysis *analysis, Diagnostic *diagnostic);

/* Reads FROM:TO[:COUNT[:log]] or A,B,C. The count is 0 where it is left out. */
fg_status axis_parse_values(Axis *axis, Arena *arena, const char *text, const char *origin,
                            Diagnostic *diagnostic);
