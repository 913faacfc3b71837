#include "common/setup.h"

#include "common/fixed_step_unit.h"
#include "common/sampling.h"
#include "model/query.h"
#include "model/switches.h"

#include <float.h>
#include <math.h>

#define MAX_FIXED_STEPS 1e15

static fg_status refuse_flow_options(const Plan *plan, Diagnostic *diagnostic) {
    for (OptionId option = 0; option < OPTION_COUNT; option++)
        if (((OPTIONS_OF_SOLVER | OPTIONS_OF_SECTION) >> option & 1) &&
            settings_has(plan->settings, option))
            return REFUSE(diagnostic, "--%s is for differential equations, and this model is a map",
                          option_table[option].name);
    return FG_OK;
}

/* Whether an option is a default that follows each point's own scale. The stored settings give its
 * value for a model of unit scale, and list it under `scaled`. */
static bool is_scaled(Settings *settings, OptionId option) {
    const StringList *listed = &settings->values[OPTION_SCALED];
    for (size_t i = 0; i < listed->count; i++)
        if (string_equal(listed->items[i], option_table[option].name))
            return true;
    if (settings_has(settings, option))
        return false;
    settings_record(settings, OPTION_SCALED, option_table[option].name);
    return true;
}

static fg_status resolve_fixed_step(SystemSpec *spec, Plan *plan, SetupNeeds needs,
                                    Diagnostic *diagnostic) {
    const Method *method = spec->solver.method;
    const OptionId adaptive_only[] = {OPTION_RTOL, OPTION_ATOL, OPTION_MAX_STEPS};
    for (size_t i = 0; i < COUNT_OF(adaptive_only); i++)
        if (settings_has(plan->settings, adaptive_only[i]))
            reporter_warn(plan->reporter, "--%s has no effect on %s, which takes fixed steps",
                          option_table[adaptive_only[i]].name, method->name);
    if (needs.needs_tangents && method_memory(method))
        return REFUSE(
            diagnostic,
            "--solver %s: this analysis needs a one-step solver, such as rk4, trapezoid or auto",
            method->name);
    spec->solver.blind = needs.trajectory;
    const Axis *swept = grid_axis_of(&plan->grid, STEP_SLOT);
    if (!swept)
        TRY(setup_adopt(plan, OPTION_DT, diagnostic));
    spec->dt =
        swept ? axis_greatest(swept) : settings_number(plan->settings, OPTION_DT, USUAL_STEP);
    return FG_OK;
}

/* To an adaptive solver, --dt is the spacing of a trajectory's points, or else its largest step. */
static fg_status resolve_tolerances(SystemSpec *spec, Plan *plan, SetupNeeds needs,
                                    Diagnostic *diagnostic) {
    Settings *settings = plan->settings;
    if (grid_axis_of(&plan->grid, STEP_SLOT))
        return REFUSE(
            diagnostic,
            "--sweep dt: %s chooses its own steps; add a fixed-step solver, such as --solver euler",
            spec->solver.method->name);
    TRY(setup_adopt(plan, OPTION_RTOL, diagnostic));
    TRY(setup_adopt(plan, OPTION_ATOL, diagnostic));
    spec->solver.rtol = settings_number(settings, OPTION_RTOL, 1e-9);
    spec->solver.scales_atol = is_scaled(settings, OPTION_ATOL);
    spec->solver.atol = settings_number(settings, OPTION_ATOL, 1e-12);
    spec->solver.max_steps = settings_number(settings, OPTION_MAX_STEPS, 1e9);
    const bool capped = !needs.trajectory && settings_has(settings, OPTION_DT);
    spec->dt = capped ? settings_number(settings, OPTION_DT, 0) : (double)INFINITY;
    return FG_OK;
}

static fg_status resolve_solver(SystemSpec *spec, Plan *plan, SetupNeeds needs,
                                Diagnostic *diagnostic) {
    const bool chosen = settings_has(plan->settings, OPTION_SOLVER);
    TRY(setup_adopt(plan, OPTION_SOLVER, diagnostic));
    TRY(method_find(&spec->solver.method, plan->arena,
                    settings_text(plan->settings, OPTION_SOLVER, "auto"), diagnostic));
    TRY(scheme_check(plan->model, spec->solver.method, 0, diagnostic));
    if (method_is_adaptive(spec->solver.method))
        return resolve_tolerances(spec, plan, needs, diagnostic);
    const Formula rules = model_rules(plan->arena, plan->model);
    if (!chosen && needs.trajectory && switches_occur(plan->arena, plan->model, &rules))
        reporter_warn(plan->reporter,
                      "the model's own solver, %s, steps blindly over its switches and may miss a "
                      "short pulse; --solver auto stops on each",
                      spec->solver.method->name);
    return resolve_fixed_step(spec, plan, needs, diagnostic);
}

