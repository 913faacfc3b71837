#include "common/branches/request.h"

#include "continuation/problems/equilibrium.h"
#include "model/query.h"

#include <string.h>

enum { MAX_VARIABLES = 1000, MAX_PERIOD = 64 };

static fg_status resolve_axis(BranchRequest *request, const char *subject, Diagnostic *diagnostic) {
    const Plan *plan = request->plan;
    if (plan->grid.axis_count == 0)
        return FG_OK;
    const Axis *swept = &plan->grid.axes[0];
    if (plan->grid.axis_count > 1)
        return REFUSE(diagnostic, "%s: branches are followed along one --sweep; --set the others",
                      subject);
    if (swept->slot >= model_initial_slot(plan->model))
        return REFUSE(diagnostic, "%s: equilibria do not depend on %s; sweep a parameter", subject,
                      swept->slot == STEP_SLOT ? "the solver's step" : "an initial value");
    Axis *axis = NEW(plan->arena, Axis, 1);
    *axis =
        (Axis){swept->name,          swept->slot, swept->spacing, swept->count, axis_least(swept),
               axis_greatest(swept), NULL};
    if (axis->from == axis->to)
        return REFUSE(diagnostic, "%s: --sweep %s has one value; give it with --set", subject,
                      axis->name);
    for (size_t i = 0; i < request->flow.model.variables.count; i++) {
        const Variable *variable = &request->flow.model.variables.items[i];
        const Formula turn =
            formula_new(plan->arena, plan->model->graph, &variable->angle_period, 1);
        if (formula_reads(&turn, axis->slot, 1))
            return REFUSE(diagnostic, "%s: the period of the angle %s may not be swept", subject,
                          variable->name);
    }
    request->axis = axis;
    request->set.sweep_points = axis->count;
    return FG_OK;
}

static fg_status resolve_region(BranchRequest *request, Diagnostic *diagnostic) {
    const Plan *plan = request->plan;
    const StringList *given = &plan->settings->values[OPTION_REGION];
    VariableRange *region = request->set.region =
        NEW(plan->arena, VariableRange, request->flow.model.variables.count);
    for (size_t i = 0; i < given->count; i++) {
        const char *text = given->items[i], *equals = strchr(text, '=');
        if (!equals)
            return REFUSE(diagnostic, "--region %s: write NAME=LOW:HIGH", text);
        const char *name = string_trim(plan->arena, text, (size_t)(equals - text));
        size_t variable;
        double range[2];
        TRY(model_find_variable(&variable, &request->flow.model, name, "--region", diagnostic));
        TRY(settings_parse_range(range, plan->arena, equals + 1, "--region", diagnostic));
        if (region[variable].given)
            return REFUSE(diagnostic, "--region: %s is given twice", name);
        region[variable] = (VariableRange){range[0], range[1], true};
    }
    return FG_OK;
}

fg_status branch_request_resolve(BranchRequest **resolved, Plan *plan, const char *subject,
                                 Diagnostic *diagnostic) {
    BranchRequest *request = *resolved = NEW(plan->arena, BranchRequest, 1);
    *request = (BranchRequest){plan, .period = settings_count(plan->settings, OPTION_PERIOD, 1),
                               .set = {plan->arena, .reporter = plan->reporter},
                               .flow = between_resets(plan->arena, plan->model)};
    const Model *model = &request->flow.model;
    if (model->variables.count == 0)
        return REFUSE(
            diagnostic,
            "%s: only resets change the variables of %s, so every state is at rest between them",
            subject, model->name);
    if (model_is_forced(model))
        return REFUSE(diagnostic,
                      "%s: the equations of %s depend on the time t, and equilibria are found only "
                      "for those that do not; `feigen period` finds the cycles of a driven system",
                      subject, model->name);
    if (model->variables.count > MAX_VARIABLES)
        return REFUSE(diagnostic, "%s: the limit is %d variables", subject, MAX_VARIABLES);
    if (request->period > 1 && model->kind == MODEL_FLOW)
        return REFUSE(diagnostic, "--period is for the cycles of a map, and this model is a flow; "
                                  "`feigen period` finds a flow's cycles");
    if (request->period > MAX_PERIOD)
        return REFUSE(diagnostic, "--period %zu: the limit for %s is %d", request->period, subject,
                      MAX_PERIOD);
    TRY(resolve_axis(request, subject, diagnostic));
    return resolve_region(request, diagnostic);
}

fg_status branch_request_solve(BranchRequest *request, size_t period, Diagnostic *diagnostic) {
    Arena *arena = request->plan->arena;
    const Model *model = &request->flow.model;
    reporter_begin(request->plan->reporter, "preparing the model");
    const SlidingFlows sliding = sliding_flows(arena, model);
    request->may_miss_rests = !sliding.is_complete;
    for (size_t i = 0; i < sliding.flows.count; i++) {
        Problem *problem =
            equilibrium_problem_sliding(arena, model, request->axis, &sliding.flows.items[i]);
        TRY(branch_set_add(&request->set, problem, diagnostic));
        request->set.prior = request->set.branches.count;
    }
    Problem *problem = equilibrium_problem_new(arena, model, request->axis, period);
    return branch_set_add(&request->set, problem, diagnostic);
}
