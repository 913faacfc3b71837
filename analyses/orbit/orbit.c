/* feigen orbit: the trajectory itself, or a flow's returns to a section. */
#include "orbit/orbit.h"
#include "common/pilot.h"
#include "common/sampling.h"
#include "model/query.h"
#include "model/turns.h"

enum { CURVE_POINTS = 513, MAX_COBWEBS = 512, LONGEST_PREVIEW = 100000 };

/* Whoever asks for no more points than this wants values, and not a picture of the motion. */
enum { FEW_POINTS = 16 };

/* About 2000 points, or 100 in each unit of time for up to 100000, at a round spacing. */
static double usual_spacing(double time) {
    const double wanted = fmax(fmin(time / 2000, 0.01), time / 1e5);
    int power = 15;
    while (power > -300 && number_decimal(1, power) > wanted)
        power--;
    const double digit = wanted / number_decimal(1, power);
    return number_decimal(digit >= 5 ? 5 : digit >= 2 ? 2 : 1, power);
}

static fg_status check(Plan *plan, Diagnostic *diagnostic) {
    OrbitPlan *orbit = plan->state = NEW(plan->arena, OrbitPlan, 1);
    OrbitSampling *sampling = &orbit->sampling;
    TRY(setup_resolve(&sampling->setup, plan, (SetupNeeds){.trajectory = true, .iterations = 50},
                      diagnostic));
    const SystemSpec *spec = &sampling->setup.spec;
    sampling->every = settings_count(plan->settings, OPTION_EVERY, 1);
    sampling->spacing = sampling->setup.time;
    if (spec->sampling.kind != SAMPLING_NONE) {
        Node observable;
        const char *label;
        size_t index = 0;
        TRY(sampling_observable(&observable, &label, plan, &spec->sampling, NULL, diagnostic));
        const bool by_interval =
            observable == graph_input(plan->model->graph, model_interval_slot(plan->model));
        if (!by_interval)
            TRY(model_find_variable(&index, plan->model, label, "--variable", diagnostic));
        orbit->stores_intervals = by_interval || spec->sampling.kind == SAMPLING_RESETS;
        layout_attribute(
            &plan->layout,
            (Attribute){"variable", .text = by_interval
                                                ? "interval"
                                                : plan->model->variables.items[index].name});
    } else if (settings_has(plan->settings, OPTION_VARIABLE)) {
        return REFUSE(diagnostic, "--variable chooses the return map, so it needs --section, "
                                  "--strobe, --maxima or --resets");
    } else if (spec->solver.method && method_is_adaptive(spec->solver.method)) {
        TRY(setup_adopt(plan, OPTION_DT, diagnostic));
        sampling->spacing =
            settings_number(plan->settings, OPTION_DT, usual_spacing(sampling->setup.time));
        if (sampling->setup.time / sampling->spacing > 1e15)
            return REFUSE(diagnostic, "--dt %g: that is too many points for --time %g",
                          sampling->spacing, sampling->setup.time);
    }
    return FG_OK;
}

static double time_at(const void *table, size_t index) {
    return output_times_at(table, index);
}

static void add_part(OrbitPlan *orbit, Dataset dataset, size_t offset, size_t width) {
    dataset.element = ELEMENT_F64;
    PUSH(orbit->sweep.layout->arena, orbit->log.parts,
         (TrajectoryPart){grid_sweep_long_column(&orbit->sweep, dataset), offset, width});
}

static void add_quantities(OrbitPlan *orbit, Plan *plan, NodeList *observed, Dataset dataset,
                           const Quantity *quantities, size_t count) {
    if (count == 0)
        return;
    const size_t offset = 1 + plan->model->variables.count + observed->count;
    const char **names = NEW(plan->arena, const char *, count);
    for (size_t i = 0; i < count; i++) {
        names[i] = quantities[i].name;
        PUSH(plan->arena, *observed, system_unreduced(orbit->sweep.system, quantities[i].value));
    }
    dataset.rank = 2;
    dataset.dimensions[1] = layout_dimension(
        &plan->layout, (Dimension){string_format(plan->arena, "%s_name", dataset.name),
                                   "their names", count, .labels = names});
    add_part(orbit, dataset, offset, count);
}

static void describe_points(OrbitPlan *orbit, Plan *plan, DimensionId t, bool own_times) {
    const Model *model = plan->model;
    const size_t n = model->variables.count;
    const DimensionId variable = setup_variable_dimension(plan);
    NodeList observed = {0};
    if (own_times)
        add_part(orbit, (Dataset){"time", "the time of each point", .rank = 1, .dimensions = {t}},
                 0, 1);
    add_part(orbit, (Dataset){"state", "the orbit", .rank = 2, .dimensions = {t, variable}}, 1, n);
    add_quantities(orbit, plan, &observed, (Dataset){"aux", "aux values", .dimensions = {t}},
                   model->aux.items, model->aux.count);
    add_quantities(orbit, plan, &observed,
                   (Dataset){"conserved", "conserved values", .dimensions = {t}},
                   model->conserved.items, model->conserved.count);
    if (orbit->stores_intervals) {
        add_part(
            orbit,
            (Dataset){"interval", "the time since the point before", .rank = 1, .dimensions = {t}},
            1 + n + observed.count, 1);
        PUSH(plan->arena, observed, graph_input(model->graph, model_interval_slot(model)));
    }
    bool solved = false;
    double *periods = NEW(plan->arena, double, n);
    for (size_t i = 0; i < n; i++) {
        const Node period = model->variables.items[i].angle_period;
        periods[i] = period ? formula_value(model->graph, period, orbit->sweep.system->parameters)
                            : (double)NAN;
        solved |= model->variables.items[i].exact != NO_NODE;
    }
    if (solved)
        add_part(orbit,
                 (Dataset){"exact", "the exact solution", .rank = 2, .dimensions = {t, variable}},
                 1 + n + observed.count, n);
    for (size_t i = 0; solved && i < n; i++) {
        const Node exact = model->variables.items[i].exact;
        PUSH(plan->arena, observed, exact ? exact : graph_constant(model->graph, NAN));
    }
    orbit->log.observed = formula_new(plan->arena, model->graph, observed.items, observed.count);
    if (orbit->sweep.system->has_angles)
        layout_dataset(&plan->layout, (Dataset){"angle_period",
                                                "the period of each variable that is an angle",
                                                ELEMENT_F64,
                                                1,
                                                {variable},
                                                .data = periods});
    Text table = text_new(plan->arena);
    for (size_t i = 0; i < orbit->log.parts.count; i++)
        text_printf(&table, "%s%s", i ? " " : "",
                    plan->layout.datasets.items[orbit->log.parts.items[i].column.datasets[0]].name);
    layout_attribute(&plan->layout, (Attribute){"table", .text = table.chars});
}

