/* feigen equilibria: fixed points and cycles with their stability, and their branches. */
#include "common/setup.h"
#include "equilibria/present.h"
#include "equilibria/record.h"

static fg_status check(Plan *plan, Diagnostic *diagnostic) {
    Atlas *atlas;
    TRY(atlas_resolve(&atlas, plan, "equilibria", diagnostic));
    plan->state = atlas;
    return FG_OK;
}

static fg_status prepare(Plan *plan, Diagnostic *diagnostic) {
    Atlas *atlas = plan->state;
    TRY(atlas_explore(atlas, atlas->period, diagnostic));
    atlas_record(atlas, NO_NODE);
    if (!atlas->axis)
        atlas_record_backdrop(atlas);
    setup_describe_parameters(plan);
    const char *table =
        string_format(plan->arena, "branch %s%sstate stability eigenvalue_real eigenvalue_imag",
                      atlas->period > 1 ? "phase " : "", atlas->axis ? "parameter " : "");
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
    .check = check,
    .prepare = prepare,
    .summarise = equilibria_summarise,
    .draw = equilibria_draw};
