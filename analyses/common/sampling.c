#include "common/sampling.h"

#include "common/angle_pilot.h"
#include "common/outcomes.h"
#include "model/query.h"
#include "model/turns.h"

#include <math.h>
#include <string.h>

static const OptionId sampling_options[] = {OPTION_SECTION, OPTION_STROBE, OPTION_MAXIMA,
                                            OPTION_RESETS};

static size_t count_given(const Settings *settings) {
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(sampling_options); i++)
        count += sampling_options[i] == OPTION_RESETS ? settings_flag(settings, OPTION_RESETS)
                                                      : settings_has(settings, sampling_options[i]);
    return count;
}

static bool reads(const Model *model, Node node, size_t first_slot, size_t count) {
    const Formula formula = formula_new(graph_arena(model->graph), model->graph, &node, 1);
    return formula_reads(&formula, first_slot, count);
}

static bool varies_in_time(const Model *model, Node node) {
    return reads(model, node, model_time_slot(model), 2 + model->variables.count);
}

bool sampling_reads_interval(const Model *model, Node node) {
    return reads(model, node, model_interval_slot(model), 1);
}

static fg_status resolve_resets(Sampling *sampling, const Plan *plan, Diagnostic *diagnostic) {
    if (plan->model->resets.count == 0)
        return REFUSE(
            diagnostic,
            "--resets: the model has none; a reset is a line such as: global 1 v-1 {v=0}");
    *sampling = (Sampling){SAMPLING_RESETS, .description = SAMPLED_AT_RESETS};
    return FG_OK;
}

static fg_status resolve_section(Sampling *sampling, Plan *plan, Diagnostic *diagnostic) {
    static const char *const ways[] = {"upward", "downward", "both ways"};
    Model *model = plan->model;
    const char *text = settings_text(plan->settings, OPTION_SECTION, NULL);
    const StringList sides = string_split(plan->arena, text, '=');
    if (sides.count > 2 || strpbrk(text, "<>"))
        return REFUSE(diagnostic,
                      "--section %s: write one equation, such as x=0; --direction gives the way",
                      text);
    const char *right = sides.count == 2 ? sides.items[1] : "0";
    TRY(model_expression(&sampling->left, model, sides.items[0], "--section", diagnostic));
    TRY(model_expression(&sampling->right, model, right, "--section", diagnostic));
    if (!varies_in_time(model, sampling->left) && !varies_in_time(model, sampling->right))
        return REFUSE(diagnostic, "--section %s: it names no variable, so it is never crossed",
                      text);
    sampling->kind = SAMPLING_SECTION;
    sampling->direction =
        (Direction)settings_choice(plan->settings, OPTION_DIRECTION, DIRECTION_UP);
    sampling->description = string_format(plan->arena, "section %s = %s, %s", sides.items[0], right,
                                          ways[sampling->direction]);
    sampling->subject = sides.items[0];
    return FG_OK;
}

double sampling_strobe_period(const Plan *plan, const Sampling *sampling) {
    double *inputs = model_inputs(plan->arena, plan->model), longest = -INFINITY;
    for (size_t end = 0; end < 2; end++) {
        for (size_t i = 0; i < plan->grid.axis_count; i++) {
            const Axis *axis = &plan->grid.axes[i];
            if (axis->slot != STEP_SLOT)
                inputs[axis->slot] = end ? axis_greatest(axis) : axis_least(axis);
        }
        const double period = formula_value(plan->model->graph, sampling->left, inputs);
        longest = isfinite(period) ? fmax(longest, period) : longest;
    }
    return longest;
}

static fg_status resolve_strobe(Sampling *sampling, Plan *plan, Diagnostic *diagnostic) {
    const char *text = settings_text(plan->settings, OPTION_STROBE, NULL);
    TRY(model_expression(&sampling->left, plan->model, text, "--strobe", diagnostic));
    if (varies_in_time(plan->model, sampling->left))
        return REFUSE(diagnostic, "--strobe %s: the period may name parameters only", text);
    if (!(sampling_strobe_period(plan, sampling) > 0))
        return REFUSE(diagnostic, "--strobe %s: the period must be above zero", text);
    sampling->kind = SAMPLING_STROBE;
    sampling->description = string_format(plan->arena, "strobe with period %s", text);
    return FG_OK;
}