static fg_status describe_curve(OrbitPlan *orbit, Plan *plan, const System *system,
                                Diagnostic *diagnostic) {
    if (!system->is_map || system->variables > 1 || system->is_forced ||
        plan->grid.points > MAX_COBWEBS)
        return FG_OK;
    OrbitSampling shortened = orbit->sampling;
    shortened.setup.time = fmin(shortened.setup.time, LONGEST_PREVIEW);
    Preview preview;
    TRY(preview_run(&preview, plan, &shortened, system, &plan->grid, diagnostic));
    pilot_round_range(preview.range, 0.15);
    orbit->curve_axis =
        (Axis){.count = CURVE_POINTS, .from = preview.range[0], .to = preview.range[1]};
    orbit->rule = model_rules(plan->arena, plan->model);
    const DimensionId place = layout_dimension(
        &plan->layout, (Dimension){"curve_x", "where the map is drawn", CURVE_POINTS,
                                   .coordinate = axis_coordinate, .context = &orbit->curve_axis});
    orbit->curve = grid_sweep_column(
        &orbit->sweep, (Dataset){"curve", "the map itself", ELEMENT_F64, 1, .dimensions = {place}});
    return FG_OK;
}

static fg_status prepare(Plan *plan, Diagnostic *diagnostic) {
    OrbitPlan *orbit = plan->state;
    OrbitSampling *sampling = &orbit->sampling;
    Model *model = plan->model;
    for (size_t i = 0; i < model->aux.count; i++)
        turns_count_for(model, &plan->grid, model->aux.items[i].value);
    for (size_t i = 0; i < model->conserved.count; i++)
        turns_count_for(model, &plan->grid, model->conserved.items[i].value);
    System *system = system_new(plan->arena, sampling->setup.spec, 0);
    sampling->recorder = orbit_recorder(system);
    setup_build(plan, system, system_cost(system, system->schemes, system->spec.solver.horizon));
    orbit->sweep = (GridSweep){
        .records_stops = true, .context = orbit, .open = record_open, .measure = record_measure};
    setup_grid_sweep(&orbit->sweep, plan, &sampling->setup, system);

    const Axis *steps = grid_axis_of(&plan->grid, STEP_SLOT);
    const bool sampled = system->spec.sampling.kind != SAMPLING_NONE;
    OutputTimes *table = NEW(plan->arena, OutputTimes, 1);
    *table = orbit_output_times(sampling, steps ? axis_least(steps) : system->spec.dt);
    Preview preview = {.max_points = table->count};
    if (sampled)
        TRY(preview_run(&preview, plan, sampling, system, &plan->grid, diagnostic));
    orbit->log.length = preview.max_points ? preview.max_points : 1;
    orbit->log.wraps = system->has_angles && (sampled || system->is_map);
    const Dimension t =
        sampled || steps
            ? (Dimension){"t", "each point's number", .size = orbit->log.length}
            : (Dimension){"t", "time", table->count, .coordinate = time_at, .context = table};
    describe_points(orbit, plan, layout_dimension(&plan->layout, t), sampled || steps);
    orbit->covered = coverage_column(&orbit->sweep, plan);
    if (!sampled && !system->is_map && table->count > FEW_POINTS)
        orbit->shown_share = grid_sweep_column(
            &orbit->sweep,
            (Dataset){"shown_share", "the least share of a variable's path that the points show",
                      .element = ELEMENT_F64});
    TRY(describe_curve(orbit, plan, system, diagnostic));
    plan->work = grid_sweep_work(&orbit->sweep);
    return FG_OK;
}

const Analysis orbit_analysis = {
    .name = "orbit",
    .purpose = "follow a trajectory, or its Poincare section",
    .examples = "feigen orbit lorenz\n"
                "feigen orbit logistic --sweep r=2.8,3.2,3.9\n"
                "feigen orbit lotka-volterra --solver euler --dt 0.01 --time 10\n"
                "feigen orbit duffing --strobe 2*pi --transient 100",
    .options = OPTIONS_OF_MOTION | OPTIONS_OF_SECTION | OPTION_BIT(EVERY) | OPTION_BIT(VARIABLE),
    .axis_points = 5,
    .inference = INFER_FOR_TRAJECTORY,
    .check = check,
    .prepare = prepare,
    .summarise = orbit_summarise,
    .draw = orbit_draw};
