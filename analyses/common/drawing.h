/* Making a figure or a summary from a result file of any size and any shape.
 *
 * The first fault in the file is kept in `status`, and every number read after it is NaN. So code
 * that reads needs no checks of its own, and ends by returning `status`. */
#pragma once

#include "base/text.h"
#include "figure/figure.h"
#include "store/result.h"

typedef struct {
    Figure *figure; /* NULL for a summary */
    const Result *result;
    Arena *arena;
    Diagnostic *diagnostic;
    fg_status status;
    bool flow;
} Drawing;

Drawing drawing_open(const Result *result, Arena *arena, Diagnostic *diagnostic);

/* The same for a figure. Puts `subject`, the fixed parameters and the way a flow was sampled under
 * the title. */
Drawing drawing_begin(Figure *figure, const Result *result, Arena *arena, Diagnostic *diagnostic,
                      const char *subject);

/* A root attribute, or `otherwise`. */
const char *drawing_text(const Drawing *drawing, const char *name, const char *otherwise);

/* Entry `index` of a text dataset, or "" if there is none. */
const char *drawing_name(Drawing *drawing, const char *dataset, size_t index);

/* A number for a label: whole if it is short, or else to six digits. */
const char *drawing_number(const Drawing *drawing, double value);

/* "0.906 ± 0.003": no more digits than the error supports. */
const char *drawing_estimate(const Drawing *drawing, double value, double error);

/* A window that slides over a numeric dataset. */
typedef struct {
    Drawing *drawing;
    const ResultDataset *dataset; /* NULL after a fault */
    size_t first, count;
    double *window;
} Cursor;

Cursor *cursor_open(Drawing *drawing, const char *name, size_t rank);

/* For a dataset [grid, `inner_rank` more]. */
Cursor *cursor_on_grid(Drawing *drawing, const char *name, size_t inner_rank);

/* The same, but NULL if the result has no such dataset. */
Cursor *cursor_if_present(Drawing *drawing, const char *name, size_t rank);
Cursor *cursor_on_grid_if_present(Drawing *drawing, const char *name, size_t inner_rank);

/* The size and the scale of a dimension, counted from the last, which is 0. */
size_t cursor_size(const Cursor *cursor, size_t from_last);
const char *cursor_scale(const Cursor *cursor, size_t from_last);

/* Whether any element is not NaN. */
bool cursor_has_numbers(Cursor *cursor);

double cursor_slide(Cursor *cursor, size_t index);

/* The element at a row-major index. */
static inline double cursor_at(Cursor *cursor, size_t index) {
    const size_t offset = index - cursor->first;
    return offset < cursor->count ? cursor->window[offset] : cursor_slide(cursor, index);
}

/* An element that should be a whole number below `limit`; `limit` if it is not. */
static inline size_t cursor_index(Cursor *cursor, size_t index, size_t limit) {
    const double value = cursor_at(cursor, index);
    return value >= 0 && value < (double)limit ? (size_t)value : limit;
}
