#include "accuracy/accuracy.h"

#include "accuracy/fit.h"
#include "accuracy/step_limit.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A run whose error is this many times the solution's size has blown up. */
#define BLOWN_UP 10.0

/* The floor under the errors: the round-off of one step, in ulps of the solution's size, and a
 * multiple of the reference's error, which is only an estimate. */
enum { STEP_ULPS = 16, REFERENCE_MARGIN = 10 };

typedef struct {
    Plan *plan;
    const Accuracy *accuracy;
    Observer exact;
    DimensionId solver, t, variable;
    size_t drawn; /* variables */
    double size;  /* of the true solution */
} Tables;

/* The trials of one kind of solver, as [solver, setting]; NULL for the solvers of the other. */
typedef struct {
    const char *prefix;
    DimensionId setting;
    size_t count;
    const Trial **cells;
} TrialTable;

static TrialTable table_new(const Tables *tables, bool adaptive) {
    const Accuracy *accuracy = tables->accuracy;
    const Axis *axis = adaptive ? &accuracy->tolerances : &accuracy->steps;
    const Dimension setting = {adaptive ? "tolerance" : "dt",
                               adaptive ? "the relative tolerance" : "the step",
                               axis->count,
                               .spacing = axis->spacing,
                               .coordinate = axis_coordinate,
                               .context = axis};
    const TrialTable table = {
        adaptive ? "adaptive_" : "", layout_dimension(&tables->plan->layout, setting), axis->count,
        NEW(tables->plan->arena, const Trial *, accuracy->methods.count * axis->count)};
    const Trial *trial = accuracy->trials.trials.items;
    for (size_t solver = 0; solver < accuracy->methods.count; solver++) {
        const bool own = method_is_adaptive(accuracy->methods.items[solver]);
        for (size_t i = 0; i < (own ? accuracy->tolerances : accuracy->steps).count; i++, trial++)
            if (own == adaptive)
                table.cells[solver * table.count + i] = trial;
    }
    return table;
}

/* A field of Trial: one number, one for each span of time, or one for each span and variable. */
typedef struct {
    const char *name, *description;
    size_t offset, inner_rank;
} TrialField;

static void add_field(const Tables *tables, const TrialTable *table, const TrialField *field) {
    const size_t cells = tables->accuracy->methods.count * table->count;
    const size_t spans = field->inner_rank ? HISTORY_POINTS : 1;
    const size_t width = field->inner_rank == 2 ? tables->drawn : 1;
    const size_t stride = field->inner_rank == 2 ? MAX_DRAWN_VARIABLES : 1;
    double *values = layout_blank_dataset(
        &tables->plan->layout,
        (Dataset){string_format(tables->plan->arena, "%s%s", table->prefix, field->name),
                  field->description, ELEMENT_F64, 2 + field->inner_rank,
                  .dimensions = {tables->solver, table->setting, tables->t, tables->variable}});
    for (size_t cell = 0; cell < cells; cell++)
        for (size_t span = 0; table->cells[cell] && span < spans; span++)
            memcpy(values + (cell * spans + span) * width,
                   (const char *)table->cells[cell] + field->offset +
                       span * stride * sizeof(double),
                   width * sizeof(double));
}

static void add_table(const Tables *tables, const TrialTable *table) {
    static const TrialField fields[] = {
        {"error", "the largest error over all steps and variables", offsetof(Trial, error), 0},
        {"final_error", "the largest error at the end", offsetof(Trial, final_error), 0},
        {"drift", "the largest change in any conserved value", offsetof(Trial, drift), 0},
        {"evaluations", "of the right-hand side", offsetof(Trial, evaluations), 0},
        {"seconds", "processor time, which differs from run to run", offsetof(Trial, seconds), 0},
        {"error_history", "the largest error in the span that ends at t", offsetof(Trial, history),
         1},
        {"solution_time", "when that span's last step ended", offsetof(Trial, times), 1},
        {"solution", "the state then", offsetof(Trial, states), 2}};
    const size_t cells = tables->accuracy->methods.count * table->count;
    const char *name = string_format(tables->plan->arena, "%sstatus", table->prefix);
    uint8_t *statuses = layout_blank_dataset(
        &tables->plan->layout,
        (Dataset){name, "how the run ended", ELEMENT_U8, 2,
                  .dimensions = {tables->solver, table->setting}, POINT_STATUS_MEANINGS});
    for (size_t cell = 0; cell < cells; cell++)
        statuses[cell] = table->cells[cell] ? (uint8_t)table->cells[cell]->status : POINT_OK;
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        add_field(tables, table, &fields[i]);
}

static void add_truth(Tables *tables) {
    const Trials *trials = &tables->accuracy->trials;
    Layout *layout = &tables->plan->layout;
    const size_t n = trials->truth.variables;
    double *times = NEW(layout->arena, double, HISTORY_POINTS),
           *state = NEW(layout->arena, double, n);
    tables->t = layout_dimension(layout, (Dimension){"t", "time", HISTORY_POINTS, .values = times});
    tables->variable = setup_variable_dimension(tables->plan);
    layout->dimensions.items[tables->variable].description = "the first variables";
    layout->dimensions.items[tables->variable].size = tables->drawn;
    double *values = layout_matrix(layout, tables->t, tables->variable, "truth",
                                   "the exact or the reference solution", ELEMENT_F64);
    for (size_t span = 0; span < HISTORY_POINTS; span++) {
        times[span] = axis_value(
            &(Axis){.count = HISTORY_POINTS, .from = trials->start, .to = trials->end}, span);
        truth_at(state, &trials->truth, &tables->exact, times[span]);
        for (size_t i = 0; i < n; i++)
            tables->size = fmax(tables->size, fabs(state[i]));
        if (times[span] <= trials->truth.horizon)
            memcpy(values + span * tables->drawn, state, tables->drawn * sizeof *state);
    }
    layout_attribute(layout,
                     (Attribute){"truth", .text = trials->truth.is_exact ? "exact" : "reference"});
    layout_attribute(layout, (Attribute){"reference_error", .number = trials->truth.error});
    layout_attribute(layout, (Attribute){"reference_horizon", .number = trials->truth.horizon});
}

