/* feigen bifurcation: where the orbit goes, at each point of the grid. */
#include "bifurcation/bifurcation.h"
#include "common/angle_pilot.h"
#include "common/branches/stored.h"
#include "common/outcomes.h"
#include "common/sampling.h"
#include "model/query.h"
#include "model/turns.h"

#include <math.h>

/* Leaves `*request` NULL if no branches are asked for. */
static fg_status branches_check(BranchRequest **request, Plan *plan, Diagnostic *diagnostic) {
    const Settings *settings = plan->settings;
    if (!settings_flag(settings, OPTION_BRANCHES)) {
        if (settings_has(settings, OPTION_PERIOD) || settings_has(settings, OPTION_REGION))
            return REFUSE(diagnostic, "--%s needs --branches",
                          settings_has(settings, OPTION_PERIOD) ? "period" : "region");
        return FG_OK;
    }
    if (plan->grid.axis_count == 0 || plan->grid.axes[0].spacing == SPACING_LIST)
        return REFUSE(diagnostic, "--branches needs a --sweep NAME=FROM:TO");
    return branch_request_resolve(request, plan, "--branches", diagnostic);
}

static fg_status check(Plan *plan, Diagnostic *diagnostic) {
    Settings *settings = plan->settings;
    Tree *tree = plan->state = NEW(plan->arena, Tree, 1);
    TRY(setup_resolve(&tree->setup, plan,
                      (SetupNeeds){.iterations = 50000, .sampling = SAMPLED_BY_DEFAULT},
                      diagnostic));
    if (plan->model->kind == MODEL_MAP && tree->setup.time > UINT32_MAX)
        return REFUSE(diagnostic, "--time %g: a bin counts at most %u points", tree->setup.time,
                      UINT32_MAX);
    /* The model's range belongs to its own variable and its own axis. */
    const char *variable = model_default(plan->model, "variable");
    if (!settings_has(settings, OPTION_VARIABLE) && !settings_has(settings, OPTION_FOUND_RANGE) &&
        (plan->model->kind == MODEL_MAP || variable) &&
        (tree->setup.spec.sampling.kind == SAMPLING_RESETS) ==
            (model_default(plan->model, "resets") != NULL))
        TRY(setup_adopt(plan, OPTION_RANGE, diagnostic));
    double range[2] = {NAN, NAN};
    if (settings_has(settings, OPTION_RANGE))
        TRY(settings_parse_range(range, plan->arena, settings_text(settings, OPTION_RANGE, NULL),
                                 "--range", diagnostic));
    TRY(sampling_observable(&tree->observable, &tree->label, plan, &tree->setup.spec.sampling,
                            range, diagnostic));
    if (settings_flag(settings, OPTION_BRANCHES) &&
        sampling_reads_interval(plan->model, tree->observable))
        return REFUSE(diagnostic,
                      "--branches: an equilibrium has no interval; choose another --variable");
    tree->binning = (Binning){range[0], range[1], settings_count(settings, OPTION_BINS, 1000),
                              settings_count(settings, OPTION_KEEP, 32)};
    return branches_check(&tree->branches, plan, diagnostic);
}

static fg_status settle_range(Tree *tree, Plan *plan, const System *system,
                              Diagnostic *diagnostic) {
    if (settings_has(plan->settings, OPTION_RANGE))
        return FG_OK;
    const char *stored = settings_text(plan->settings, OPTION_FOUND_RANGE, NULL);
    double range[2];
    if (stored)
        TRY(settings_parse_range(range, plan->arena, stored, "found-range", diagnostic));
    else
        TRY(range_find(range, plan, &tree->setup, system, &tree->sampler, diagnostic));
    settings_text(plan->settings, OPTION_FOUND_RANGE,
                  string_format(plan->arena, "%s:%s", number_text(range[0]).chars,
                                number_text(range[1]).chars));
    tree->binning.low = range[0];
    tree->binning.high = range[1];
    return FG_OK;
}

static double bin_centre(const void *context, size_t bin) {
    const Binning *binning = context;
    return binning->low +
           (binning->high - binning->low) * ((double)bin + 0.5) / (double)binning->bins;
}

