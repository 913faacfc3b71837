#include "bifurcation/branches.h"

#include "equilibria/record.h"

#include <math.h>

fg_status branches_check(Atlas **atlas, Plan *plan, Diagnostic *diagnostic) {
    const Settings *settings = plan->settings;
    *atlas = NULL;
    if (!settings_flag(settings, OPTION_BRANCHES)) {
        if (settings_has(settings, OPTION_PERIOD) || settings_has(settings, OPTION_REGION))
            return REFUSE(diagnostic, "--%s needs --branches",
                          settings_has(settings, OPTION_PERIOD) ? "period" : "region");
        return FG_OK;
    }
    if (plan->grid.axis_count == 0 || plan->grid.axes[0].spacing == SPACING_LIST)
        return REFUSE(diagnostic, "--branches needs a --sweep NAME=FROM:TO");
    return atlas_resolve(atlas, plan, "--branches", diagnostic);
}

fg_status branches_prepare(Atlas *atlas, Node observable, Diagnostic *diagnostic) {
    for (size_t period = 1; period <= atlas->period; period++)
        if (atlas->period % period == 0)
            TRY(atlas_explore(atlas, period, diagnostic));
    atlas_record(atlas, observable);
    return FG_OK;
}

fg_status branches_summarise(Summary *summary, const Result *result, Arena *arena,
                             Diagnostic *diagnostic) {
    return result_text_attribute(result, "swept")
               ? equilibria_summarise(summary, result, arena, diagnostic)
               : FG_OK;
}

void branches_overlay(Panel *panel, Drawing *drawing, double height) {
    if (!drawing_text(drawing, "swept", NULL))
        return;
    const StoredAtlas atlas = stored_atlas_open(drawing);
    Cursor *turns = cursor_open(drawing, "angle_period", 1);
    Ordinate ordinate = {cursor_open(drawing, "observed", 1), 1, 0, INFINITY};
    for (size_t j = 0; j < atlas.variables; j++)
        if (cursor_at(turns, j) > 0)
            ordinate.leap = fmin(cursor_at(turns, j), height) / 2;
    branches_draw(panel, &atlas, ordinate, true);
}
