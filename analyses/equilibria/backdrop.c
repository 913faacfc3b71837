#include "equilibria/continuum.h"
#include "equilibria/record.h"

#include <math.h>

#define CURVE_STEP 0.03

enum { GRAPH_POINTS = 1201, CURVE_STEPS = 110, MAX_CURVES = 8 };

typedef LIST(double) Numbers;

static void add_pair(Numbers *numbers, Arena *arena, double x, double y) {
    PUSH(arena, *numbers, x);
    PUSH(arena, *numbers, y);
}

/* A window that holds the equilibria, with some room beside them. */
static Interval graph_window(const Atlas *atlas) {
    Field *field = atlas->field;
    if (atlas->region[0].given || field->turns[0] > 0)
        return atlas->region[0];
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < atlas->branches.count; i++) {
        double u[2] = {atlas->branches.items[i].points.items[0].u[0], 0};
        for (size_t phase = 0; phase < field->period; phase++) {
            low = fmin(low, u[0]), high = fmax(high, u[0]);
            field_advance(field, u);
        }
    }
    if (!(low < high)) {
        const double centre = atlas->branches.count ? low : 0;
        const double reach = fmax(fabs(centre), field->scales[0]);
        return (Interval){centre - reach, centre + reach, false};
    }
    return (Interval){low - (high - low) / 4, high + (high - low) / 4, false};
}

static void trace_graph(Numbers *numbers, const Atlas *atlas) {
    Field *field = atlas->field;
    const Interval window = graph_window(atlas);
    double last = NAN;
    for (size_t i = 0; i < GRAPH_POINTS; i++) {
        const double x = window.low + (window.high - window.low) * (double)i / (GRAPH_POINTS - 1);
        double u[2] = {x, 0};
        for (size_t step = 0; step < field->period; step++)
            field_advance(field, u);
        if (field->is_map && field->turns[0] > 0) {
            field_wrap(field, u);
            if (fabs(u[0] - last) > field->turns[0] / 2)
                add_pair(numbers, atlas->plan->arena, NAN, NAN);
        }
        add_pair(numbers, atlas->plan->arena, x, u[0]);
        last = u[0];
    }
}

static void trace_curve(Numbers *numbers, const Atlas *atlas, const double *root) {
    Arena *arena = atlas->plan->arena;
    const Field *field = atlas->field;
    double *heading = NEW(arena, double, field->n + 1), *u = field_copy(arena, field, root);
    for (size_t k = linear_kernel(atlas->newton->linear, root, AT_ONE_PARAMETER, CONTINUUM_FLAT);
         k-- > 0;) {
        linear_kernel(atlas->newton->linear, root, AT_ONE_PARAMETER, CONTINUUM_FLAT);
        linear_kernel_vector(heading, atlas->newton->linear, k);
        if (continuum_step(atlas->newton, u, heading, CURVE_STEP))
            break;
    }
    for (int side = 1; side >= -1; side -= 2) {
        double *way = field_copy(arena, field, heading);
        for (size_t j = 0; j < field->n; j++)
            way[j] *= side, u[j] = root[j];
        for (int step = 0; step < CURVE_STEPS; step++) {
            add_pair(numbers, arena, u[0], u[1]);
            if (!continuum_step(atlas->newton, u, way, CURVE_STEP) ||
                field_distance(field, root, u) > 3)
                break;
        }
        add_pair(numbers, arena, NAN, NAN);
    }
}

void atlas_record_backdrop(const Atlas *atlas) {
    static const char *const axes[] = {"across", "up"};
    Layout *layout = &atlas->plan->layout;
    const bool graph = atlas->field->n == 1;
    Numbers numbers = {0};
    if (graph)
        trace_graph(&numbers, atlas);
    for (size_t i = 0, curves = 0; i < atlas->branches.count && !graph && curves < MAX_CURVES;
         i++) {
        const Equilibrium *point = &atlas->branches.items[i].points.items[0];
        if (point->freedom == 1) {
            trace_curve(&numbers, atlas, point->u);
            curves++;
        }
    }
    if (numbers.count == 0)
        return;
    const DimensionId along = layout_dimension(
        layout, (Dimension){"curve_point", "along the curve", .size = numbers.count / 2});
    const DimensionId axis =
        layout_dimension(layout, (Dimension){"curve_axis", "of the figure", 2, .labels = axes});
    layout_dataset(layout, (Dataset){"curve",
                                     graph ? "the variable, and the rule's value over one period"
                                           : "curves of equilibria, in the first two variables",
                                     ELEMENT_F64,
                                     2,
                                     {along, axis},
                                     .data = numbers.items});
}
