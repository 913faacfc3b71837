/* feigen accuracy: each solver's error over step sizes or tolerances. */
#include "accuracy/accuracy.h"
#include "job/axes.h"
#include "model/query.h"
#include "solver/swamping.h"

#include <math.h>

enum { MAX_SETTINGS = 500, USUAL_TOLERANCES = 10, MIN_HALVINGS = 2, MAX_HALVINGS = 15 };
#define MAX_STEPS 1e10

#define SUDDEN_GROWTH 10.0 /* of an error, within one span of its history */
#define ROUND_OFF 1e-10    /* of the solution's size, after very many steps */

static fg_status resolve_methods(Accuracy *accuracy, Plan *plan, Diagnostic *diagnostic) {
    Text usual = text_new(plan->arena);
    for (size_t i = 0; i < method_count; i++)
        if (method_table[i].family != FAMILY_SWITCHING &&
            scheme_check(plan->model, &method_table[i], 0, diagnostic) == FG_OK)
            text_add_item(&usual, ",", method_table[i].name);
    const StringList names =
        string_split(plan->arena, settings_text(plan->settings, OPTION_SOLVER, usual.chars), ',');
    for (size_t i = 0; i < names.count; i++) {
        const Method *method;
        TRY(method_find(&method, plan->arena, names.items[i], diagnostic));
        TRY(scheme_check(plan->model, method, 0, diagnostic));
        for (size_t j = 0; j < i; j++)
            if (accuracy->methods.items[j] == method)
                return REFUSE(diagnostic, "--solver: %s is named twice", method->name);
        PUSH(plan->arena, accuracy->methods, method);
    }
    return FG_OK;
}

/* By default the steps halve, from a quarter of the span on, so that each divides it. */
static fg_status resolve_steps(Accuracy *accuracy, Plan *plan, double time,
                               Diagnostic *diagnostic) {
    Settings *settings = plan->settings;
    const Axis *swept = grid_axis_of(&plan->grid, STEP_SLOT);
    if (plan->grid.axis_count > (swept != NULL))
        return REFUSE(diagnostic, "accuracy sweeps only dt; fix the other values with --set");
    if (swept && settings_has(settings, OPTION_DT))
        return REFUSE(diagnostic, "give either --dt or --sweep dt");
    if (swept) {
        accuracy->steps = *swept;
    } else {
        Text list = text_new(plan->arena);
        for (int halvings = MAX_HALVINGS; halvings >= MIN_HALVINGS; halvings--)
            text_add_item(&list, ",", number_text(ldexp(time, -halvings)).chars);
        const char *given = settings_text(settings, OPTION_DT, NULL);
        if (!given)
            settings_record(settings, OPTION_SWEEP,
                            string_format(plan->arena, "dt=%s", list.chars));
        TRY(axis_parse_values(&accuracy->steps, plan->arena, given ? given : list.chars, "--dt",
                              diagnostic));
    }
    if (accuracy->steps.count > MAX_SETTINGS)
        return REFUSE(diagnostic, "--sweep dt: accuracy takes at most %d steps", MAX_SETTINGS);
    if (time / axis_least(&accuracy->steps) > MAX_STEPS)
        return REFUSE(diagnostic, "a step of %g would be taken more than %g times",
                      axis_least(&accuracy->steps), MAX_STEPS);
    return FG_OK;
}

static fg_status resolve_tolerances(Accuracy *accuracy, Plan *plan, Diagnostic *diagnostic) {
    Settings *settings = plan->settings;
    Axis *axis = &accuracy->tolerances;
    const char *one = settings_text(settings, OPTION_RTOL, NULL);
    if (one && settings_has(settings, OPTION_TOLERANCES))
        return REFUSE(diagnostic, "give either --rtol or --tolerances");
    TRY(axis_parse_values(axis, plan->arena,
                          one ? one : settings_text(settings, OPTION_TOLERANCES, "1e-3:1e-12:10"),
                          "--tolerances", diagnostic));
    if (axis->spacing == SPACING_LINEAR)
        axis->spacing = SPACING_LOG;
    axis->count = axis->count ? axis->count : USUAL_TOLERANCES;
    const Option *limits = &option_table[OPTION_RTOL];
    if (axis_least(axis) < limits->least || axis_greatest(axis) > limits->most ||
        axis->count > MAX_SETTINGS)
        return REFUSE(diagnostic, "--tolerances: give at most %d, each from %g to %g", MAX_SETTINGS,
                      limits->least, limits->most);
    if (settings_has(settings, OPTION_ATOL))
        accuracy->trials.atol = settings_number(settings, OPTION_ATOL, 0);
    return FG_OK;
}

