#include "feigenbaum/cascade/starts.h"

#include "model/query.h"
#include "model/sizes.h"

enum { MAX_NAMED = 6 };

/* Of each size. No round numbers, which may be fixed points or lead to them. */
static const double SHARES[OTHER_STARTS] = {0.37, 0.037, -0.37};

bool starts_are_open(const Plan *plan) {
    const Model *model = plan->model;
    const StringList *given = &plan->settings->values[OPTION_SET];
    for (size_t i = 0; i < model->variables.count; i++) {
        if (!graph_is_constant(model->graph, model->variables.items[i].initial, 0))
            return false;
        for (size_t k = 0; k < given->count; k++) {
            const char *name = string_split(plan->arena, given->items[k], '=').items[0];
            if (string_equal(model_fold_name(plan->arena, name), model->variables.items[i].name))
                return false;
        }
    }
    return true;
}

const double *starts_other(const Plan *plan, size_t index) {
    const Model *model = plan->model;
    const Axis *axis = &plan->grid.axes[0];
    double *inputs = model_inputs(plan->arena, model);
    if (axis->slot != STEP_SLOT)
        inputs[axis->slot] = axis_value(axis, 2 * axis->count / 3); /* the middle may be 0 */
    const VariableSize *sizes = model_sizes(plan->arena, model, inputs);
    double *start = NEW(plan->arena, double, model->variables.count);
    for (size_t i = 0; i < model->variables.count; i++)
        if (!model->variables.items[i].is_discrete)
            start[i] = sizes[i].origin + SHARES[index] * sizes[i].size;
    return start;
}

const char *starts_describe(const Plan *plan, const double *start) {
    const Model *model = plan->model;
    Text text = text_new(plan->arena);
    text_printf(&text, "orbits from 0 lead to no doubling, so they were started at");
    for (size_t i = 0; i < size_min(model->variables.count, MAX_NAMED); i++)
        text_printf(&text, "%s %s=%.12g", i ? "," : "", model->variables.items[i].name, start[i]);
    if (model->variables.count > MAX_NAMED)
        text_printf(&text, " and so on");
    return text.chars;
}
