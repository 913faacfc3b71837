/* Reading a result file. Summaries, figures and exports are made from this alone. */
#pragma once

#include "base/reporter.h"
#include "store/layout.h"

typedef struct Result Result;

typedef struct {
    const char *name;
    Element element;
    size_t rank, count;
    size_t sizes[MAX_RANK];
    const char *dimensions[MAX_RANK]; /* each one's scale is the dataset of that name */
    const char *flag_meanings;        /* or NULL */
    const char *description;          /* or NULL */
} ResultDataset;

typedef struct {
    const char *name;  /* of its scale */
    const char *label; /* what was swept: the name without any added _ */
    size_t size;
    Spacing spacing;
} ResultAxis;

typedef struct {
    size_t axis_count, points;
    ResultAxis axes[MAX_AXES];
} ResultGrid;

/* The file closes with the arena. A truncated or foreign file is refused in one line. */
fg_status result_open(Result **opened, Arena *arena, const char *path, Diagnostic *diagnostic);

/* Lets the reporter cancel result_read, so that a pass over a vast result can be stopped. */
void result_watch(Result *result, const Reporter *reporter);

/* Whether feigen wrote this file, in any version of the format. */
bool result_recognised(Arena *arena, const char *path);

const char *result_path(const Result *result);
const ResultGrid *result_grid(const Result *result);

/* Every dataset, scales included, in the order of writing. */
const ResultDataset *result_datasets(const Result *result, size_t *count);

/* NULL if there is no such dataset. */
const ResultDataset *result_find(const Result *result, const char *name);

/* Whether it holds the values along a dimension. */
bool result_is_scale(const ResultDataset *dataset);

/* Like result_find, but refuses a dataset that is missing or is not [grid, `inner_rank` more]. */
fg_status result_grid_dataset(const ResultDataset **dataset, const Result *result, const char *name,
                              size_t inner_rank, Diagnostic *diagnostic);

/* `count` numbers from element `first` on, in row-major order. Refuses a range that is
 * not there. */
fg_status result_read(double *values, const Result *result, const char *name, size_t first,
                      size_t count, Diagnostic *diagnostic);

/* A whole numeric dataset that is known to be small. `count` may be NULL. */
fg_status result_numbers(double **values, size_t *count, const Result *result, const char *name,
                         Diagnostic *diagnostic);

/* A whole text dataset; a scalar has one string. `count` may be NULL. */
fg_status result_strings(const char ***strings, size_t *count, const Result *result,
                         const char *name, Diagnostic *diagnostic);

/* Root attributes: NULL or NaN if absent. */
const char *result_text_attribute(const Result *result, const char *name);
double result_number_attribute(const Result *result, const char *name);

const char *result_text_or(const Result *result, const char *name, const char *otherwise);
