#include "job/axes.h"

#include "model/query.h"

#include <float.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#define MAX_POINTS 1e10
#define SAFE_STEP 8.0 /* in units in the last place: rounding cannot close it */

static fg_status parse_list(Axis *axis, Arena *arena, const char *text, const char *origin,
                            Diagnostic *diagnostic) {
    const StringList items = string_split(arena, text, ',');
    double *values = NEW(arena, double, items.count);
    for (size_t i = 0; i < items.count; i++)
        TRY(settings_parse_number(&values[i], arena, items.items[i], origin, diagnostic));
    axis->spacing = SPACING_LIST;
    axis->count = items.count;
    axis->listed = values;
    axis->from = values[0];
    axis->to = values[items.count - 1];
    return FG_OK;
}

fg_status axis_parse_values(Axis *axis, Arena *arena, const char *text, const char *origin,
                            Diagnostic *diagnostic) {
    StringList parts = string_split(arena, text, ':');
    if (parts.count == 1)
        return parse_list(axis, arena, text, origin, diagnostic);
    const bool log = parts.count > 2 && strcasecmp(parts.items[parts.count - 1], "log") == 0;
    parts.count -= log;
    if (parts.count > 3)
        return REFUSE(diagnostic, "%s: '%s' is not FROM:TO, FROM:TO:COUNT or FROM:TO:COUNT:log",
                      origin, text);
    double numbers[3] = {0};
    for (size_t i = 0; i < parts.count; i++)
        TRY(settings_parse_number(&numbers[i], arena, parts.items[i], origin, diagnostic));
    const double from = numbers[0], to = numbers[1], count = numbers[2];
    if (parts.count == 3 && (count < 2 || count != floor(count)))
        return REFUSE(
            diagnostic,
            "%s: in FROM:TO:COUNT, the count %s must be a whole number of points, at least 2",
            origin, parts.items[2]);
    if (count > MAX_POINTS)
        return REFUSE(diagnostic, "%s: %g points are too many; the limit is %g", origin, count,
                      MAX_POINTS);
    if (from == to)
        return REFUSE(diagnostic, "%s: the range %s is empty; for one value write it alone", origin,
                      text);
    if (!isfinite((to - from) * MAX_POINTS))
        return REFUSE(diagnostic, "%s: the range %s is too wide for a double", origin, text);
    if (log && !(from > 0 && to > 0))
        return REFUSE(diagnostic, "%s: both ends of a log axis must be above zero", origin);
    axis->spacing = log ? SPACING_LOG : SPACING_LINEAR;
    axis->from = from, axis->to = to, axis->count = (size_t)count;
    return FG_OK;
}

/* `dt` is the solver's step unless the model has that name for something else. */
static fg_status parse_axis(Axis *axis, Plan *plan, const char *text, Diagnostic *diagnostic) {
    const char *equals = strchr(text, '=');
    if (!equals)
        return REFUSE(diagnostic, "--sweep %s: write NAME=FROM:TO[:COUNT[:log]] or NAME=A,B,C",
                      text);
    const char *name = string_trim(plan->arena, text, (size_t)(equals - text));
    *axis = (Axis){.name = model_fold_name(plan->arena, name)};
    if (model_find_setting(&axis->slot, plan->model, name, "--sweep", diagnostic) != FG_OK) {
        if (!string_equal(axis->name, "dt") || plan->model->kind == MODEL_MAP)
            return FG_REFUSED;
        axis->slot = STEP_SLOT;
    }
    const char *origin = string_format(plan->arena, "--sweep %s", axis->name);
    TRY(axis_parse_values(axis, plan->arena, equals + 1, origin, diagnostic));
    if (axis->slot == STEP_SLOT && axis_least(axis) <= 0)
        return REFUSE(diagnostic, "%s: every step must be above zero", origin);
    return FG_OK;
}

/* Fewer points on each axis, the more axes there are and the more a point costs. */
static size_t usual_count(const Plan *plan, const Analysis *analysis, size_t axis) {
    static const size_t maps[] = {2000, 500, 30}, flows[] = {500, 100, 10};
    const size_t axes = plan->grid.axis_count;
    if (analysis->axis_points)
        return axis == 0 ? analysis->axis_points : 4;
    return (plan->model->kind == MODEL_MAP ? maps : flows)[axes > 3 ? 2 : axes - 1];
}

/* Stores the count with the user's own words for the ends. */
static const char *with_count(Arena *arena, const char *text, const Axis *axis) {
    const StringList parts = string_split(arena, text, ':');
    return string_format(arena, "%s:%s:%zu%s", parts.items[0], parts.items[1], axis->count,
                         axis->spacing == SPACING_LOG ? ":log" : "");
}