/* A model's own time suits its trajectory, and is often too short to settle on an attractor. */
static fg_status resolve_duration(double *duration, Plan *plan, OptionId option, double usual,
                                  bool model_decides, Diagnostic *diagnostic) {
    const bool given = settings_has(plan->settings, option);
    TRY(setup_adopt(plan, option, diagnostic));
    if (!given && !model_decides && settings_number(plan->settings, option, usual) < usual)
        settings_clear(plan->settings, option);
    *duration = settings_number(plan->settings, option, usual);
    if (plan->model->kind == MODEL_MAP && *duration != floor(*duration))
        return REFUSE(diagnostic, "--%s %g: a map takes a whole number of iterations",
                      option_table[option].name, *duration);
    return FG_OK;
}

/* A model that asks for a long transient has had its times chosen for the long run. */
static bool suggests_transient(const Plan *plan, double usual) {
    const char *text = model_default(plan->model, "transient");
    double value;
    Diagnostic ignored;
    return text && settings_parse_number(&value, plan->arena, text, "", &ignored) == FG_OK &&
           value >= usual;
}

static fg_status resolve_durations(Setup *setup, Plan *plan, SetupNeeds needs,
                                   Diagnostic *diagnostic) {
    const SystemSpec *spec = &setup->spec;
    const bool sampled =
        spec->sampling.kind != SAMPLING_NONE && needs.sampling != SAMPLED_FOR_PHASE;

    const double unit =
        needs.trajectory || !spec->solver.method || method_is_adaptive(spec->solver.method)
            ? 1
            : fixed_step_unit(plan, spec);
    double transient = USUAL_TRANSIENT * unit;
    double time = needs.trajectory && !sampled ? 20 : USUAL_TIME * unit;
    if (plan->model->kind == MODEL_MAP) {
        transient = 2000, time = needs.iterations;
    } else if (sampled && spec->sampling.kind == SAMPLING_STEP) {
        transient = 2000 * spec->dt, time = 10000 * spec->dt;
    } else if (sampled && spec->sampling.kind == SAMPLING_STROBE) {
        const double period = sampling_strobe_period(plan, &spec->sampling);
        transient = STROBED_TRANSIENT * period;
        time = (needs.trajectory ? 5000 : STROBED_TIME) * period;
    }
    const bool paced = !needs.trajectory && spec->solver.method &&
                       method_is_adaptive(spec->solver.method) &&
                       !suggests_transient(plan, transient);
    setup->paces_transient = paced && is_scaled(plan->settings, OPTION_TRANSIENT);
    setup->paces_time = paced && is_scaled(plan->settings, OPTION_TIME);
    TRY(resolve_duration(&setup->transient, plan, OPTION_TRANSIENT,
                         needs.trajectory ? 0 : transient, needs.trajectory, diagnostic));
    TRY(resolve_duration(&setup->time, plan, OPTION_TIME, time, needs.trajectory && !sampled,
                         diagnostic));
    setup->time_is_least = setup->time > time;
    return FG_OK;
}

static fg_status check_resolution(const Setup *setup, const Plan *plan, Diagnostic *diagnostic) {
    const SystemSpec *spec = &setup->spec;
    const Axis *swept = grid_axis_of(&plan->grid, STEP_SLOT);
    const double farthest = fabs(spec->start) + spec->solver.horizon;
    const double step = swept ? axis_least(swept) : spec->dt;
    if (farthest / step > MAX_FIXED_STEPS)
        return REFUSE(diagnostic, "a step of %g is too small to count up to the time %g", step,
                      farthest);
    if (farthest / setup->time > MAX_FIXED_STEPS)
        return REFUSE(diagnostic, "--time %g is lost in round-off beside the time %g", setup->time,
                      farthest);
    return FG_OK;
}

