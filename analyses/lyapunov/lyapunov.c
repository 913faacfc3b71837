/* feigen lyapunov: how fast nearby orbits part, at each point of the grid. */
#include "lyapunov/lyapunov.h"

#include "common/pilot.h"
#include "model/derivative.h"
#include "model/discrete.h"
#include "model/query.h"

static fg_status check(Plan *plan, Diagnostic *diagnostic) {
    const size_t clocks = plan->model->clock_count, n = plan->model->variables.count + clocks;
    Lyapunov *lyapunov = plan->state = NEW(plan->arena, Lyapunov, 1);
    const SetupNeeds needs = {
        .iterations = 100000, .sampling = SAMPLED_FOR_PHASE, .needs_tangents = true};
    TRY(setup_resolve(&lyapunov->setup, plan, needs, diagnostic));
    lyapunov->stored =
        settings_count(plan->settings, OPTION_EXPONENTS, continuous_count(plan->model) + clocks);
    lyapunov->count = size_min(lyapunov->stored, n - clocks);
    if (lyapunov->stored > n)
        return REFUSE(diagnostic,
                      "--exponents %zu: the model has %zu variable%s, and as many exponents",
                      lyapunov->stored, n, n == 1 ? "" : "s");
    if (scheme_check(plan->model, lyapunov->setup.spec.solver.method, lyapunov->count,
                     diagnostic) != FG_OK)
        return REFUSE(diagnostic, "%s; ask for fewer with --exponents", diagnostic->message);
    return FG_OK;
}

static double segment_end(const void *segments, size_t index) {
    return segments_time(segments, index + 1);
}

/* A lone point's running estimate is stored against the time, which must be known beforehand. */
static fg_status find_duration(Lyapunov *lyapunov, const Plan *plan, Diagnostic *diagnostic) {
    lyapunov->duration = lyapunov->setup.time;
    if (plan->grid.axis_count > 0 || !lyapunov->setup.paces_time)
        return FG_OK;
    GridSweep pilot = lyapunov->sweep;
    pilot.measure = estimate_duration;
    return pilot_run(&pilot, plan, diagnostic);
}

static void describe(Lyapunov *lyapunov, Plan *plan, const System *system) {
    Layout *layout = &plan->layout;
    GridSweep *sweep = &lyapunov->sweep;
    const DimensionId index =
        layout_dimension(layout, (Dimension){"index", "1 for the largest exponent",
                                             lyapunov->stored, .coordinate = coordinate_from_one});
    lyapunov->exponents = grid_sweep_column(
        sweep, (Dataset){"exponents", "Lyapunov exponents, base e, per iteration or unit of time",
                         ELEMENT_F64, 1, .dimensions = {index}});
    lyapunov->errors =
        grid_sweep_column(sweep, (Dataset){"exponent_error", "half the width of a 95% interval",
                                           ELEMENT_F64, 1, .dimensions = {index}});
    lyapunov->dimension = grid_sweep_column(
        sweep, (Dataset){"kaplan_yorke", "the Kaplan-Yorke dimension", .element = ELEMENT_F64});
    if (!system->is_map && !system->is_forced)
        lyapunov->at_rest = grid_sweep_column(
            sweep, (Dataset){"at_rest", "1 if the orbit ended at rest", .element = ELEMENT_U8});
    lyapunov->pace = pace_columns(sweep, &lyapunov->setup);
    layout_attribute(layout, (Attribute){"duration", .number = lyapunov->duration});
    if (plan->model->clock_count > 0)
        layout_attribute(layout, (Attribute){"clocks", .number = (double)plan->model->clock_count});
    layout_attribute(
        layout, (Attribute){"table", .text = grid_sweep_table(
                                         sweep, "status exponents exponent_error kaplan_yorke")});
    if (plan->grid.axis_count > 0)
        return;
    Segments *segments = NEW(plan->arena, Segments, 1);
    *segments = segments_new(system, lyapunov->duration, system->spec.dt);
    const DimensionId t =
        layout_dimension(layout, (Dimension){"t", "the time measured so far", segments->count,
                                             .coordinate = segment_end, .context = segments});
    lyapunov->convergence =
        grid_sweep_column(sweep, (Dataset){"convergence", "the running estimates", ELEMENT_F64, 2,
                                           .dimensions = {t, index}});
    lyapunov->behaviour =
        grid_sweep_column(sweep, (Dataset){"behaviour", "what the orbit does after the run",
                                           ELEMENT_U8, .flag_meanings = BEHAVIOUR_MEANINGS});
    layout_attribute(layout, (Attribute){"continuous_variables",
                                         .number = (double)continuous_count(plan->model)});
}

static bool has_constant_jacobian(const Plan *plan) {
    const Model *model = plan->model;
    const size_t n = model->variables.count;
    const Formula rules = model_rules(plan->arena, model);
    Node *changes = NEW(plan->arena, Node, n);
    derivative_along(changes, &rules, model_state_slot(model),
                     graph_inputs(plan->arena, model->graph, model_slot_count(model), n), n);
    const Formula tangent = formula_new(plan->arena, model->graph, changes, n);
    return !formula_reads(&tangent, model_time_slot(model), 1 + n);
}

static fg_status prepare(Plan *plan, Diagnostic *diagnostic) {
    Lyapunov *lyapunov = plan->state;
    System *system = system_new(plan->arena, lyapunov->setup.spec, lyapunov->count);
    system->steps_differ = false; /* the sweep keeps different steps in different blocks */
    lyapunov->is_linear = has_constant_jacobian(plan);
    lyapunov->scheme = system_scheme(system, lyapunov->count);
    setup_build(plan, system, system_cost(system, lyapunov->scheme, system->spec.solver.horizon));
    lyapunov->sweep = (GridSweep){.shares_step = true,
                                  .context = lyapunov,
                                  .open = estimate_open,
                                  .measure = estimate_measure};
    setup_grid_sweep(&lyapunov->sweep, plan, &lyapunov->setup, system);
    TRY(find_duration(lyapunov, plan, diagnostic));
    describe(lyapunov, plan, system);
    plan->work = grid_sweep_work(&lyapunov->sweep);
    return FG_OK;
}

const Analysis lyapunov_analysis = {
    .name = "lyapunov",
    .purpose = "measure Lyapunov exponents, with error bars",
    .examples =
        "feigen lyapunov lorenz\n"
        "feigen lyapunov logistic --sweep r=3.4:4\n"
        "feigen lyapunov henon --sweep a=0:1.4 --sweep b=-0.3:0.3 --exponents 1 --time 10000",
    .options = OPTIONS_OF_ATTRACTOR | OPTION_BIT(EXPONENTS),
    .inference = INFER_FOR_EXPONENTS,
    .check = check,
    .prepare = prepare,
    .summarise = lyapunov_summarise,
    .draw = lyapunov_draw};
