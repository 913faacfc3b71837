/* feigen feigenbaum: a model's period doublings and their limits, or the universal constants. */
#include "feigenbaum/cascade_job.h"
#include "feigenbaum/present.h"
#include "feigenbaum/record.h"

enum { USUAL_DECIMALS = 50 };

static fg_status check_universal(Plan *plan, Diagnostic *diagnostic) {
    for (OptionId option = 0; option_is_stored(option); option++)
        if (settings_has(plan->settings, option) && option != OPTION_DIGITS &&
            option != OPTION_ORDER)
            return REFUSE(diagnostic, "--%s needs a model", option_table[option].name);
    const double order = settings_number(plan->settings, OPTION_ORDER, 2);
    return universal_check(order, settings_count(plan->settings, OPTION_DIGITS, USUAL_DECIMALS),
                           diagnostic);
}

static fg_status prepare_universal(Plan *plan, Diagnostic *diagnostic) {
    const size_t decimals = settings_count(plan->settings, OPTION_DIGITS, USUAL_DECIMALS);
    Graph *graph = graph_new(plan->arena);
    Node order;
    TRY(model_constant(&order, graph, settings_text(plan->settings, OPTION_ORDER, NULL), "--order",
                       diagnostic));
    Universal universal;
    TRY(universal_solve(&universal, plan->arena, graph, order, decimals,
                        (Workforce){plan->threads, .reporter = plan->reporter}, diagnostic));
    record_universal(&plan->layout, &universal, decimals);
    return FG_OK;
}

static fg_status check(Plan *plan, Diagnostic *diagnostic) {
    if (!plan->model)
        return check_universal(plan, diagnostic);
    plan->state = NEW(plan->arena, CascadeJob, 1);
    return cascade_job_resolve(plan->state, plan, diagnostic);
}

static fg_status prepare(Plan *plan, Diagnostic *diagnostic) {
    const fg_status status = plan->model ? cascade_job_run(plan->state, plan, diagnostic)
                                         : prepare_universal(plan, diagnostic);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); /* the caller's thread may end with the job */
    return status;
}

const Analysis feigenbaum_analysis = {
    .name = "feigenbaum",
    .purpose = "solve a cascade of period doublings, or the universal constants",
    .examples =
        "feigen feigenbaum logistic\n"
        "feigen feigenbaum logistic --period 3\n"
        "feigen feigenbaum -e \"x(t+1) = r*sin(pi*x); par r=0.5; init x=0.3\" --sweep r=0.4:1\n"
        "feigen feigenbaum rossler --sweep c=2:4.5\n"
        "feigen feigenbaum --digits 1000\n"
        "feigen feigenbaum --order 4",
    .options = OPTIONS_OF_MOTION | OPTIONS_OF_SECTION | OPTION_BIT(VARIABLE) | OPTION_BIT(LEVELS) |
               OPTION_BIT(PERIOD) | OPTION_BIT(MAX_PERIOD) | OPTION_BIT(DIGITS) | OPTION_BIT(ORDER),
    .model_optional = true,
    .sweeps_by_default = true,
    .check = check,
    .prepare = prepare,
    .summarise = feigenbaum_summarise,
    .draw = feigenbaum_draw};
