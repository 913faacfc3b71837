/* feigen period: the period and the regime at each point of the grid. */
#include "common/sampling.h"
#include "model/query.h"
#include "period/search.h"

/* Each takes 512 bytes on every thread. */
enum { MAX_TRACE_ROWS = 400000 };

static fg_status check(Plan *plan, Diagnostic *diagnostic) {
    const Model *model = plan->model;
    const size_t n = model->variables.count;
    PeriodPlan *period = plan->state = NEW(plan->arena, PeriodPlan, 1);
    const SetupNeeds needs = {
        .iterations = 10000, .sampling = SAMPLED_BY_DEFAULT, .needs_tangents = true};
    TRY(setup_resolve(&period->setup, plan, needs, diagnostic));
    const SystemSpec *spec = &period->setup.spec;
    if (sampling_has_free_period(&spec->sampling) && model_is_forced(model))
        return REFUSE(diagnostic,
                      "the equations depend on t, so a cycle must keep step with the drive: "
                      "give its period with --strobe");
    period->longest = settings_count(plan->settings, OPTION_MAX_PERIOD, 64);
    if (2 * period->longest * n > MAX_TRACE_ROWS)
        return REFUSE(diagnostic, "--max-period %zu: for %zu variables the limit is %zu",
                      period->longest, n, MAX_TRACE_ROWS / 2 / n);
    return scheme_check(model, spec->solver.method, cycles_tangents(n), diagnostic);
}

static bool has_jumps(const System *system) {
    const Formula rules = model_rules(system->arena, system->spec.model);
    return system->spec.model->resets.count > 0 || formula_uses(&rules, OP_FLOOR) ||
           formula_uses(&rules, OP_LESS) || formula_uses(&rules, OP_LESS_EQUAL);
}

/* A continuous map of an interval has no invariant circle. */
static bool can_be_quasiperiodic(const System *system) {
    const Formula rules = model_rules(system->arena, system->spec.model);
    return system->variables > 1 || system->has_angles || system->is_forced || has_jumps(system) ||
           formula_uses(&rules, OP_DIV);
}

static void describe(PeriodPlan *period, Plan *plan, const System *system) {
    Layout *layout = &plan->layout;
    GridSweep *sweep = &period->sweep;
    period->period = grid_sweep_column(
        sweep, (Dataset){"period", "iterations or returns in the cycle; 0 if none is confirmed",
                         .element = ELEMENT_I32});
    period->regime = grid_sweep_column(sweep, (Dataset){"regime", "what the orbit does", ELEMENT_U8,
                                                        .flag_meanings = REGIME_MEANINGS});
    period->multiplier = grid_sweep_column(
        sweep,
        (Dataset){"multiplier", "the cycle's leading multiplier; its modulus if it is complex",
                  .element = ELEMENT_F64});
    if (!system->is_map)
        period->period_time = grid_sweep_column(
            sweep, (Dataset){"period_time", "the cycle's period in time", .element = ELEMENT_F64});
    period->cause =
        grid_sweep_column(sweep, (Dataset){"cause", "why the regime is undecided", ELEMENT_U8,
                                           .flag_meanings = CAUSE_MEANINGS});
    period->long_period = grid_sweep_column(
        sweep, (Dataset){"long_period", "the period of a cycle beyond --max-period; else 0",
                         .element = ELEMENT_I32});
    period->pace = pace_columns(sweep, &period->setup);
    period->covered = coverage_column(sweep, plan);
    const char *table = system->is_map ? "status period regime multiplier"
                                       : "status period regime multiplier period_time";
    layout_attribute(layout, (Attribute){"table", .text = grid_sweep_table(sweep, table)});
    if (plan->grid.axis_count > 0)
        return;
    const DimensionId point = layout_dimension(
        layout, (Dimension){"point", "consecutive points", .size = 2 * period->longest});
    period->points = grid_sweep_column(
        sweep, (Dataset){"points", "the orbit where the search ended", ELEMENT_F64, 2,
                         .dimensions = {point, setup_variable_dimension(plan)}});
}

static fg_status prepare(Plan *plan, Diagnostic *diagnostic) {
    (void)diagnostic;
    PeriodPlan *period = plan->state;
    const size_t n = plan->model->variables.count;
    System *system = system_new(plan->arena, period->setup.spec, cycles_tangents(n));
    period->recorder = trace_kernel(system);
    period->tangent_scheme = system_scheme(system, 1);
    period->monodromy_scheme = system_scheme(system, cycles_tangents(n));
    if (system->is_forced && system->tolerances)
        period->drive_periods = early_drive_periods(system);
    period->has_jumps = has_jumps(system);
    period->can_be_quasiperiodic = can_be_quasiperiodic(system);
    setup_build(plan, system,
                system_cost(system, period->tangent_scheme, system->spec.solver.horizon / 2));
    period->sweep = (GridSweep){.context = period, .open = search_open, .measure = search_measure};
    setup_grid_sweep(&period->sweep, plan, &period->setup, system);
    describe(period, plan, system);
    plan->work = grid_sweep_work(&period->sweep);
    return FG_OK;
}

const Analysis period_analysis = {
    .name = "period",
    .purpose = "find the period and the regime",
    .examples = "feigen period logistic --sweep r=2.8,3.1,3.5,3.835\n"
                "feigen period henon --sweep a=0:1.4:1000 --sweep b=-0.3:0.3:1000\n"
                "feigen period rossler --set c=4",
    .options = OPTIONS_OF_ATTRACTOR | OPTION_BIT(MAX_PERIOD),
    .inference = INFER_FOR_RETURNS,
    .check = check,
    .prepare = prepare,
    .summarise = period_summarise,
    .draw = period_draw};