/* Round-off adds up like a random walk over the steps. */
static FitPoint fit_point(const Tables *tables, const Trial *trial, double limit) {
    const Trials *trials = &tables->accuracy->trials;
    const double steps = (trials->end - trials->start) / trial->setting;
    const double floor = DBL_EPSILON * tables->size * (STEP_ULPS + sqrt(steps) / 2) +
                         REFERENCE_MARGIN * trials->truth.error;
    const bool blew_up = trial->status != POINT_OK || trial->error > BLOWN_UP * tables->size;
    return (FitPoint){trial->setting, trial->error, floor, blew_up || trial->setting > limit,
                      FIT_ABSENT};
}

/* By the linear theory if that explains the first unstable step, and else that step itself. NaN
 * unless the sweep has both stable and unstable steps. */
static double find_limit(const FitPoint *points, size_t count, double linear_limit) {
    double unstable = INFINITY, stable = 0;
    for (size_t i = 0; i < count; i++)
        unstable = points[i].unstable ? fmin(unstable, points[i].step) : unstable;
    for (size_t i = 0; i < count; i++)
        stable = points[i].step < unstable ? fmax(stable, points[i].step) : stable;
    if (isinf(unstable) || stable == 0)
        return NAN;
    return linear_limit <= unstable ? linear_limit : unstable;
}

static void add_fits(const Tables *tables, const TrialTable *table) {
    const Accuracy *accuracy = tables->accuracy;
    Plan *plan = tables->plan;
    Layout *layout = &plan->layout;
    const size_t solvers = accuracy->methods.count;
    const DampedModes modes = damped_modes_find(plan, &accuracy->trials.truth, &tables->exact,
                                                accuracy->trials.start, accuracy->trials.end);
    uint8_t *roles = layout_blank_dataset(
        layout, (Dataset){"fit", "the step's part in the fit of the order", ELEMENT_U8, 2,
                          .dimensions = {tables->solver, table->setting}, FIT_MEANINGS});
    memset(roles, FIT_ABSENT, solvers * table->count);
    double *orders =
        layout_column(layout, tables->solver, "order", "the observed order", ELEMENT_F64);
    double *errors =
        layout_column(layout, tables->solver, "order_error", "its uncertainty", ELEMENT_F64);
    double *expected =
        layout_column(layout, tables->solver, "expected_order", "the order in theory", ELEMENT_F64);
    double *limits = layout_column(layout, tables->solver, "stability_limit",
                                   "the step at which the solver loses stability", ELEMENT_F64);
    FitPoint *points = NEW(plan->arena, FitPoint, table->count);
    for (size_t solver = 0; solver < solvers; solver++) {
        const Method *method = accuracy->methods.items[solver];
        expected[solver] = method->order;
        if (method_is_adaptive(method))
            continue;
        const double limit = step_limit_find(method, &modes, axis_greatest(&accuracy->steps));
        for (size_t i = 0; i < table->count; i++)
            points[i] = fit_point(tables, table->cells[solver * table->count + i], limit);
        const Fit fit = fit_order(points, table->count, plan->arena);
        orders[solver] = fit.order, errors[solver] = fit.error;
        limits[solver] = find_limit(points, table->count, limit);
        for (size_t i = 0; i < table->count; i++)
            roles[solver * table->count + i] = (uint8_t)points[i].role;
    }
}

void tables_describe(Plan *plan, const Accuracy *accuracy) {
    const size_t n = plan->model->variables.count, solvers = accuracy->methods.count;
    Block *block = block_new(plan->arena, accuracy->trials.systems.items[0]);
    block_load(block, accuracy->spec.grid, 0, 1);
    const char **names = NEW(plan->arena, const char *, solvers);
    bool any_adaptive = false, any_fixed = false;
    for (size_t i = 0; i < solvers; i++) {
        names[i] = accuracy->methods.items[i]->name;
        *(method_is_adaptive(accuracy->methods.items[i]) ? &any_adaptive : &any_fixed) = true;
    }
    Tables tables = {plan, accuracy,
                     observer_new(plan->arena, block, &accuracy->trials.truth.exact),
                     layout_dimension(&plan->layout, (Dimension){"solver", "the solvers", solvers,
                                                                 .labels = names}),
                     .drawn = size_min(n, MAX_DRAWN_VARIABLES)};
    add_truth(&tables);
    const TrialTable fixed = table_new(&tables, false);
    add_table(&tables, &fixed);
    add_field(&tables, &fixed,
              &(TrialField){"local_error", "the error of one step from true values",
                            offsetof(Trial, local_error), 0});
    add_fits(&tables, &fixed);
    if (any_adaptive) {
        const TrialTable adaptive = table_new(&tables, true);
        add_table(&tables, &adaptive);
    }
    if (accuracy->has_switches)
        layout_attribute(&plan->layout, (Attribute){"has_switches", .number = 1});
    setup_describe_parameters(plan);
    const char *table = any_fixed
                            ? "status fit error final_error local_error drift evaluations seconds"
                            : "adaptive_status adaptive_error adaptive_final_error "
                              "adaptive_drift adaptive_evaluations adaptive_seconds";
    layout_attribute(&plan->layout, (Attribute){"table", .text = table});
}