static fg_status check(Plan *plan, Diagnostic *diagnostic) {
    static const Grid one_point = {.points = 1};
    Settings *settings = plan->settings;
    if (plan->model->kind == MODEL_MAP)
        return REFUSE(
            diagnostic,
            "accuracy compares solvers of differential equations, and this model is a map");
    if (settings_number(settings, OPTION_TRANSIENT, 0) != 0)
        return REFUSE(
            diagnostic,
            "--transient: errors build up from the initial value on, so accuracy discards nothing");
    Accuracy *accuracy = plan->state = NEW(plan->arena, Accuracy, 1);
    TRY(setup_adopt(plan, OPTION_TIME, diagnostic));
    TRY(setup_adopt(plan, OPTION_START, diagnostic));
    const double time = settings_number(settings, OPTION_TIME, 10),
                 start = settings_number(settings, OPTION_START, 0);
    if (fabs(start) > MAX_STEPS * time)
        return REFUSE(diagnostic, "--time %g is lost in round-off beside the time %g", time, start);
    accuracy->spec = (SystemSpec){
        plan->model,
        &one_point,
        {.horizon = time, .max_steps = settings_number(settings, OPTION_MAX_STEPS, 1e7)},
        .start = start,
        .dt = INFINITY,
        .bound = settings_number(settings, OPTION_BOUND, 1e300)};
    accuracy->trials.start = start;
    accuracy->trials.end = start + time;
    TRY(resolve_methods(accuracy, plan, diagnostic));
    TRY(resolve_steps(accuracy, plan, time, diagnostic));
    TRY(resolve_tolerances(accuracy, plan, diagnostic));
    Truth *truth = &accuracy->trials.truth;
    *truth = truth_new(plan->arena, plan->model, start + time);
    const Formula rules = model_rules(plan->arena, plan->model);
    accuracy->has_switches = switches_occur(plan->arena, plan->model, &rules);
    accuracy->needs_reference = !truth->is_exact || accuracy->has_switches ||
                                plan->model->resets.count > 0 ||
                                switches_occur(plan->arena, plan->model, &truth->exact);
    return accuracy->needs_reference
               ? FG_OK
               : truth_check_exact(truth, plan, start, start + time, diagnostic);
}

/* All solvers run on one engine, or their seconds could not be compared. */
static void build_systems(Accuracy *accuracy, Plan *plan) {
    const double worth_compiling = 2e6;
    double steps = 0;
    for (size_t i = 0; i < accuracy->steps.count; i++)
        steps += accuracy->spec.solver.horizon / axis_value(&accuracy->steps, i);
    Engine engine = (Engine)settings_choice(plan->settings, OPTION_ENGINE, ENGINE_AUTO);
    if (engine == ENGINE_AUTO)
        engine = steps > worth_compiling ? ENGINE_COMPILED : ENGINE_INTERPRETED;
    for (size_t i = 0; i < accuracy->methods.count; i++) {
        SystemSpec spec = accuracy->spec;
        spec.solver.method = accuracy->methods.items[i];
        spec.solver.blind = true;
        System *system = system_new(plan->arena, spec, 0);
        engine = kernels_build(system->kernels, engine, 0, plan->reporter);
        PUSH(plan->arena, accuracy->trials.systems, system);
        const Axis *axis =
            method_is_adaptive(spec.solver.method) ? &accuracy->tolerances : &accuracy->steps;
        for (size_t j = 0; j < axis->count; j++)
            PUSH(plan->arena, accuracy->trials.trials,
                 (Trial){.solver = i, .setting = axis_value(axis, j)});
    }
    plan->engine = engine_name(engine);
}

/* The step down to which every reference is confirmed: the finest of the usual ones. */
static double confirmed_step(const Accuracy *accuracy) {
    return ldexp(accuracy->spec.solver.horizon, -MAX_HALVINGS);
}