static fg_status resolve_maxima(Sampling *sampling, Plan *plan, Diagnostic *diagnostic) {
    const Variable *variables = plan->model->variables.items;
    sampling->is_fallback = !settings_has(plan->settings, OPTION_MAXIMA);
    TRY(model_find_variable(&sampling->variable, plan->model,
                            settings_text(plan->settings, OPTION_MAXIMA, variables[0].name),
                            "--maxima", diagnostic));
    sampling->kind = SAMPLING_MAXIMA;
    sampling->subject = variables[sampling->variable].name;
    sampling->description = string_format(plan->arena, "maxima of %s", sampling->subject);
    return FG_OK;
}

static fg_status adopt_model_sampling(Plan *plan, SamplingUse use, Diagnostic *diagnostic) {
    if (use == SAMPLED_FOR_PHASE)
        return setup_adopt(plan, OPTION_STROBE, diagnostic);
    for (size_t i = 0; i < COUNT_OF(sampling_options) && !count_given(plan->settings); i++)
        TRY(setup_adopt(plan, sampling_options[i], diagnostic));
    return settings_has(plan->settings, OPTION_SECTION)
               ? setup_adopt(plan, OPTION_DIRECTION, diagnostic)
               : FG_OK;
}

fg_status sampling_resolve(Sampling *sampling, Plan *plan, SamplingUse use,
                           Diagnostic *diagnostic) {
    const Settings *settings = plan->settings;
    const size_t given = count_given(settings);
    if (given > 1)
        return REFUSE(diagnostic, "give only one of --section, --strobe, --maxima and --resets");
    const bool by_step =
        use == SAMPLED_BY_DEFAULT && !given && grid_axis_of(&plan->grid, STEP_SLOT);
    if (!given && !by_step && use != SAMPLED_IF_ASKED)
        TRY(adopt_model_sampling(plan, use, diagnostic));
    if (settings_has(settings, OPTION_DIRECTION) && !settings_has(settings, OPTION_SECTION))
        return REFUSE(diagnostic, "--direction needs a --section");
    if (by_step)
        *sampling = (Sampling){SAMPLING_STEP, .description = "every step of the solver"};
    else if (settings_has(settings, OPTION_STROBE))
        TRY(resolve_strobe(sampling, plan, diagnostic));
    else if (settings_flag(settings, OPTION_RESETS))
        TRY(resolve_resets(sampling, plan, diagnostic));
    else if (settings_has(settings, OPTION_SECTION))
        TRY(resolve_section(sampling, plan, diagnostic));
    else if (settings_has(settings, OPTION_MAXIMA) || use == SAMPLED_BY_DEFAULT)
        TRY(resolve_maxima(sampling, plan, diagnostic));
    if (use == SAMPLED_FOR_PHASE)
        *sampling = sampling->kind == SAMPLING_STROBE
                        ? (Sampling){SAMPLING_STROBE, .left = sampling->left}
                        : (Sampling){0};
    return FG_OK;
}

/* Neither an angle that rotates nor a variable that stays steady meanwhile has maxima. So another
 * variable serves, or else the angle's turns. */
fg_status sampling_suit_rotation(Setup *setup, Plan *plan, Diagnostic *diagnostic) {
    const Variable *variables = plan->model->variables.items;
    const size_t n = plan->model->variables.count;
    Sampling *sampling = &setup->spec.sampling;
    VariableMotion *motions = NEW(plan->arena, VariableMotion, n);
    size_t angle = 0;
    while (angle < n && !variables[angle].angle_period)
        angle++;
    if (sampling->is_fallback && angle < n && !model_is_forced(plan->model))
        TRY(angle_pilot_motions(motions, plan, setup, diagnostic));
    if (!motions[0].rotates && !motions[0].is_steady)
        return FG_OK;
    settings_clear(plan->settings, OPTION_MAXIMA);
    for (size_t i = 1; i < n; i++)
        if (!variables[i].angle_period && !variables[i].is_discrete && !motions[i].is_steady) {
            settings_record(plan->settings, OPTION_MAXIMA, variables[i].name);
            return resolve_maxima(sampling, plan, diagnostic);
        }
    while (!motions[angle].rotates)
        angle++;
    settings_record(plan->settings, OPTION_SECTION,
                    string_format(plan->arena, "%s=0", variables[angle].name));
    settings_choice(plan->settings, OPTION_DIRECTION, DIRECTION_BOTH);
    return resolve_section(sampling, plan, diagnostic);
}

