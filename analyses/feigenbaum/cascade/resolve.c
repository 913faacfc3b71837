#include "common/sampling.h"
#include "feigenbaum/cascade/job.h"
#include "model/query.h"

#include <math.h>

enum {
    MAX_VARIABLES = 64,
    MAX_VALUES = 50000, /* in the scan of the range */
    MAX_SCANNED_NUMBERS = 1 << 27,
    MAX_MAP_DECIMALS = 30,
    MAX_FLOW_DECIMALS = 5,
    MAX_LEVELS = 30, /* for a cascade from period 1 */
    USUAL_FLOW_LEVELS = 10,
    MIN_USUAL_LEVELS = 10,
    MAX_USUAL_LEVELS = 17, /* enough for the digits of a double */
    USUAL_WORK = 1 << 23   /* the last level's period times the cost of a step */
};

/* A step with its Jacobian, in multiplications. */
static double step_cost(const Plan *plan) {
    const Formula rules = model_rules(plan->arena, plan->model);
    const double n = (double)plan->model->variables.count;
    double cost = 2 * n * n * n;
    for (size_t i = 0; i < rules.length; i++) {
        const Op op = rules.steps[i].op;
        cost += op == OP_BINARY ? 100 : op == OP_UNARY ? 40 : op_arity(op) > 0 ? 3 : 0;
    }
    return cost;
}

static size_t usual_levels(const Plan *plan, const CascadeRequest *request) {
    if (plan->model->kind == MODEL_FLOW)
        return request->decimals ? MAX_LEVELS : USUAL_FLOW_LEVELS;
    if (request->decimals) /* n levels give about n^2 / 20 decimals */
        return 5 + (size_t)sqrt(22 * (double)request->decimals);
    const int affordable = ilogb(USUAL_WORK / (step_cost(plan) * (double)request->period));
    return (size_t)fmin(fmax(affordable, MIN_USUAL_LEVELS), MAX_USUAL_LEVELS);
}

static fg_status resolve_request(CascadeRequest *request, Plan *plan, Diagnostic *diagnostic) {
    Settings *settings = plan->settings;
    const bool is_map = plan->model->kind == MODEL_MAP;
    *request = (CascadeRequest){.from = plan->grid.axes[0].from,
                                .to = plan->grid.axes[0].to,
                                .period = settings_count(settings, OPTION_PERIOD, 1)};
    if (settings_has(settings, OPTION_DIGITS))
        request->decimals = settings_count(settings, OPTION_DIGITS, 0);
    if (request->decimals > (is_map ? MAX_MAP_DECIMALS : MAX_FLOW_DECIMALS))
        return REFUSE(
            diagnostic,
            "--digits %zu is out of reach: the limit for the cascade of a %s is %d. With no "
            "model, the constants come from the renormalisation equation",
            request->decimals, is_map ? "map" : "flow",
            is_map ? MAX_MAP_DECIMALS : MAX_FLOW_DECIMALS);
    const size_t most = MAX_LEVELS - (size_t)ilogb((double)request->period);
    const size_t usual = usual_levels(plan, request);
    /* A range may begin deep in the cascade, where the usual count of levels would take hours. */
    request->longest_period = (size_t)1 << MAX_LEVELS;
    if (settings_has(settings, OPTION_MAX_PERIOD) ||
        (!settings_has(settings, OPTION_LEVELS) && !request->decimals))
        request->longest_period =
            settings_count(settings, OPTION_MAX_PERIOD,
                           (size_t)fmin(ldexp((double)request->period, (int)usual - 1),
                                        option_table[OPTION_MAX_PERIOD].most));
    request->levels = settings_count(settings, OPTION_LEVELS, usual < most ? usual : most);
    if (request->levels > most)
        return REFUSE(diagnostic, "--levels %zu is out of reach: from period %zu the limit is %zu",
                      request->levels, request->period, most);
    return FG_OK;
}

static fg_status check_axis(const Plan *plan, Diagnostic *diagnostic) {
    const Axis *axis = &plan->grid.axes[0];
    if (plan->grid.axis_count != 1 || axis->spacing == SPACING_LIST)
        return REFUSE(
            diagnostic,
            "a cascade lies in the range of one parameter: give one --sweep NAME=FROM:TO");
    if (axis->slot != STEP_SLOT && axis->slot >= model_initial_slot(plan->model))
        return REFUSE(diagnostic,
                      "--sweep %s: that is an initial value, and a cascade needs a parameter",
                      axis->name);
    if (axis->count > MAX_VALUES)
        return REFUSE(diagnostic, "--sweep %s: the range is scanned at no more than %d values",
                      axis->name, MAX_VALUES);
    return FG_OK;
}

