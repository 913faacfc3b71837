#include "equilibria/equilibria.h"

#include "continuation/continuum.h"

#include <math.h>

#define CURVE_STEP 0.03
#define MAX_CURVE_DISTANCE 3. /* from the root that stands for the curve */

enum { GRAPH_POINTS = 1201, CURVE_STEPS = 110, MAX_CURVES = 8 };

typedef LIST(double) CurvePoints;

static void add_pair(CurvePoints *curve, Arena *arena, double x, double y) {
    PUSH(arena, *curve, x);
    PUSH(arena, *curve, y);
}

/* A window that holds the equilibria, with some room beside them. */
static VariableRange graph_window(const BranchSet *set) {
    Problem *problem = set->work->problem;
    if (set->region[0].given || problem->turns[0] > 0)
        return set->region[0];
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < set->branches.count; i++) {
        double u[2] = {set->branches.items[i].points.items[0].u[0], 0};
        for (size_t phase = 0; phase < problem->period; phase++) {
            low = fmin(low, u[0]), high = fmax(high, u[0]);
            problem->advance(problem, u);
        }
    }
    if (!(low < high)) {
        const double centre = set->branches.count ? low : problem->origins[0];
        const double reach = problem_unit(problem, &centre, 0);
        return (VariableRange){centre - reach, centre + reach, false};
    }
    return (VariableRange){low - (high - low) / 4, high + (high - low) / 4, false};
}

static void trace_graph(CurvePoints *curve, const BranchSet *set) {
    Problem *problem = set->work->problem;
    const VariableRange window = graph_window(set);
    double last = NAN;
    for (size_t i = 0; i < GRAPH_POINTS; i++) {
        const double x = window.low + (window.high - window.low) * (double)i / (GRAPH_POINTS - 1);
        double u[2] = {x, 0};
        for (size_t step = 0; step < problem->period; step++)
            problem->advance(problem, u);
        if (problem->is_map && problem->turns[0] > 0) {
            problem_wrap(problem, u);
            if (fabs(u[0] - last) > problem->turns[0] / 2)
                add_pair(curve, set->arena, NAN, NAN);
        }
        add_pair(curve, set->arena, x, u[0]);
        last = u[0];
    }
}

static void trace_curve(CurvePoints *curve, const BranchSet *set, const Branch *branch) {
    Arena *arena = set->arena;
    const Problem *problem = branch->work->problem;
    const double *root = branch->points.items[0].u;
    double *heading = NEW(arena, double, problem->n + 1), *u = problem_clone(arena, problem, root);
    continuum_first_step(branch->work, u, heading, CURVE_STEP);
    for (int side = 1; side >= -1; side -= 2) {
        double *way = problem_clone(arena, problem, heading);
        for (size_t j = 0; j < problem->n; j++)
            way[j] *= side, u[j] = root[j];
        for (int step = 0; step < CURVE_STEPS; step++) {
            add_pair(curve, arena, u[0], u[1]);
            if (!continuum_step(branch->work, u, way, CURVE_STEP) ||
                problem_distance(problem, root, u) > MAX_CURVE_DISTANCE)
                break;
        }
        add_pair(curve, arena, NAN, NAN);
    }
}

void plot_curves_record(Layout *layout, const BranchSet *set) {
    static const char *const axes[] = {"across", "up"};
    const bool graph = set->work->problem->n == 1;
    CurvePoints curve = {0};
    if (graph)
        trace_graph(&curve, set);
    for (size_t i = 0, curves = 0; i < set->branches.count && !graph && curves < MAX_CURVES; i++) {
        const Branch *branch = &set->branches.items[i];
        if (branch->points.items[0].dimension == 1) {
            trace_curve(&curve, set, branch);
            curves++;
        }
    }
    if (curve.count == 0)
        return;
    const DimensionId along = layout_dimension(
        layout, (Dimension){"curve_point", "along the curve", .size = curve.count / 2});
    const DimensionId axis =
        layout_dimension(layout, (Dimension){"curve_axis", "of the figure", 2, .labels = axes});
    const char *description = graph ? "the variable, and the rule's value over one period"
                                    : "curves of equilibria, in the first two variables";
    layout_dataset(layout, (Dataset){"curve", description, ELEMENT_F64, 2,
                                     .dimensions = {along, axis}, .data = curve.items});
}
