/* A branch set as datasets. */
#include "common/branches/request.h"

#include "continuation/problems/equilibrium.h"
#include "model/query.h"

#include <math.h>
#include <string.h>

/* A bifurcation point is located no better than this, as a share of the sweep or of a scale. */
#define SAME_PARAMETER 1e-9
#define ZERO_PARAMETER 1e-11
#define ZERO_STATE 1e-8

/* One index along the dimension `point`. */
typedef struct {
    const Solution *point;
    Problem *problem;
    const double *u;
    size_t branch, period, phase;
} PointRow;

typedef LIST(PointRow) PointRows;

/* A cycle's branch comes once for each of its points. */
static PointRows list_rows(const BranchSet *set) {
    Arena *arena = set->arena;
    PointRows rows = {0};
    for (size_t number = 0; number < set->branches.count; number++) {
        const Branch *branch = &set->branches.items[number];
        Problem *problem = branch->work->problem;
        const size_t count = branch->points.count;
        for (size_t i = 0; i < count * problem->period; i++) {
            const Solution *point = &branch->points.items[i % count];
            double *u = problem_clone(arena, problem,
                                      i < count ? point->u : rows.items[rows.count - count].u);
            if (i >= count)
                problem->advance(problem, u);
            problem_wrap(problem, u);
            PUSH(arena, rows, (PointRow){point, problem, u, number, problem->period, i / count});
        }
    }
    return rows;
}

static uint8_t *flags(Layout *layout, DimensionId along, const char *name, const char *description,
                      const char *meanings) {
    const Dataset dataset = {name, description, ELEMENT_U8, 1, {along}, .flag_meanings = meanings};
    return layout_blank_dataset(layout, dataset);
}

static void record_labels(Layout *layout, DimensionId point, const PointRows *rows) {
    int32_t *branch =
        layout_column(layout, point, "branch", "which equilibrium, cycle or branch", ELEMENT_I32);
    int32_t *period =
        layout_column(layout, point, "period", "of its cycle; 1 at rest", ELEMENT_I32);
    int32_t *phase = layout_column(layout, point, "phase", "which point of its cycle", ELEMENT_I32);
    uint8_t *stable =
        layout_column(layout, point, "stable", "1 if every disturbance decays", ELEMENT_U8);
    uint8_t *stability =
        flags(layout, point, "stability", "what the eigenvalues say", STABILITY_MEANINGS);
    int32_t *unstable = layout_column(layout, point, "unstable_directions",
                                      "how many eigenvalues mean growth", ELEMENT_I32);
    int32_t *dimension =
        layout_column(layout, point, "free_directions",
                      "0 if isolated, 1 on a line of equilibria, and so on", ELEMENT_I32);
    for (size_t i = 0; i < rows->count; i++) {
        const PointRow *row = &rows->items[i];
        branch[i] = (int32_t)row->branch;
        period[i] = (int32_t)row->period;
        phase[i] = (int32_t)row->phase;
        stable[i] = row->point->stability == STABILITY_STABLE;
        stability[i] = (uint8_t)row->point->stability;
        unstable[i] = (int32_t)row->point->unstable;
        dimension[i] = (int32_t)row->point->dimension;
    }
}

static void record_numbers(const BranchRequest *request, DimensionId point, DimensionId variable,
                           const PointRows *rows) {
    Layout *layout = &request->plan->layout;
    const size_t n = request->set.work->problem->n;
    const DimensionId index =
        layout_dimension(layout, (Dimension){"index", "the least stable comes first", .size = n});
    double *state = layout_matrix(layout, point, variable, "state",
                                  "the equilibrium, or the cycle's point", ELEMENT_F64);
    double *real = layout_matrix(layout, point, index, "eigenvalue_real",
                                 "of the Jacobian, over one period", ELEMENT_F64);
    double *imaginary = layout_matrix(layout, point, index, "eigenvalue_imag",
                                      "their imaginary parts", ELEMENT_F64);
    Mode *modes = NEW(layout->arena, Mode, n);
    for (size_t i = 0; i < rows->count; i++) {
        const PointRow *row = &rows->items[i];
        memcpy(modes, row->point->modes, n * sizeof *modes);
        equilibrium_report_modes(modes, row->problem, row->u);
        for (size_t j = 0; j < n; j++) {
            state[i * n + j] = row->u[j] + 0.0;
            real[i * n + j] = modes[j].real;
            imaginary[i * n + j] = modes[j].imaginary;
        }
    }
}

static void record_observed(const BranchRequest *request, DimensionId point, const PointRows *rows,
                            Node observable) {
    Plan *plan = request->plan;
    const Model *model = &request->flow.model;
    observable = between_resets_translate(&request->flow, observable);
    const Formula formula = formula_new(plan->arena, model->graph, &observable, 1);
    double *inputs = model_inputs(plan->arena, model);
    double *steps = NEW(plan->arena, double, formula.length);
    double *observed =
        layout_column(&plan->layout, point, "observed", "what the tree shows", ELEMENT_F64);
    const size_t n = model->variables.count;
    inputs[model_time_slot(model)] = NAN;
    for (size_t i = 0; i < rows->count; i++) {
        const double *u = rows->items[i].u;
        memcpy(inputs + model_state_slot(model), u, n * sizeof *u);
        inputs[request->axis->slot] = equilibrium_parameter(request->axis, u[n]);
        formula_evaluate(&observed[i], &formula, inputs, steps);
    }
}

