#include "equilibria/atlas.h"

#include "base/order.h"
#include "model/query.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_WORK 4e9      /* operations, for all the searches of one period */
#define INFINITY_FROM 1e6 /* times the largest value that any search has found */

enum {
    MAX_VARIABLES = 1000,
    MAX_PERIOD = 64,
    STARTS = 3000,
    STATIONS = 32,
    MAX_BRANCHES = 256,
    MIN_STEPS = 200,
    MAX_STEPS = 20000
};

static fg_status resolve_axis(Atlas *atlas, const char *subject, Diagnostic *diagnostic) {
    const Plan *plan = atlas->plan;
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
    for (size_t i = 0; i < plan->model->variables.count; i++) {
        const Variable *variable = &plan->model->variables.items[i];
        const Formula turn =
            formula_new(plan->arena, plan->model->graph, &variable->angle_period, 1);
        if (formula_reads(&turn, axis->slot, 1))
            return REFUSE(diagnostic, "%s: the period of the angle %s may not be swept", subject,
                          variable->name);
    }
    atlas->axis = axis;
    return FG_OK;
}

static fg_status resolve_region(Atlas *atlas, Diagnostic *diagnostic) {
    const Plan *plan = atlas->plan;
    const StringList *given = &plan->settings->values[OPTION_REGION];
    atlas->region = NEW(plan->arena, Interval, plan->model->variables.count);
    for (size_t i = 0; i < given->count; i++) {
        const char *text = given->items[i], *equals = strchr(text, '=');
        if (!equals)
            return REFUSE(diagnostic, "--region %s: write NAME=LOW:HIGH", text);
        const char *name = string_trim(plan->arena, text, (size_t)(equals - text));
        size_t variable;
        double range[2];
        TRY(model_find_variable(&variable, plan->model, name, "--region", diagnostic));
        TRY(settings_parse_range(range, plan->arena, equals + 1, "--region", diagnostic));
        if (atlas->region[variable].given)
            return REFUSE(diagnostic, "--region: %s is given twice", name);
        atlas->region[variable] = (Interval){range[0], range[1], true};
    }
    return FG_OK;
}

fg_status atlas_resolve(Atlas **resolved, Plan *plan, const char *subject, Diagnostic *diagnostic) {
    const Model *model = plan->model;
    Atlas *atlas = *resolved = NEW(plan->arena, Atlas, 1);
    *atlas = (Atlas){plan, .period = settings_count(plan->settings, OPTION_PERIOD, 1)};
    if (model_is_forced(model))
        return REFUSE(diagnostic,
                      "%s: the equations of %s depend on the time t, and equilibria are found only "
                      "for those that do not; `feigen period` finds the cycles of a driven system",
                      subject, model->name);
    if (model->variables.count > MAX_VARIABLES)
        return REFUSE(diagnostic, "%s: the limit is %d variables", subject, MAX_VARIABLES);
    if (atlas->period > 1 && model->kind == MODEL_FLOW)
        return REFUSE(diagnostic, "--period is for the cycles of a map, and this model is a flow; "
                                  "`feigen period` finds a flow's cycles");
    if (atlas->period > MAX_PERIOD)
        return REFUSE(diagnostic, "--period %zu: the limit for %s is %d", atlas->period, subject,
                      MAX_PERIOD);
    TRY(resolve_axis(atlas, subject, diagnostic));
    return resolve_region(atlas, diagnostic);
}

static void add_caveat(Atlas *atlas, const char *caveat) {
    for (size_t i = 0; i < atlas->caveats.count; i++)
        if (string_equal(atlas->caveats.items[i], caveat))
            return;
    PUSH(atlas->plan->arena, atlas->caveats, caveat);
}

static void add_lone_point(Atlas *atlas, Examiner *examiner, const Solution *root) {
    Branch branch = {.period = examiner->field->period};
    Equilibrium point = equilibrium_examine(examiner, root->u);
    point.freedom = root->freedom;
    atlas->has_continuum |= root->freedom > 0;
    PUSH(examiner->arena, branch.points, point);
    PUSH(examiner->arena, atlas->branches, branch);
}

static int by_state(const void *first, const void *second, void *count) {
    const double *a = ((const Solution *)first)->u, *b = ((const Solution *)second)->u;
    for (size_t j = 0; j < *(const size_t *)count; j++)
        if (fabs(a[j] - b[j]) > 1e-12 * fabs(a[j]))
            return a[j] < b[j] ? -1 : 1;
    return 0;
}

static fg_status find_roots(SolutionList *roots, Atlas *atlas, Search *search, Effort effort,
                            Diagnostic *diagnostic) {
    TRY(search_roots(roots, search, effort, diagnostic));
    if (roots->count > 1)
        qsort_r(roots->items, roots->count, sizeof *roots->items, by_state, &atlas->field->n);
    return FG_OK;
}

static size_t starts_for(const Field *field) {
    return STARTS * (field->period < 8 ? field->period : 8);
}

static fg_status explore_one_setting(Atlas *atlas, Examiner *examiner, Search *search,
                                     Diagnostic *diagnostic) {
    SolutionList roots;
    TRY(find_roots(&roots, atlas, search, (Effort){0, starts_for(atlas->field), MAX_WORK, 0, 1},
                   diagnostic));
    size_t rare = 0;
    for (size_t i = 0; i < roots.count; i++) {
        add_lone_point(atlas, examiner, &roots.items[i]);
        rare += roots.items[i].hits == 1;
    }
    if (rare)
        add_caveat(atlas, "some were reached from one start only, so there may well be more; a "
                          "narrower --region searches more closely");
    return FG_OK;
}

