/* What a branch set leaves out, or takes for granted, in words. */
#include "common/branches/request.h"

#include "continuation/border.h"
#include "model/query.h"

static const char *const caveat_texts[] = {
    [INCOMPLETE_RARE_ROOTS] = "some were reached from one start only, so there may well be more; a "
                              "narrower --region searches more closely",
    [INCOMPLETE_CONTINUUM] =
        "some equilibria are not isolated, as when a quantity is conserved, and "
        "are only sampled; to follow them, use that quantity to remove a variable",
    [INCOMPLETE_TOO_MANY_BRANCHES] =
        "there are too many branches, or too long ones, to follow them all; "
        "narrow the sweep or the --region",
    [INCOMPLETE_ENDLESS] =
        "the equilibria seem to go on for ever, so the region was narrowed; give "
        "--region, or declare an angle with a line `#: angle NAME = PERIOD`",
    [INCOMPLETE_TOO_MANY_ROOTS] = "there are too many to keep them all; narrow the --region",
    [INCOMPLETE_PLATEAUS] =
        "in places the change is too small for a double to hold; those states are "
        "not counted as equilibria",
    [INCOMPLETE_STALLED] =
        "a branch could not be followed further, although the rule has no corner, jump or end "
        "there; that point is listed as a border, but may be a singularity",
    [INCOMPLETE_SINGULAR] =
        "some are left out, as their Jacobian is singular to round-off and no branch can be "
        "followed from them; a run at one value of the parameter lists them"};

/* Whether any point lies on the side of a reset's condition that it fires on entering. */
static bool passes_a_threshold(const BranchRequest *request) {
    const Model *model = &request->flow.model;
    const BranchList *branches = &request->set.branches;
    for (size_t b = 0; model->resets.count > 0 && b < branches->count; b++) {
        const Branch *branch = &branches->items[b];
        Problem *problem = branch->work->problem;
        for (size_t i = 0; i < branch->points.count; i++) {
            problem->find_sides(problem, branch->points.items[i].u, ON_BORDER, branch->work->sides);
            for (size_t r = 0; r < model->resets.count; r++)
                if (branch->work->sides[r] == model->resets.items[r].direction)
                    return true;
        }
    }
    return false;
}

const char *branch_request_caveats(const BranchRequest *request) {
    Arena *arena = request->plan->arena;
    const BetweenResets *flow = &request->flow;
    Text text = text_new(arena), held = text_new(arena);
    for (size_t i = 0; i < request->set.caveats.count; i++)
        text_add_item(&text, "\n", caveat_texts[request->set.caveats.items[i]]);
    if (request->may_miss_rests)
        text_add_item(&text, "\n",
                      "the flow may also rest on a jump of its rules, in a way that was not "
                      "searched for; `feigen period` shows where orbits settle");
    for (size_t i = 0; i < flow->held.count; i++)
        text_add_item(&held, ", ", flow->held.items[i]);
    if (held.length > 0)
        text_add_item(&text, "\n",
                      string_format(arena,
                                    "what only resets change is held at its starting value: %s",
                                    held.chars));
    if (flow->model.resets.count < flow->whole->resets.count && model_is_forced(flow->whole))
        text_add_item(&text, "\n",
                      "these are the equilibria between the resets that depend on the time t, "
                      "which may move the state off them");
    if (passes_a_threshold(request))
        text_add_item(&text, "\n",
                      "some equilibria lie beyond the threshold of a reset, so an orbit from the "
                      "other side is reset before it gets there");
    return text.chars;
}