/* Counts the runs of equal values. An axis whose least step is many units in the last place has
 * none, and so is not read. The exponents of a log axis have fewer digits than its values. */
static void warn_of_repeats(const Plan *plan, const Axis *axis) {
    const double size = fmax(fabs(axis->from), fabs(axis->to));
    const double digits_lost = axis->spacing == SPACING_LOG ? 1 + fabs(log(size)) : 1;
    const double last_place = fmax(DBL_EPSILON * size * digits_lost, DBL_TRUE_MIN);
    if (axis->spacing == SPACING_LIST ||
        fabs(axis->to - axis->from) > SAFE_STEP * last_place * (double)axis->count)
        return;
    size_t distinct = 1;
    double before = axis->from;
    for (size_t i = 1; i < axis->count; i++) {
        const double value = axis_value(axis, i);
        distinct += value != before;
        before = value;
    }
    if (distinct < axis->count)
        reporter_warn(plan->reporter,
                      "--sweep %s is finer than double precision: its %zu points have only %zu "
                      "distinct values. Widen it, or ask for fewer points",
                      axis->name, axis->count, distinct);
}

static fg_status fill_grid(Plan *plan, const Analysis *analysis, const bool *is_set,
                           Diagnostic *diagnostic) {
    StringList *sweeps = &plan->settings->values[OPTION_SWEEP];
    Grid *grid = &plan->grid;
    if (sweeps->count > MAX_AXES)
        return REFUSE(diagnostic, "--sweep: the limit is %d axes", MAX_AXES);
    grid->axis_count = sweeps->count;
    double points = 1;
    for (size_t i = 0; i < sweeps->count; i++) {
        Axis *axis = &grid->axes[i];
        TRY(parse_axis(axis, plan, sweeps->items[i], diagnostic));
        for (size_t j = 0; j < i; j++)
            if (grid->axes[j].slot == axis->slot)
                return REFUSE(diagnostic, "--sweep: %s is swept twice", axis->name);
        if (axis->slot != STEP_SLOT && is_set[axis->slot])
            reporter_warn(plan->reporter, "%s is swept, so --set has no effect on it", axis->name);
        if (axis->count == 0) {
            axis->count = usual_count(plan, analysis, i);
            sweeps->items[i] = with_count(plan->arena, sweeps->items[i], axis);
        }
        points *= (double)axis->count;
    }
    if (points > MAX_POINTS)
        return REFUSE(diagnostic, "--sweep: the grid has %g points; the limit is %g", points,
                      MAX_POINTS);
    grid->points = (size_t)points;
    for (size_t i = 0; i < grid->axis_count; i++)
        warn_of_repeats(plan, &grid->axes[i]);
    return FG_OK;
}

/* Setting a parameter that the model would sweep asks for that one value. */
static fg_status take_model_sweeps(Plan *plan, const bool *is_set, Diagnostic *diagnostic) {
    for (size_t i = 0; i < plan->model->defaults.count; i++) {
        const ModelDefault *suggestion = &plan->model->defaults.items[i];
        if (!string_equal(suggestion->option, "sweep"))
            continue;
        Axis axis;
        TRY(parse_axis(&axis, plan, suggestion->value, diagnostic));
        if (axis.slot == STEP_SLOT ? !settings_has(plan->settings, OPTION_DT) : !is_set[axis.slot])
            TRY(settings_give(plan->settings, OPTION_SWEEP, suggestion->value, diagnostic));
    }
    return FG_OK;
}

fg_status axes_resolve(Plan *plan, const Analysis *analysis, Diagnostic *diagnostic) {
    const StringList *assignments = &plan->settings->values[OPTION_SET];
    plan->grid.points = 1;
    if (!plan->model) {
        if (assignments->count || settings_has(plan->settings, OPTION_SWEEP))
            return REFUSE(diagnostic, "--set and --sweep need a model");
        return FG_OK;
    }
    bool *is_set = NEW(plan->arena, bool, model_slot_count(plan->model));
    for (size_t i = 0; i < assignments->count; i++) {
        size_t slot;
        TRY(model_assign(&slot, plan->model, assignments->items[i], diagnostic));
        is_set[slot] = true;
    }
    if (analysis->sweeps_by_default && !settings_has(plan->settings, OPTION_SWEEP))
        TRY(take_model_sweeps(plan, is_set, diagnostic));
    return fill_grid(plan, analysis, is_set, diagnostic);
}