/* Steps are measured against the sizes that the equilibria have, whatever the initial values. */
static void adopt_scales(Tracer *tracer, const SolutionList *seeds) {
    Field *field = tracer->examiner->field;
    double *sizes = NEW(tracer->examiner->arena, double, seeds->count);
    for (size_t j = 0; j < field->n; j++) {
        size_t count = 0;
        for (size_t i = 0; i < seeds->count; i++)
            if (fabs(seeds->items[i].u[j]) > 1e-15 * field->scales[j])
                sizes[count++] = fabs(seeds->items[i].u[j]);
        numbers_sort(sizes, count);
        if (count > 0 && field->turns[j] == 0)
            field->scales[j] = sizes[count / 3];
        tracer->reach[j] = INFINITY_FROM * (count > 0 ? sizes[count - 1] : field->scales[j]);
    }
}

/* The stations avoid round values, at which models tend to be degenerate. */
static fg_status gather_seeds(SolutionList *seeds, Atlas *atlas, Examiner *examiner, Search *search,
                              Diagnostic *diagnostic) {
    for (size_t station = 0; station < STATIONS; station++) {
        const double place = 1.3e-4 + 0.99971 * (double)station / (STATIONS - 1);
        const Effort effort = {place, 2 * starts_for(atlas->field) / STATIONS, MAX_WORK / STATIONS,
                               0.5 * (double)station / STATIONS, 0.5 / STATIONS};
        SolutionList roots;
        TRY(find_roots(&roots, atlas, search, effort, diagnostic));
        for (size_t i = 0; i < roots.count; i++)
            if (roots.items[i].freedom == 0)
                PUSH(examiner->arena, *seeds, roots.items[i]);
            else
                add_lone_point(atlas, examiner, &roots.items[i]);
    }
    if (atlas->has_continuum)
        add_caveat(atlas,
                   "some equilibria are not isolated, as when a quantity is conserved, and "
                   "are only sampled; to follow them, use that quantity to remove a variable");
    return FG_OK;
}

static fg_status explore_sweep(Atlas *atlas, Examiner *examiner, Search *search,
                               Diagnostic *diagnostic) {
    SolutionList seeds = {0};
    TRY(gather_seeds(&seeds, atlas, examiner, search, diagnostic));
    const double steps = fmin(fmax((double)atlas->axis->count - 1, MIN_STEPS), MAX_STEPS);
    Tracer tracer = {examiner, search, 1 / steps,
                     .reach = NEW(examiner->arena, double, atlas->field->n)};
    adopt_scales(&tracer, &seeds);
    TRY(search_along_sweep(&seeds, search, (Effort){0, STARTS / 10, MAX_WORK / 10, .done = 0.5},
                           diagnostic));
    size_t switched = 0, followed = 0;
    for (; followed < seeds.count && tracer.branches.count < MAX_BRANCHES; followed++) {
        tracer.done = fmax(tracer.done, 0.5 + 0.5 * (double)followed / (double)seeds.count);
        if (search_contains(search, seeds.items[followed].u))
            TRY(branch_follow(&tracer, seeds.items[followed].u, diagnostic));
        for (; switched < tracer.specials.count; switched++)
            if (tracer.specials.items[switched].special == SPECIAL_BRANCH)
                branch_switch(&seeds, &tracer, &tracer.specials.items[switched]);
    }
    for (size_t i = 0; i < tracer.branches.count; i++)
        PUSH(examiner->arena, atlas->branches, tracer.branches.items[i]);
    if (tracer.cut_short || followed < seeds.count)
        add_caveat(atlas, "there are too many branches, or too long ones, to follow them all; "
                          "narrow the sweep or the --region");
    return FG_OK;
}

fg_status atlas_explore(Atlas *atlas, size_t period, Diagnostic *diagnostic) {
    const Plan *plan = atlas->plan;
    Field *field = atlas->field = field_new(plan->arena, plan->model, atlas->axis, period);
    for (size_t j = 0; j < field->n; j++) {
        Interval *interval = &atlas->region[j];
        if (!interval->given)
            *interval = search_usual_interval(field, j);
        else if (field->turns[j] == 0)
            field->scales[j] = fmin(field->scales[j], fmax(-interval->low, interval->high));
    }
    Examiner *examiner = examiner_new(plan->arena, field);
    atlas->newton = examiner->newton;
    Search search = {plan->arena, examiner->newton, atlas->region, .reporter = plan->reporter};
    TRY((atlas->axis ? explore_sweep : explore_one_setting)(atlas, examiner, &search, diagnostic));
    atlas->starts += search.starts;
    if (search.endless)
        add_caveat(atlas, "the equilibria seem to go on for ever, so the region was narrowed; give "
                          "--region, or declare an angle with a line `#: angle NAME = PERIOD`");
    if (search.overflowed)
        add_caveat(atlas, "there are too many to keep them all; narrow the --region");
    if (search.plateaus && atlas->branches.count == 0)
        add_caveat(atlas,
                   "in places the change is too small for a double to hold; those states are "
                   "not counted as equilibria");
    return FG_OK;
}