/* By rising parameter. Where a cycle is born, the flip of the shorter cycle already marks it. */
static size_t list_bifurcations(size_t *order, const PointRows *rows, size_t n,
                                size_t first_period) {
    size_t count = 0;
    for (size_t i = 0; i < rows->count; i++) {
        const PointRow *row = &rows->items[i];
        const Solution *point = row->point;
        const bool birth =
            point->kind == BIFURCATION_FLIP && row->period > first_period &&
            (i == 0 || i + 1 == rows->count || row[-1].branch != row->branch || row[1].phase != 0);
        if (point->kind == BIFURCATION_NONE || row->phase > 0 || birth)
            continue;
        size_t place = count++;
        for (; place > 0 && rows->items[order[place - 1]].u[n] > row->u[n] + SAME_PARAMETER;
             place--)
            order[place] = order[place - 1];
        order[place] = i;
    }
    return count;
}

static void record_sweep(const BranchRequest *request, DimensionId point, DimensionId variable,
                         const PointRows *rows, size_t first_period) {
    Layout *layout = &request->plan->layout;
    const Axis *axis = request->axis;
    const size_t n = request->set.work->problem->n;
    const double *scales = request->set.work->problem->scales;
    double *parameter = layout_column(layout, point, "parameter", "the swept value", ELEMENT_F64);
    for (size_t i = 0; i < rows->count; i++)
        parameter[i] = equilibrium_parameter(axis, rows->items[i].u[n]);
    size_t *order = NEW(layout->arena, size_t, rows->count + 1);
    const size_t count = list_bifurcations(order, rows, n, first_period);
    const DimensionId special =
        layout_dimension(layout, (Dimension){"special", "the special points", .size = count});
    uint8_t *kind =
        flags(layout, special, "special_kind", "what happens there", BIFURCATION_MEANINGS);
    double *at =
        layout_column(layout, special, "special_parameter", "the swept value", ELEMENT_F64);
    double *state =
        layout_matrix(layout, special, variable, "special_state", "the equilibrium", ELEMENT_F64);
    int32_t *index =
        layout_column(layout, special, "special_point", "its index along `point`", ELEMENT_I32);
    for (size_t i = 0; i < count; i++) {
        const PointRow *row = &rows->items[order[i]];
        const bool is_zero = axis->spacing != SPACING_LOG &&
                             fabs(parameter[order[i]]) < ZERO_PARAMETER * (axis->to - axis->from);
        kind[i] = (uint8_t)row->point->kind;
        at[i] = is_zero ? 0 : parameter[order[i]];
        for (size_t j = 0; j < n; j++)
            state[i * n + j] = fabs(row->u[j]) < ZERO_STATE * scales[j] ? 0 : row->u[j];
        index[i] = (int32_t)order[i];
    }
    layout_attribute(layout, (Attribute){"swept", .text = axis->name});
    layout_attribute(layout, (Attribute){"swept_low", .number = axis->from});
    layout_attribute(layout, (Attribute){"swept_high", .number = axis->to});
    layout_attribute(layout, (Attribute){"swept_spacing", .text = spacing_name(axis->spacing)});
}

static void record_search(const BranchRequest *request, DimensionId variable) {
    const BranchSet *set = &request->set;
    Layout *layout = &request->plan->layout;
    double *low =
        layout_column(layout, variable, "region_low", "where the search began", ELEMENT_F64);
    double *high = layout_column(layout, variable, "region_high", "where it ended", ELEMENT_F64);
    double *turn =
        layout_column(layout, variable, "angle_period", "0 if it is no angle", ELEMENT_F64);
    for (size_t j = 0; j < set->work->problem->n; j++) {
        low[j] = set->region[j].low;
        high[j] = set->region[j].high;
        turn[j] = set->work->problem->turns[j];
    }
    layout_attribute(layout, (Attribute){"caveat", .text = branch_request_caveats(request)});
    layout_attribute(layout, (Attribute){"starts", .number = (double)set->starts});
    layout_attribute(layout, (Attribute){"period", .number = (double)request->period});
}

void branch_request_record(const BranchRequest *request, Node observable) {
    Layout *layout = &request->plan->layout;
    const PointRows rows = list_rows(&request->set);
    const DimensionId point = layout_dimension(
        layout, (Dimension){"point", "the equilibria, branch after branch", .size = rows.count});
    const Model *model = &request->flow.model;
    const char **names = NEW(layout->arena, const char *, model->variables.count);
    for (size_t i = 0; i < model->variables.count; i++)
        names[i] = model->variables.items[i].name;
    const DimensionId variable =
        layout_dimension(layout, (Dimension){"variable", "the state variables",
                                             model->variables.count, .labels = names});
    record_numbers(request, point, variable, &rows);
    record_labels(layout, point, &rows);
    record_search(request, variable);
    if (!request->axis)
        return;
    record_sweep(request, point, variable, &rows, observable ? 1 : request->period);
    if (observable)
        record_observed(request, point, &rows, observable);
}
