#include "job/inference.h"

#include "model/angles.h"
#include "model/clocks.h"
#include "model/drive.h"
#include "model/expression_text.h"
#include "model/monomial.h"
#include "model/query.h"
#include "model/turns.h"

#include <string.h>

enum { MAX_NAMED = 4 }; /* variables of one kind in the summary */

/* A strobe that slips by less than this share of itself keeps step for a whole run. */
#define STROBE_SLACK 1e-9

typedef struct {
    Plan *plan;
    InferenceUse use;
    Text notes;
} Inference;

static bool needs_returns(InferenceUse use) {
    return use == INFER_FOR_RETURNS || use == INFER_FOR_CASCADE;
}

static bool is_asked_for(const Plan *plan, OptionId option) {
    return option == OPTION_RESETS ? settings_flag(plan->settings, option)
                                   : settings_has(plan->settings, option);
}

/* The job's way to sample a flow, or else the model's; OPTION_COUNT if neither has one. */
static OptionId chosen_sampling(const Plan *plan) {
    static const OptionId options[] = {OPTION_SECTION, OPTION_STROBE, OPTION_MAXIMA, OPTION_RESETS};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (is_asked_for(plan, options[i]))
            return options[i];
    for (size_t i = 0; i < COUNT_OF(options); i++)
        if (model_default(plan->model, option_table[options[i]].name))
            return options[i];
    return OPTION_COUNT;
}

static bool has_free_sampling(const Plan *plan) {
    return chosen_sampling(plan) == OPTION_COUNT && !grid_axis_of(&plan->grid, STEP_SLOT) &&
           !plan->model->refuses_strobe;
}

/* As an expression, or as a number if it is the same all over the grid; or else NULL. */
static const char *period_text(const Plan *plan, const ParameterSpace *space, Node period) {
    double range[2];
    parameter_space_range(range, space, period);
    if (range[0] < 0)
        period = range[1] < 0 ? monomial_scaled(space->graph, period, -1)
                              : graph_op1(space->graph, OP_ABS, period);
    const char *text = expression_text(plan->arena, plan->model, period);
    if (range[0] != range[1])
        return isnan(range[0]) ? NULL : text;
    if (range[0] == 0 || !isfinite(range[0]))
        return NULL;
    return text ? text : string_clone(plan->arena, number_text(fabs(range[0])).chars);
}

static const char *or_unnamed(const char *period) {
    return period ? period : "that varies";
}

/* Adds "x, y and 3 more: WHAT" to the notes. */
static void note_variables(Inference *inference, StringList names, const char *one,
                           const char *many) {
    if (names.count == 0)
        return;
    Text note = text_new(inference->plan->arena);
    for (size_t i = 0; i < size_min(names.count, MAX_NAMED); i++)
        text_add_item(&note, i + 1 == names.count ? " and " : ", ", names.items[i]);
    if (names.count > MAX_NAMED)
        text_printf(&note, " and %zu more", names.count - MAX_NAMED);
    text_printf(&note, " %s", names.count == 1 ? one : many);
    text_add_item(&inference->notes, "; ", note.chars);
}

/* The model with the time for its clocks, and its grid; the plan's own if it has none. */
static fg_status write_with_time(Model **driven, Grid *grid, StringList *clocks, Plan *plan,
                                 Diagnostic *diagnostic) {
    Model *model = *driven = plan->model;
    *grid = plan->grid;
    TRY(setup_adopt(plan, OPTION_START, diagnostic));
    const ParameterSpace space = parameter_space(plan->arena, model, grid);
    const Node *values =
        clocks_find(plan->arena, model, &space, plan->settings->numbers[OPTION_START]);
    for (size_t i = 0; values && i < model->variables.count; i++)
        if (values[i])
            PUSH(plan->arena, *clocks, model->variables.items[i].name);
    if (values)
        *driven = clocks_replace(plan->arena, model, values, grid);
    return FG_OK;
}

/* Returns that the state decides, such as those to a section, need the clock as a variable. */
static bool replaces_clocks(const Inference *inference, bool strobes) {
    const Plan *plan = inference->plan;
    if (inference->use == INFER_FOR_EXPONENTS)
        return true;
    if (!needs_returns(inference->use) || settings_flag(plan->settings, OPTION_BRANCHES))
        return false;
    return plan->model->kind == MODEL_MAP ? inference->use == INFER_FOR_RETURNS
                                          : strobes || chosen_sampling(plan) == OPTION_STROBE;
}