static bool is_fixed_by(const Sampling *sampling, const Model *model, size_t variable) {
    const Node input = graph_input(model->graph, model_state_slot(model) + variable);
    return sampling->kind == SAMPLING_SECTION && sampling->left == input &&
           !varies_in_time(model, sampling->right);
}

static const char *usual_variable(const Plan *plan, const Sampling *sampling) {
    const Model *model = plan->model;
    const char *suggested = model_default(model, "variable"),
               *usual = model_default(model, "maxima");
    const bool own_maxima = sampling->kind == SAMPLING_MAXIMA &&
                            !(usual && string_equal(usual, sampling->subject) && suggested);
    if (own_maxima)
        return sampling->subject;
    /* At its resets the first variable is most often at its threshold. */
    const bool by_interval = model_default(model, "resets") != NULL;
    if (sampling->kind == SAMPLING_RESETS && !(suggested && by_interval))
        return "interval";
    if (sampling->kind != SAMPLING_RESETS && by_interval)
        suggested = NULL;
    if (suggested && !(sampling->subject && sampling->kind == SAMPLING_SECTION &&
                       string_equal(suggested, sampling->subject)))
        return suggested;
    return model->variables.items[model->variables.count > 1 && is_fixed_by(sampling, model, 0)]
        .name;
}

/* An inferred angle is centred on the range. One of two turns or more asks for it as it is. */
static Node wrapped_angle(const Plan *plan, size_t index, const double *range) {
    const Model *model = plan->model;
    Graph *g = model->graph;
    const Variable *angle = &model->variables.items[index];
    const Node period = angle->angle_period;
    if (!angle->is_inferred_angle)
        return turns_wrapped(
            model, index,
            range ? graph_constant(g, range[0])
                  : graph_op2(g, OP_MUL, graph_constant(g, angle_start(model->kind, 1)), period));
    if (!range || !angle->is_reduced ||
        range[1] - range[0] >= 2 * formula_value(g, period, model_inputs(plan->arena, model)))
        return graph_input(g, model_state_slot(model) + index);
    return turns_wrapped(model, index,
                         graph_op2(g, OP_SUB, graph_constant(g, range[0] / 2 + range[1] / 2),
                                   graph_op2(g, OP_MUL, graph_constant(g, 0.5), period)));
}

fg_status sampling_observable(Node *node, const char **label, Plan *plan, const Sampling *sampling,
                              const double *range, Diagnostic *diagnostic) {
    Model *model = plan->model;
    *label = settings_text(plan->settings, OPTION_VARIABLE, usual_variable(plan, sampling));
    TRY(model_observable(node, model, *label, "--variable", diagnostic));
    if (!varies_in_time(model, *node))
        return REFUSE(diagnostic, "--variable %s: that is not a variable of the model", *label);
    for (size_t i = 0; i < model->variables.count; i++)
        if (model->variables.items[i].angle_period &&
            *node == graph_input(model->graph, model_state_slot(model) + i))
            *node = wrapped_angle(plan, i, range && !isnan(range[0]) ? range : NULL);
    return FG_OK;
}

Column coverage_column(GridSweep *sweep, Plan *plan) {
    static const char *const ends[] = {"low", "high"};
    const char *subject = sweep->system->spec.sampling.subject;
    if (!subject)
        return (Column){0};
    layout_attribute(&plan->layout, (Attribute){"covered_by", .text = subject});
    const DimensionId end = layout_dimension(
        &plan->layout, (Dimension){"end", "the ends of a range", 2, .labels = ends});
    return grid_sweep_column(sweep, (Dataset){"covered", "the range of the sampled quantity",
                                              ELEMENT_F64, 1, .dimensions = {end}});
}

void coverage_store(const BlockOutput *output, Column column, Row *covered) {
    if (!column.cells)
        return;
    double *cells = block_output_cells(output, column);
    for (size_t lane = 0; lane < output->block->lanes; lane++) {
        const double low = covered[0][lane], high = covered[1][lane];
        double *pair = cells + 2 * block_output_index(output, lane);
        pair[0] = low <= high ? low : (double)NAN;
        pair[1] = low <= high ? high : (double)NAN;
    }
}
