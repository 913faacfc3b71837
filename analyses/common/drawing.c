#include "common/drawing.h"

#include <math.h>
#include <string.h>

enum { WINDOW = 1 << 13 };

Drawing drawing_open(const Result *result, Arena *arena, Diagnostic *diagnostic) {
    const bool flow = string_equal(result_text_or(result, "kind", "map"), "flow");
    return (Drawing){NULL, result, arena, diagnostic, FG_OK, flow};
}

Drawing drawing_begin(Figure *figure, const Result *result, Arena *arena, Diagnostic *diagnostic,
                      const char *subject) {
    Drawing drawing = drawing_open(result, arena, diagnostic);
    drawing.figure = figure;
    figure_remark(figure, "%s", subject);
    static const char *const remarked[] = {"sampling", "parameters", "solver"};
    for (size_t i = 0; i < COUNT_OF(remarked); i++)
        if (*drawing_text(&drawing, remarked[i], ""))
            figure_remark(figure, "%s", drawing_text(&drawing, remarked[i], ""));
    return drawing;
}

const char *drawing_text(const Drawing *drawing, const char *name, const char *otherwise) {
    return result_text_or(drawing->result, name, otherwise);
}

const char *drawing_name(Drawing *drawing, const char *dataset, size_t index) {
    const char **names = NULL;
    size_t count = 0;
    if (drawing->status == FG_OK)
        drawing->status =
            result_strings(&names, &count, drawing->result, dataset, drawing->diagnostic);
    return drawing->status == FG_OK && index < count ? names[index] : "";
}

const char *drawing_number(const Drawing *drawing, double value) {
    const NumberText exact = number_text(fabs(value));
    /* A value that someone typed is shown whole: 3.5699456 and 3.5699457 are different runs. */
    const bool typed = strlen(exact.chars) <= 13;
    return string_format(drawing->arena, "%s%.*g", value < 0 ? "−" : "", typed ? 12 : 6,
                         fabs(value));
}

#define MIN_SHOWN_ERROR 1e-9 /* of the value: any less takes too many digits */

const char *drawing_estimate(const Drawing *drawing, double value, double error) {
    if (!isfinite(value))
        return isnan(value) ? "none" : value < 0 ? "−∞" : "∞";
    if (!(error > MIN_SHOWN_ERROR * fabs(value) && isfinite(error)))
        return drawing_number(drawing, value);
    const double size = fmax(fabs(value), error);
    const int power = size < 1e-4 || size >= 1e6 ? (int)floor(log10(size)) : 0;
    const double unit = pow(10, power);
    const int decimals = (int)fmax(1 - floor(log10(error / unit)), 0);
    const char *text = string_format(drawing->arena, "%s%.*f ± %.*f", value < 0 ? "−" : "",
                                     decimals, fabs(value) / unit, decimals, error / unit);
    return power ? string_format(drawing->arena, "(%s)e%+d", text, power) : text;
}

static void refuse_shape(Drawing *drawing, const char *name) {
    if (drawing->status == FG_OK)
        drawing->status =
            REFUSE(drawing->diagnostic, "%s is damaged: '%s' is missing or has the wrong shape",
                   result_path(drawing->result), name);
}

Cursor *cursor_open(Drawing *drawing, const char *name, size_t rank) {
    const ResultDataset *dataset = result_find(drawing->result, name);
    if (!dataset || dataset->rank != rank || dataset->element == ELEMENT_TEXT)
        refuse_shape(drawing, name);
    Cursor *cursor = NEW(drawing->arena, Cursor, 1);
    cursor->drawing = drawing;
    if (dataset && drawing->status == FG_OK) {
        cursor->dataset = dataset;
        cursor->window = NEW(drawing->arena, double, size_min(dataset->count, WINDOW));
    }
    return cursor;
}

Cursor *cursor_on_grid(Drawing *drawing, const char *name, size_t inner_rank) {
    const ResultDataset *dataset = NULL;
    if (drawing->status == FG_OK)
        drawing->status =
            result_grid_dataset(&dataset, drawing->result, name, inner_rank, drawing->diagnostic);
    return cursor_open(drawing, name, result_grid(drawing->result)->axis_count + inner_rank);
}

Cursor *cursor_if_present(Drawing *drawing, const char *name, size_t rank) {
    return result_find(drawing->result, name) ? cursor_open(drawing, name, rank) : NULL;
}

Cursor *cursor_on_grid_if_present(Drawing *drawing, const char *name, size_t inner_rank) {
    /* A swept axis may have the name of a dataset that this result lacks. */
    const ResultDataset *dataset = result_find(drawing->result, name);
    return dataset && !result_is_scale(dataset) ? cursor_on_grid(drawing, name, inner_rank) : NULL;
}

size_t cursor_size(const Cursor *cursor, size_t from_last) {
    const ResultDataset *dataset = cursor->dataset;
    return dataset && from_last < dataset->rank ? dataset->sizes[dataset->rank - 1 - from_last] : 0;
}

const char *cursor_scale(const Cursor *cursor, size_t from_last) {
    const ResultDataset *dataset = cursor->dataset;
    return dataset && from_last < dataset->rank ? dataset->dimensions[dataset->rank - 1 - from_last]
                                                : "";
}

double cursor_slide(Cursor *cursor, size_t index) {
    Drawing *drawing = cursor->drawing;
    const ResultDataset *dataset = cursor->dataset;
    if (dataset && index >= dataset->count)
        refuse_shape(drawing, dataset->name);
    if (!dataset || drawing->status != FG_OK)
        return NAN;
    cursor->first = index - index % WINDOW;
    cursor->count = size_min(dataset->count - cursor->first, WINDOW);
    drawing->status = result_read(cursor->window, drawing->result, dataset->name, cursor->first,
                                  cursor->count, drawing->diagnostic);
    if (drawing->status == FG_OK)
        return cursor->window[index - cursor->first];
    cursor->count = 0;
    return NAN;
}

bool cursor_has_numbers(Cursor *cursor) {
    for (size_t k = 0; cursor->dataset && k < cursor->dataset->count; k++)
        if (!isnan(cursor_at(cursor, k)))
            return true;
    return false;
}
