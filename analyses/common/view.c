#include "common/view.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum {
    SHORT_LIST = 12,
    MAX_NAMED_TICKS = 4096,
    FINE_AXIS = 100 /* with this many values, the outer halves of the end cells are cut off */
};

double view_centre(const ViewAxis *axis, size_t index) {
    return axis->scale.name_count ? (double)index : cursor_at(axis->values, index);
}

/* The place `share` of the way from one value to another. */
static double between(const ViewAxis *axis, size_t from, size_t to, double share) {
    const double a = view_centre(axis, from), b = view_centre(axis, to);
    return axis->scale.log ? a * pow(b / a, share) : a * (1 - share) + b * share;
}

double view_edge(const ViewAxis *axis, size_t index) {
    if (axis->scale.name_count)
        return (double)index - 0.5;
    if (index == 0)
        return between(axis, 0, 1, -0.5);
    if (index == axis->size)
        return between(axis, index - 1, index - 2, -0.5);
    return between(axis, index - 1, index, 0.5);
}

static bool is_ordered(Cursor *values, size_t size) {
    const double heading = cursor_at(values, size - 1) - cursor_at(values, 0);
    for (size_t i = 1; i < size; i++)
        if (!((cursor_at(values, i) - cursor_at(values, i - 1)) * copysign(1, heading) > 0))
            return false;
    return true;
}

static ViewAxis axis_of(Drawing *drawing, const ResultAxis *swept, size_t stride) {
    ViewAxis axis = {cursor_open(drawing, swept->name, 1), swept->size, stride,
                     .scale = {.label = swept->label}};
    const bool listed = swept->spacing == SPACING_LIST && axis.size <= MAX_NAMED_TICKS;
    if (axis.size == 1 ||
        (listed && (axis.size <= SHORT_LIST || !is_ordered(axis.values, axis.size)))) {
        const char **names = NEW(drawing->arena, const char *, axis.size);
        for (size_t i = 0; i < axis.size; i++)
            names[i] = drawing_number(drawing, cursor_at(axis.values, i));
        axis.scale.names = names;
        axis.scale.name_count = axis.size;
    } else {
        axis.scale.log = swept->spacing == SPACING_LOG && cursor_at(axis.values, 0) > 0;
    }
    const bool fine = axis.size >= FINE_AXIS && !axis.scale.name_count;
    axis.scale.low = fine ? view_centre(&axis, 0) : view_edge(&axis, 0);
    axis.scale.high = fine ? view_centre(&axis, axis.size - 1) : view_edge(&axis, axis.size);
    return axis;
}

static const char *setting(Drawing *drawing, const ResultAxis *axis, Cursor *values, size_t index) {
    return string_format(drawing->arena, "%s = %s", axis->label,
                         drawing_number(drawing, cursor_at(values, index)));
}

/* Splits every facet into `count`, at evenly spaced values of the axis. */
static void split_facets(View *view, Drawing *drawing, const ResultAxis *axis, size_t stride,
                         size_t count) {
    Cursor *values = cursor_open(drawing, axis->name, 1);
    if (count == 1) {
        const size_t middle = (axis->size - 1) / 2;
        figure_remark(drawing->figure, "%s%s", axis->size > 1 ? "the slice at " : "",
                      setting(drawing, axis, values, middle));
        for (size_t i = 0; i < view->facet_count; i++)
            view->facets[i].first += middle * stride;
        return;
    }
    if (count < axis->size)
        figure_remark(drawing->figure, "%zu of the %zu values of %s", count, axis->size,
                      axis->label);
    Facet *facets = NEW(drawing->arena, Facet, view->facet_count * count);
    for (size_t i = 0; i < view->facet_count; i++)
        for (size_t j = 0; j < count; j++) {
            const Facet *whole = &view->facets[i];
            const size_t index = (j * (axis->size - 1) + (count - 1) / 2) / (count - 1);
            const char *label = setting(drawing, axis, values, index);
            facets[i * count + j] =
                (Facet){whole->first + index * stride,
                        whole->label ? string_format(drawing->arena, "%s, %s", whole->label, label)
                                     : label};
        }
    view->facets = facets;
    view->facet_count *= count;
}

View view_choose(Drawing *drawing, size_t axes, size_t facets) {
    const ResultGrid *grid = result_grid(drawing->result);
    View view = {.facet_count = 1, .facets = NEW(drawing->arena, Facet, 1)};
    ViewAxis shown[2] = {0};
    assert(axes <= COUNT_OF(shown));
    if (grid->points == 0 && drawing->status == FG_OK)
        drawing->status = REFUSE(drawing->diagnostic, "%s is damaged: its grid is empty",
                                 result_path(drawing->result));
    for (size_t i = 0, stride = grid->points; i < grid->axis_count && grid->points > 0; i++) {
        const ResultAxis *axis = &grid->axes[i];
        stride /= axis->size;
        const size_t room = facets / view.facet_count;
        if (view.axis_count < axes && (axis->size > 1 || (grid->points == 1 && i == 0)))
            shown[view.axis_count++] = axis_of(drawing, axis, stride);
        else
            split_facets(&view, drawing, axis, stride, size_min(axis->size, room));
    }
    memcpy(view.axes, shown, sizeof shown);
    return view;
}

Passes view_passes(Drawing *drawing) {
    Cursor *up = cursor_on_grid(drawing, "status", 0);
    Cursor *down = cursor_on_grid_if_present(drawing, "status_down", 0);
    if (!down)
        return (Passes){1, {{"", NULL, COLOUR_BLUE, up}}};
    return (Passes){
        2,
        {{"", "followed up", COLOUR_BLUE, up}, {"_down", "followed down", COLOUR_VERMILION, down}}};
}

Cursor *pass_cursor(Drawing *drawing, const Pass *pass, const char *name, size_t inner_rank) {
    return cursor_on_grid(drawing, string_format(drawing->arena, "%s%s", name, pass->suffix),
                          inner_rank);
}

const char *status_label(PointStatus status) {
    static const char *const labels[POINT_STATUS_COUNT] = {
        [POINT_OK] = "ok",
        [POINT_ESCAPED] = "escaped",
        [POINT_UNDEFINED] = "undefined",
        [POINT_COLLAPSED] = "collapsed",
        [POINT_NO_CROSSING] = "no crossing",
        [POINT_SOLVER_FAILED] = "solver failed",
    };
    return labels[status];
}
