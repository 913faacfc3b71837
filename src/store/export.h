/* Showing a result of any analysis. */
#pragma once

#include "base/summary.h"
#include "store/result.h"

#include <stdio.h>

/* Tidy CSV: a header, then one row for each combination of the dimensions.
 * Writes one dataset or, if `dataset` is NULL, those that the root attribute `table` lists, split
 * by spaces. A last dimension that is `index` or a list of names runs across the columns, and a
 * dataset that lacks one of the rows' dimensions repeats along it. Memory stays fixed. */
fg_status result_export(FILE *out, const Result *result, const char *dataset, Arena *arena,
                        Diagnostic *diagnostic);

/* Adds the keys file, analysis, title, feigen_version, axes, datasets, settings and model. */
fg_status result_describe(Summary *summary, const Result *result, Arena *arena,
                          Diagnostic *diagnostic);
