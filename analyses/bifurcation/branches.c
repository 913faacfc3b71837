#include "bifurcation/branches.h"

#include "common/branches/draw.h"
#include "common/branches/record.h"
#include "common/branches/summary.h"

#include <math.h>

fg_status branches_check(BranchRequest **request, Plan *plan, Diagnostic *diagnostic) {
    const Settings *settings = plan->settings;
    *request = NULL;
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

fg_status branches_prepare(BranchRequest *request, Node observable, Diagnostic *diagnostic) {
    for (size_t period = 1; period <= request->period; period++)
        if (request->period % period == 0)
            TRY(branch_request_solve(request, period, diagnostic));
    branch_request_record(request, observable);
    return FG_OK;
}

fg_status branches_summarise(Summary *summary, const Result *result, Arena *arena,
                             Diagnostic *diagnostic) {
    return result_text_attribute(result, "swept")
               ? branch_set_summarise(summary, result, arena, diagnostic)
               : FG_OK;
}

void branches_overlay(Panel *panel, Drawing *drawing, double height) {
    if (!drawing_text(drawing, "swept", NULL))
        return;
    const StoredBranches set = stored_branches_open(drawing);
    Cursor *turns = cursor_open(drawing, "angle_period", 1);
    Ordinate ordinate = {cursor_open(drawing, "observed", 1), 1, 0, INFINITY};
    for (size_t j = 0; j < set.variables; j++)
        if (cursor_at(turns, j) > 0)
            ordinate.max_jump = fmin(cursor_at(turns, j), height) / 2;
    branches_draw(panel, &set, ordinate, true);
}
