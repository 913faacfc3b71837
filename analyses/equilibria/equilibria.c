/* feigen equilibria: fixed points and cycles with their stability, and their branches. */
#include "equilibria/equilibria.h"
#include "common/branches/request.h"
#include "common/branches/stored.h"
#include "common/setup.h"

static fg_status check(Plan *plan, Diagnostic *diagnostic) {
    BranchRequest *request;
    TRY(branch_request_resolve(&request, plan, "equilibria", diagnostic));
    plan->state = request;
    return FG_OK;
}

static fg_status prepare(Plan *plan, Diagnostic *diagnostic) {
    BranchRequest *request = plan->state;
    TRY(branch_request_solve(request, request->period, diagnostic));
    branch_request_record(request, NO_NODE);
    if (!request->axis)
        plot_curves_record(&plan->layout, &request->set);
    setup_describe_parameters(plan);
    const char *table =
        string_format(plan->arena, "branch %s%sstate stability eigenvalue_real eigenvalue_imag",
                      request->period > 1 ? "phase " : "", request->axis ? "parameter " : "");
    layout_attribute(&plan->layout, (Attribute){"table", .text = table});
    return FG_OK;
}

const Analysis equilibria_analysis = {
    .name = "equilibria",
    .purpose = "find fixed points and their stability, and follow them along a parameter",
    .examples = "feigen equilibria migration\n"
                "feigen equilibria henon --period 4\n"
                "feigen equilibria lorenz --sweep rho=0:30\n"
                "feigen equilibria -e \"x' = r + x - x^3; par r=0\" --sweep r=-1:1\n"
                "feigen equilibria hastings-powell --region x=0:1 --region y=0:1 --region z=0:20",
    .options = OPTION_BIT(SET) | OPTION_BIT(SWEEP) | OPTION_BIT(REGION) | OPTION_BIT(PERIOD),
    .axis_points = 400,
    .inference = INFER_FOR_ROOTS,
    .check = check,
    .prepare = prepare,
    .summarise = branch_set_summarise,
    .draw = equilibria_draw};
