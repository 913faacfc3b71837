/* Datasets arranged as one tidy table. Private to the store. */
#pragma once

#include "base/text.h"
#include "store/result.h"

/* A dataset's share of each row: one cell, or one for each entry of its last dimension. */
typedef struct {
    const ResultDataset *dataset;
    StringList headings;
    size_t strides[MAX_RANK]; /* in its elements, for each of the table's dimensions */
} TableField;

/* The rows run over `sizes` in row-major order. The first fields are those dimensions' scales. */
typedef struct {
    size_t rank, sizes[MAX_RANK];
    LIST(TableField) fields;
} Table;

/* The table of one dataset, or the result's main table if `name` is NULL. */
fg_status table_arrange(Table *table, const Result *result, const char *name, Arena *arena,
                        Diagnostic *diagnostic);