fg_status setup_resolve(Setup *setup, Plan *plan, SetupNeeds needs, Diagnostic *diagnostic) {
    Settings *settings = plan->settings;
    SystemSpec *spec = &setup->spec;
    *setup = (Setup){.spec = {.model = plan->model, .grid = &plan->grid, .dt = 1},
                     .follow = FOLLOW_NONE};
    if (plan->model->kind == MODEL_MAP) {
        TRY(refuse_flow_options(plan, diagnostic));
    } else {
        TRY(resolve_solver(spec, plan, needs, diagnostic));
        TRY(sampling_resolve(&spec->sampling, plan, needs.sampling, diagnostic));
    }
    TRY(resolve_durations(setup, plan, needs, diagnostic));
    TRY(setup_adopt(plan, OPTION_START, diagnostic));
    spec->start = settings_number(settings, OPTION_START, 0);
    spec->scales_bound = !needs.trajectory && is_scaled(settings, OPTION_BOUND);
    spec->bound = settings_number(settings, OPTION_BOUND, needs.trajectory ? 1e300 : 1e30);
    spec->solver.horizon = setup->transient + setup->time;
    /* A solver at rest would stride over a short pulse in the drive. */
    spec->scales_dt = isinf(spec->dt) && model_is_forced(plan->model);
    if (spec->scales_dt)
        spec->dt = spec->solver.horizon / 500;
    TRY(check_resolution(setup, plan, diagnostic));
    TRY(sampling_suit_rotation(setup, plan, diagnostic));
    if (!settings_has(settings, OPTION_FOLLOW))
        return FG_OK;
    if (plan->grid.axis_count == 0)
        return REFUSE(diagnostic, "--follow goes along the first --sweep, and nothing is swept");
    const size_t slot = plan->grid.axes[0].slot;
    if (slot != STEP_SLOT && slot >= model_initial_slot(plan->model))
        return REFUSE(diagnostic,
                      "--follow sets the initial values itself, so the first --sweep must "
                      "be of a parameter");
    setup->follow = (Follow)settings_choice(settings, OPTION_FOLLOW, 0);
    return FG_OK;
}

void setup_describe_parameters(Plan *plan) {
    enum { MAX_SHOWN = 8 };
    const Model *model = plan->model;
    Text text = text_new(plan->arena);
    for (size_t slot = 0; slot < model->parameters.count && model->parameters.count <= MAX_SHOWN;
         slot++)
        if (!grid_axis_of(&plan->grid, slot))
            text_printf(&text, "%s%s = %.10g", text.length ? ", " : "",
                        model->parameters.items[slot].name,
                        formula_value(model->graph, model->parameters.items[slot].value, NULL));
    layout_attribute(&plan->layout, (Attribute){"parameters", .text = text.chars});
}

static const char *describe_solver(const Plan *plan, const SystemSpec *spec) {
    const Method *method = spec->solver.method;
    if (method_is_adaptive(method))
        return string_format(plan->arena, "%s, rtol %g, atol %s", method->name, spec->solver.rtol,
                             spec->solver.scales_atol
                                 ? SCALED_ATOL
                                 : string_format(plan->arena, "%g", spec->solver.atol));
    if (grid_axis_of(&plan->grid, STEP_SLOT))
        return method->name;
    return string_format(plan->arena, "%s, dt %g", method->name, spec->dt);
}

void setup_describe_run(Plan *plan, const System *system) {
    Layout *layout = &plan->layout;
    const SystemSpec *spec = &system->spec;
    setup_describe_parameters(plan);
    if (!system->is_map)
        layout_attribute(layout, (Attribute){"solver", .text = describe_solver(plan, spec)});
    if (spec->sampling.description)
        layout_attribute(layout, (Attribute){"sampling", .text = spec->sampling.description});
    layout_attribute(layout, (Attribute){"autonomous", .number = !system->is_forced});
}

void setup_grid_sweep(GridSweep *sweep, Plan *plan, const Setup *setup, const System *system) {
    sweep->system = system;
    sweep->grid = &plan->grid;
    sweep->follow = setup->follow;
    sweep->durations = setup_durations(setup);
    sweep->max_lanes = LANES;
    sweep->records_stops |= !system->is_map;
    grid_sweep_describe(sweep, &plan->layout);
    setup_describe_run(plan, system);
}

void setup_build(Plan *plan, System *system, double operations) {
    const double points = fmax((double)plan->grid.points, FEWEST_PAID_LANES);
    const double idle = settings_has(plan->settings, OPTION_FOLLOW) ? 4 * WIDEST_VECTOR : 1;
    const Engine wanted = (Engine)settings_choice(plan->settings, OPTION_ENGINE, ENGINE_AUTO);
    /* Only the run can tell how many steps one trajectory takes, and whether they are those of
     * `radau`, which needs no compiler. */
    const bool defers = wanted == ENGINE_AUTO && plan->grid.axis_count == 0 && !system->is_map &&
                        !system_has_fixed_step(system);
    const Engine engine = kernels_build(system->kernels, wanted,
                                        defers ? 0 : operations * points * idle, plan->reporter);
    plan->engine = engine_name(engine);
    if (defers && engine == ENGINE_INTERPRETED)
        kernels_defer_compiling(system->kernels, &plan->engine);
}

DimensionId setup_variable_dimension(Plan *plan) {
    const size_t n = plan->model->variables.count;
    const char **names = NEW(plan->arena, const char *, n);
    for (size_t i = 0; i < n; i++)
        names[i] = plan->model->variables.items[i].name;
    return layout_dimension(&plan->layout,
                            (Dimension){"variable", "the state variables", n, .labels = names});
}