static void describe(Tree *tree, Plan *plan) {
    Layout *layout = &plan->layout;
    GridSweep *sweep = &tree->sweep;
    const DimensionId bin =
        layout_dimension(layout, (Dimension){"bin", "the centre of each bin", tree->binning.bins,
                                             .coordinate = bin_centre, .context = &tree->binning});
    const DimensionId sample = layout_dimension(
        layout, (Dimension){"sample", "the last points, oldest first", .size = tree->binning.keep});
    tree->density = grid_sweep_column(
        sweep, (Dataset){"density", "points in each bin", ELEMENT_U32, 1, .dimensions = {bin}});
    tree->samples = grid_sweep_column(sweep, (Dataset){"samples", "the last points, exactly",
                                                       ELEMENT_F64, 1, .dimensions = {sample}});
    tree->outside = grid_sweep_column(
        sweep, (Dataset){"outside", "points outside the bins", .element = ELEMENT_U32});
    tree->pace = pace_columns(sweep, &tree->setup);
    if (plan->model->kind == MODEL_MAP)
        tree->unsettled = unsettled_column(sweep);
    tree->covered = coverage_column(sweep, plan);
    layout_attribute(layout, (Attribute){"variable", .text = tree->label});
    layout_attribute(layout, (Attribute){"range_low", .number = tree->binning.low});
    layout_attribute(layout, (Attribute){"range_high", .number = tree->binning.high});
    layout_attribute(layout,
                     (Attribute){"table", .text = grid_sweep_table(sweep, "status samples")});
}

/* Follows every cycle whose period divides --period, and stores the observable along them. */
static fg_status branches_prepare(BranchRequest *request, Node observable, Diagnostic *diagnostic) {
    for (size_t period = 1; period <= request->period; period++)
        if (request->period % period == 0)
            TRY(branch_request_solve(request, period, diagnostic));
    branch_request_record(request, observable);
    return FG_OK;
}

static fg_status prepare(Plan *plan, Diagnostic *diagnostic) {
    Tree *tree = plan->state;
    if (!settings_has(plan->settings, OPTION_RANGE))
        TRY(angle_pilot_wrap(&tree->observable, plan, &tree->setup, diagnostic));
    turns_count_for(plan->model, &plan->grid, tree->observable);
    System *system = system_new(plan->arena, tree->setup.spec, 1);
    tree->sampler = sampler_plan(system, tree->observable, setup_durations(&tree->setup));
    if (system->is_map)
        tree->tangent_scheme = system_scheme(system, 1);
    setup_build(plan, system,
                system_cost(system, system->schemes, tree->setup.spec.solver.horizon));
    TRY(settle_range(tree, plan, system, diagnostic));
    tree->sweep = (GridSweep){.context = tree, .open = tree_open, .measure = tree_measure};
    setup_grid_sweep(&tree->sweep, plan, &tree->setup, system);
    describe(tree, plan);
    if (tree->branches)
        TRY(branches_prepare(tree->branches, tree->observable, diagnostic));
    plan->work = grid_sweep_work(&tree->sweep);
    return FG_OK;
}

static void add_up(void *context, const double *values, size_t first, size_t count) {
    (void)first;
    for (size_t i = 0; i < count; i++)
        *(double *)context += values[i];
}

static fg_status summarise(Summary *summary, const Result *result, Arena *arena,
                           Diagnostic *diagnostic) {
    Outcomes outcomes;
    double outside = 0;
    TRY(outcomes_summarise(&outcomes, summary, result, arena, diagnostic));
    TRY(own_scales_summarise(summary, result, arena, diagnostic));
    TRY(outcomes_scan(result, "outside", add_up, &outside, arena, diagnostic));
    const char *range =
        string_format(arena, "%.15g:%.15g", result_number_attribute(result, "range_low"),
                      result_number_attribute(result, "range_high"));
    summary_text(summary, "variable", "%s", result_text_or(result, "variable", ""));
    summary_text(summary, "range", "%s", range);
    summary_number(summary, "outside", outside, 15);
    if (outside > 0)
        summary_warn(
            summary,
            "%.0f points lie outside the range %s and are not drawn; a wider --range shows them",
            outside, range);
    return result_text_attribute(result, "swept")
               ? branch_set_summarise(summary, result, arena, diagnostic)
               : FG_OK;
}

const Analysis bifurcation_analysis = {
    .name = "bifurcation",
    .purpose = "draw the attractor against a parameter",
    .examples = "feigen bifurcation logistic\n"
                "feigen bifurcation henon --sweep a=1:1.1 --follow both\n"
                "feigen bifurcation logistic --branches --period 4\n"
                "feigen bifurcation rossler --sweep c=2:6 --maxima x\n"
                "feigen bifurcation verhulst --solver euler --sweep dt=0.05:0.1",
    .options = OPTIONS_OF_ATTRACTOR | OPTION_BIT(VARIABLE) | OPTION_BIT(RANGE) |
               OPTION_BIT(FOUND_RANGE) | OPTION_BIT(BINS) | OPTION_BIT(KEEP) |
               OPTION_BIT(BRANCHES) | OPTION_BIT(PERIOD) | OPTION_BIT(REGION),
    .sweeps_by_default = true,
    .axis_points = 2000,
    .inference = INFER_FOR_RETURNS,
    .check = check,
    .prepare = prepare,
    .summarise = summarise,
    .draw = bifurcation_draw};