/* Shooting needs far tighter tolerances than a model's author will have chosen. */
static void tighten_tolerances(SolverChoice *solver, Settings *settings, const Settings *given) {
    const struct {
        OptionId option;
        double *value, usual;
    } tolerances[] = {{OPTION_RTOL, &solver->rtol, 1e-12}, {OPTION_ATOL, &solver->atol, 1e-14}};
    for (size_t i = 0; i < COUNT_OF(tolerances); i++) {
        if (settings_has(given, tolerances[i].option))
            continue;
        settings_clear(settings, tolerances[i].option);
        *tolerances[i].value = settings_number(settings, tolerances[i].option,
                                               fmin(*tolerances[i].value, tolerances[i].usual));
    }
    if (!settings_has(given, OPTION_ATOL) && !solver->scales_atol) {
        settings_record(settings, OPTION_SCALED, option_table[OPTION_ATOL].name);
        solver->scales_atol = true;
    }
}

static fg_status check_dynamics(const CascadeJob *job, const Plan *plan, Diagnostic *diagnostic) {
    const Model *model = plan->model;
    const size_t n = model->variables.count;
    if (model_is_forced(model) && model->kind == MODEL_MAP)
        return REFUSE(diagnostic, "the map depends on t, so it has no cycles to follow: make the "
                                  "phase of the drive a variable");
    if (model_is_forced(model) && job->setup.spec.sampling.kind != SAMPLING_STROBE)
        return REFUSE(diagnostic, "the equations depend on t, so a cycle must keep step with the "
                                  "drive: give its period with --strobe");
    const Method *method = job->setup.spec.solver.method;
    if (sampling_has_free_period(&job->setup.spec.sampling) && method->order < 4)
        return REFUSE(diagnostic,
                      "--solver %s is too coarse to find crossings by shooting: use rk4 or auto",
                      method->name);
    if (n > MAX_VARIABLES)
        return REFUSE(diagnostic, "the model has %zu variables, and the limit for a cascade is %d",
                      n, MAX_VARIABLES);
    const size_t most = MAX_SCANNED_NUMBERS / (2 * cascade_job_longest_period(job) * n);
    if (plan->grid.points > most)
        return REFUSE(diagnostic,
                      "--sweep: for --period %zu of this model, the limit is %zu values",
                      job->request.period, most);
    return scheme_check(model, method, n, diagnostic);
}

fg_status cascade_job_resolve(CascadeJob *job, Plan *plan, Diagnostic *diagnostic) {
    Settings *settings = plan->settings;
    const Settings *given = settings_copy(plan->arena, settings);
    if (settings_has(settings, OPTION_ORDER))
        return REFUSE(diagnostic, "--order is for the universal constants; a model's maximum has "
                                  "the order that its equations give it");
    TRY(check_axis(plan, diagnostic));
    TRY(resolve_request(&job->request, plan, diagnostic));
    if (plan->model->kind == MODEL_MAP && settings_has(settings, OPTION_TIME))
        return REFUSE(diagnostic, "--time has no use in the cascade of a map; --transient sets how "
                                  "long the scan of the range lets orbits settle");
    /* A model's own solver was chosen for drawing orbits, and may be far too coarse for shooting.
     */
    if (plan->model->kind == MODEL_FLOW && plan->grid.axes[0].slot != STEP_SLOT)
        settings_text(settings, OPTION_SOLVER, "auto");
    const SetupNeeds needs = {
        .iterations = 1, .sampling = SAMPLED_BY_DEFAULT, .needs_tangents = true};
    TRY(setup_resolve(&job->setup, plan, needs, diagnostic));
    SystemSpec *spec = &job->setup.spec;
    if (plan->model->kind == MODEL_MAP)
        settings_clear(settings, OPTION_TIME);
    else if (method_is_adaptive(spec->solver.method))
        tighten_tolerances(&spec->solver, settings, given);
    TRY(check_dynamics(job, plan, diagnostic));
    return sampling_observable(&job->shown, &job->shown_label, plan, &spec->sampling, NULL,
                               diagnostic);
}
