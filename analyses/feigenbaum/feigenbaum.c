/* feigen feigenbaum: a model's period doublings and their limits, or the universal constants. */
#include "feigenbaum/feigenbaum.h"
#include "feigenbaum/cascade/job.h"

static fg_status check(Plan *plan, Diagnostic *diagnostic) {
    if (!plan->model)
        return universal_job_check(plan, diagnostic);
    plan->state = NEW(plan->arena, CascadeJob, 1);
    return cascade_job_resolve(plan->state, plan, diagnostic);
}

static fg_status prepare(Plan *plan, Diagnostic *diagnostic) {
    const fg_status status = plan->model ? cascade_job_run(plan->state, plan, diagnostic)
                                         : universal_job_run(plan, diagnostic);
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
    .inference = INFER_FOR_CASCADE,
    .check = check,
    .prepare = prepare,
    .summarise = feigenbaum_summarise,
    .draw = feigenbaum_draw};
