/* A result as tidy CSV: a header, then one row for each combination of the dimensions. */
#pragma once

#include "store/result.h"

#include <stdio.h>

/* Writes one dataset or, if `dataset` is NULL, those that the root attribute `table` lists, split
 * by spaces. A last dimension that is `index` or a list of names runs across the columns, and a
 * dataset that lacks one of the rows' dimensions repeats along it. Memory stays fixed. */
fg_status result_export(FILE *out, const Result *result, const char *dataset, Arena *arena,
                        Diagnostic *diagnostic);