/* A strobe that cannot be read is left for the analysis to refuse. */
static void check_strobe(const Plan *plan, Model *driven, const ParameterSpace *space,
                         Node period) {
    const char *given = settings_has(plan->settings, OPTION_STROBE)
                            ? settings_text(plan->settings, OPTION_STROBE, NULL)
                            : model_default(driven, "strobe");
    Node strobe;
    Diagnostic ignored;
    if (model_expression(&strobe, driven, given, "--strobe", &ignored) != FG_OK ||
        !model_is_fixed(driven, strobe))
        return;
    Graph *g = driven->graph;
    const Node ratio = graph_op2(g, OP_DIV, strobe, period);
    const Node whole = graph_op1(g, OP_FLOOR, graph_op2(g, OP_ADD, ratio, graph_constant(g, 0.5)));
    double slip[2];
    parameter_space_range(slip, space, graph_op2(g, OP_DIV, whole, ratio));
    const char *text = period_text(plan, space, period);
    if (text && (slip[0] < 1 - STROBE_SLACK || slip[1] > 1 + STROBE_SLACK))
        reporter_warn(
            plan->reporter,
            "the strobe %s is no multiple of the drive's period, so it meets the drive at "
            "changing phases; --strobe '%s' keeps step",
            given, text);
}

static const char *why_no_strobe(const Plan *plan, const ParameterSpace *space, Drive drive) {
    if (drive.kind == DRIVE_INCOMMENSURATE)
        return string_format(plan->arena,
                             "the drive's periods %s and %s have no simple, fixed ratio",
                             or_unnamed(period_text(plan, space, drive.period)),
                             or_unnamed(period_text(plan, space, drive.other)));
    return drive.kind == DRIVE_APERIODIC
               ? "the time enters other than through sin, cos, tan or mod of a multiple of it"
               : "the drive's period is not finite, or is too involved to write out";
}

static fg_status infer_drive(Inference *inference, Diagnostic *diagnostic) {
    Plan *plan = inference->plan;
    Model *driven;
    Grid grid;
    StringList clocks = {0};
    TRY(write_with_time(&driven, &grid, &clocks, plan, diagnostic));
    const ParameterSpace space = parameter_space(plan->arena, driven, &grid);
    const Drive drive = driven->kind == MODEL_FLOW ? drive_find(driven, &space) : (Drive){0};
    const bool wants_strobe =
        drive.kind != DRIVE_NONE && has_free_sampling(plan) &&
        (needs_returns(inference->use) || settings_has(plan->settings, OPTION_FOLLOW));
    /* Exponents need no strobe, but the drive sets their pace. */
    const bool sets_pace = inference->use == INFER_FOR_EXPONENTS && has_free_sampling(plan) &&
                           drive.kind == DRIVE_PERIODIC;
    const char *strobe = (wants_strobe || sets_pace) && drive_has_period(drive)
                             ? period_text(plan, &space, drive.period)
                             : NULL;
    if (drive.kind == DRIVE_PERIODIC && chosen_sampling(plan) == OPTION_STROBE)
        check_strobe(plan, driven, &space, drive.period);
    if (replaces_clocks(inference, strobe != NULL)) {
        plan->model = driven;
        plan->grid = grid;
        note_variables(inference, clocks, "is a clock", "are clocks");
    }
    if (strobe) {
        settings_record(plan->settings, OPTION_STROBE, strobe);
        text_add_item(&inference->notes, "; ",
                      string_format(plan->arena, "the drive has period %s", strobe));
    } else if (wants_strobe) {
        reporter_warn(plan->reporter, "no strobe is inferred: %s",
                      why_no_strobe(plan, &space, drive));
    }
    return FG_OK;
}

/* A region may span several turns, and then each of its roots is wanted. */
static void exclude_region(bool *may_infer, const Plan *plan, const char *region) {
    size_t variable;
    Diagnostic ignored;
    if (model_find_variable(&variable, plan->model,
                            string_trim(plan->arena, region, strcspn(region, "=")), "",
                            &ignored) == FG_OK)
        may_infer[variable] = false;
}