static fg_status find_reference(Accuracy *accuracy, Plan *plan, Diagnostic *diagnostic) {
    SystemSpec spec = accuracy->spec;
    TRY(method_find(&spec.solver.method, plan->arena, "auto", diagnostic));
    spec.solver.max_steps = 1e9;
    spec.solver.avoids_series = true; /* whose dense output is not in the stored form */
    spec.dt = spec.solver.horizon / 100;
    System *system = system_new(plan->arena, spec, 0);
    kernels_build(system->kernels, ENGINE_INTERPRETED, 0, plan->reporter);
    accuracy->reference = system;
    Truth *truth = &accuracy->trials.truth;
    const double end = accuracy->trials.end;
    const bool is_exact = truth->is_exact;
    bool replaced;
    TRY(truth_compute_reference(truth, plan, system, end, diagnostic));
    TRY(truth_confirm_reference(truth, &replaced, plan, system, end, confirmed_step(accuracy),
                                diagnostic));
    if (is_exact) {
        TRY(truth_compare_exact(truth, plan, diagnostic));
        truth->is_exact = true, truth->error = 0, truth->horizon = end;
    }
    return FG_OK;
}

/* A run that meets a feature which the reference has missed leaves it all at once. */
static bool leaves_suddenly(const Trial *trial, const Trials *trials) {
    const double steps_in_span =
        (trials->end - trials->start) / trial->setting / (HISTORY_POINTS - 1);
    double so_far = fmax(trial->local_error * steps_in_span, ROUND_OFF * trials->truth.size);
    for (size_t span = 1; span < HISTORY_POINTS; span++) {
        if (trial->history[span] > SUDDEN_GROWTH * so_far)
            return true;
        so_far = fmax(so_far, trial->history[span]);
    }
    return false;
}

/* The finest such step, if it is below the confirmed one; else infinite. */
static double doubtful_step(const Accuracy *accuracy) {
    const Trials *trials = &accuracy->trials;
    double step = INFINITY;
    for (size_t i = 0; i < trials->trials.count; i++) {
        const Trial *trial = &trials->trials.items[i];
        if (!method_is_adaptive(accuracy->methods.items[trial->solver]) &&
            trial->setting < confirmed_step(accuracy) && leaves_suddenly(trial, trials))
            step = fmin(step, trial->setting);
    }
    return step;
}

static fg_status sweep_trials(const Work *work, const Plan *plan, Diagnostic *diagnostic) {
    reporter_begin(plan->reporter, "running the solvers");
    return sweep_locally(work, plan->threads, plan->arena, plan->reporter, diagnostic);
}

static fg_status run_trials(Accuracy *accuracy, const Plan *plan, Diagnostic *diagnostic) {
    Trials *trials = &accuracy->trials;
    const Work work = trials_work(trials);
    TRY(sweep_trials(&work, plan, diagnostic));
    if (trials->atol * SWAMPED_SIZE > trials->truth.size && trials->truth.size > 0)
        reporter_warn(plan->reporter,
                      "--atol %g swamps a solution of size %.3g, so the adaptive solvers' errors "
                      "do not follow their tolerances",
                      trials->atol, trials->truth.size);
    const double step = trials->truth.is_exact ? (double)INFINITY : doubtful_step(accuracy);
    bool replaced = false;
    if (isfinite(step))
        TRY(truth_confirm_reference(&trials->truth, &replaced, plan, accuracy->reference,
                                    trials->end, step, diagnostic));
    return replaced ? sweep_trials(&work, plan, diagnostic) : FG_OK;
}

static fg_status prepare(Plan *plan, Diagnostic *diagnostic) {
    Accuracy *accuracy = plan->state;
    const Model *model = plan->model;
    Node *conserved = NEW(plan->arena, Node, model->conserved.count);
    for (size_t i = 0; i < model->conserved.count; i++)
        conserved[i] = model->conserved.items[i].value;
    accuracy->trials.conserved =
        formula_new(plan->arena, model->graph, conserved, model->conserved.count);
    if (accuracy->needs_reference)
        TRY(find_reference(accuracy, plan, diagnostic));
    reporter_begin(plan->reporter, "preparing the solvers");
    build_systems(accuracy, plan);
    TRY(run_trials(accuracy, plan, diagnostic));
    reporter_begin(plan->reporter, "fitting the errors");
    tables_describe(plan, accuracy);
    return FG_OK;
}

const Analysis accuracy_analysis = {
    .name = "accuracy",
    .purpose = "compare solvers' errors over step sizes",
    .examples = "feigen accuracy logistic-flow\n"
                "feigen accuracy logistic-flow --solver euler,rk4 --sweep dt=0.001:0.5:20:log\n"
                "feigen accuracy van-der-pol --solver dopri5,dop853 --tolerances 1e-4:1e-10:7",
    .options = OPTIONS_OF_MOTION | OPTION_BIT(TOLERANCES),
    .axis_points = 16,
    .check = check,
    .prepare = prepare,
    .summarise = accuracy_summarise,
    .draw = accuracy_draw};