/* A map's trajectory is wanted as it is written, so nothing would be gained there. */
static bool *inferable_variables(const Inference *inference, bool finds_roots) {
    const Plan *plan = inference->plan;
    const Model *model = plan->model;
    bool *may_infer = NEW(plan->arena, bool, model->variables.count);
    for (size_t i = 0; i < model->variables.count; i++)
        may_infer[i] = !model->variables.items[i].refuses_angle &&
                       !model->variables.items[i].is_discrete &&
                       !(inference->use == INFER_FOR_TRAJECTORY && model->kind == MODEL_MAP);
    const StringList *regions = &plan->settings->values[OPTION_REGION];
    for (size_t i = 0; i < regions->count; i++)
        exclude_region(may_infer, plan, regions->items[i]);
    for (size_t i = 0; finds_roots && i < model->defaults.count; i++)
        if (string_equal(model->defaults.items[i].option, "region"))
            exclude_region(may_infer, plan, model->defaults.items[i].value);
    return may_infer;
}

static bool is_reset(const Model *model, size_t variable) {
    for (size_t r = 0; r < model->resets.count; r++)
        for (size_t i = 0; i < model->resets.items[r].actions.count; i++)
            if (model->resets.items[r].actions.items[i].variable == variable)
                return true;
    return false;
}

/* One note for each run of angles with the same period. */
static void report_angles(Inference *inference, const ParameterSpace *space) {
    const Plan *plan = inference->plan;
    const Model *model = plan->model;
    const Variable *variables = model->variables.items;
    bool warned = false;
    for (size_t i = 0, notes = 0, end; i < model->variables.count; i = end) {
        StringList names = {0};
        for (end = i; end < model->variables.count &&
                      (end == i || !variables[end].is_inferred_angle ||
                       variables[end].angle_period == variables[i].angle_period) &&
                      variables[i].is_inferred_angle;
             end++)
            if (variables[end].is_inferred_angle)
                PUSH(plan->arena, names, variables[end].name);
        end = size_max(end, i + 1);
        if (names.count == 0 || ++notes > MAX_NAMED)
            continue;
        const char *period = or_unnamed(period_text(plan, space, variables[i].angle_period));
        note_variables(inference, names,
                       string_format(plan->arena, "is an angle of period %s", period),
                       string_format(plan->arena, "are angles of period %s", period));
    }
    for (size_t i = 0; i < model->variables.count && !warned; i++) {
        warned = variables[i].angle_period && !variables[i].is_reduced && !is_reset(model, i) &&
                 !angle_is_remainder(model, i);
        if (warned)
            reporter_warn(
                plan->reporter,
                "%s is declared an angle, but a whole turn of it changes the equations, so "
                "they read it unreduced; write mod(..., PERIOD) where they should not",
                variables[i].name);
    }
}

static void infer_angles(Inference *inference) {
    Plan *plan = inference->plan;
    Model *model = plan->model;
    const ParameterSpace space = parameter_space(plan->arena, model, &plan->grid);
    const bool finds_roots =
        inference->use == INFER_FOR_ROOTS || settings_flag(plan->settings, OPTION_BRANCHES);
    angles_find(model, &space, inferable_variables(inference, finds_roots), finds_roots);
    model->free_turns = inference->use == INFER_FOR_TRAJECTORY ? LONG_SPIN : 1;
    report_angles(inference, &space);
    for (size_t i = 0; model->kind == MODEL_MAP && i < model->variables.count; i++) {
        Variable *variable = &model->variables.items[i];
        /* To Newton's method, a remainder's jump would be a border. */
        if (inference->use == INFER_FOR_ROOTS && variable->is_reduced)
            variable->rule =
                angle_lifted_rule(model, &space, variable->rule, variable->angle_period);
        variable->is_reduced &= !angle_is_remainder(model, i);
    }
}

fg_status inference_apply(Plan *plan, InferenceUse use, Diagnostic *diagnostic) {
    if (!plan->model || use == INFER_NOTHING)
        return FG_OK;
    Inference inference = {plan, use, text_new(plan->arena)};
    if (use != INFER_FOR_ROOTS)
        TRY(infer_drive(&inference, diagnostic));
    infer_angles(&inference);
    if (inference.notes.length > 0)
        layout_attribute(&plan->layout, (Attribute){"inferred", .text = inference.notes.chars});
    if (inference.notes.length > 0 || model_reduces_angles(plan->model))
        settings_record(plan->settings, OPTION_INFER, "yes");
    return FG_OK;
}
