#include "job/run.h"

#include "figure/figure.h"

#include <string.h>
#include <strings.h>
#include <unistd.h>

#define MAX_RESULT_BYTES 1e12

const char *job_stem(Arena *arena, const char *path) {
    const char *const endings[] = {".h5", ".hdf5", ".nc"};
    const size_t length = strlen(path);
    for (size_t i = 0; i < COUNT_OF(endings); i++) {
        const size_t ending = strlen(endings[i]);
        if (length > ending && strcasecmp(path + length - ending, endings[i]) == 0)
            return string_copy(arena, path, length - ending);
    }
    return path;
}

static FigureFormat figure_format(Settings *settings) {
    return (FigureFormat)settings_choice(settings, OPTION_FIGURE, FIGURE_PNG);
}

static void summarise_job(Summary *summary, const Result *result, Arena *arena) {
    summary_text(summary, "analysis", "%s", result_text_or(result, "analysis", ""));
    if (result_text_attribute(result, "model_name"))
        summary_text(summary, "model", "%s", result_text_attribute(result, "model_name"));
    if (result_text_attribute(result, "inferred"))
        summary_text(summary, "inferred", "%s", result_text_attribute(result, "inferred"));
    const ResultGrid *grid = result_grid(result);
    Text axes = text_new(arena);
    for (size_t i = 0; i < grid->axis_count; i++)
        text_printf(&axes, "%s%s (%zu)", i ? " by " : "", grid->axes[i].label, grid->axes[i].size);
    if (grid->axis_count)
        summary_text(summary, "grid", "%s", axes.chars);
}

static fg_status draw(JobOutput *output, const Analysis *analysis, const Result *result,
                      Settings *settings, Arena *arena, const Reporter *reporter,
                      Diagnostic *diagnostic) {
    const FigureFormat format = figure_format(settings);
    if (format == FIGURE_NONE)
        return FG_OK;
    reporter_begin(reporter, "drawing");
    const char *stem = job_stem(arena, settings_text(settings, OPTION_OUTPUT, result_path(result)));
    Figure *figure = figure_new(arena, result_text_or(result, "title", analysis->name));
    TRY(analysis->draw(figure, result, arena, diagnostic));
    TRY(figure_write(figure, stem, format, settings_flag(settings, OPTION_FORCE), reporter,
                     diagnostic));
    const char *path = string_format(arena, "%s.%s", stem, figure_format_name(format));
    if (access(path, F_OK) == 0)
        output->figure_path = path;
    return FG_OK;
}

typedef struct {
    JobOutput *output;
    const char *path;
    Settings *settings;
    Arena *arena;
    const Reporter *reporter;
    Diagnostic *diagnostic;
} Presentation;

static fg_status present(void *context) {
    const Presentation *call = context;
    JobOutput *output = call->output;
    Arena *arena = call->arena;
    const Reporter *reporter = call->reporter;
    Diagnostic *diagnostic = call->diagnostic;
    Result *result;
    const Analysis *analysis;
    TRY(result_open(&result, arena, call->path, diagnostic));
    result_watch(result, reporter);
    TRY(analysis_find(&analysis, arena, result_text_or(result, "analysis", ""), diagnostic));
    *output = (JobOutput){.result_path = result_path(result), .summary = summary_new(arena)};
    summarise_job(output->summary, result, arena);
    TRY(analysis->summarise(output->summary, result, arena, diagnostic));
    const StringList warnings = summary_warnings(output->summary);
    for (size_t i = 0; i < warnings.count; i++)
        reporter_warn(reporter, "%s", warnings.items[i]);
    TRY(draw(output, analysis, result, call->settings, arena, reporter, diagnostic));
    summary_text(output->summary, "result", "%s", call->path);
    if (output->figure_path)
        summary_text(output->summary, "figure", "%s", output->figure_path);
    return FG_OK;
}

fg_status job_present(JobOutput *output, const char *path, Settings *settings, Arena *arena,
                      const Reporter *reporter, Diagnostic *diagnostic) {
    Presentation call = {output, path, settings, arena, reporter, diagnostic};
    const fg_status status =
        reporter_run(reporter, "summarising", arena, present, &call, diagnostic);
    if (status == FG_CANCELLED)
        return CANCEL(diagnostic, "stopped. %s is complete; `feigen plot` summarises and draws it.",
                      path);
    return status;
}

static void describe_job(Plan *plan, const Analysis *analysis) {
    Layout *layout = &plan->layout;
    const Model *model = plan->model;
    layout_attribute(layout, (Attribute){"analysis", .text = analysis->name});
    layout_attribute(layout,
                     (Attribute){"title", .text = model ? model->title : "Feigenbaum's constants"});
    if (model) {
        layout_attribute(layout, (Attribute){"model_name", .text = model->name});
        layout_attribute(layout,
                         (Attribute){"kind", .text = model->kind == MODEL_MAP ? "map" : "flow"});
    }
    layout_text(layout, "model", "the model's source", model ? model->source : "");
    layout_text(layout, "settings", "the job, with every default resolved",
                plan_settings_text(plan, analysis));
}

static fg_status check_size(const Layout *layout, Diagnostic *diagnostic) {
    double bytes = 0;
    for (DatasetId id = 0; id < layout->datasets.count; id++)
        bytes += (double)layout_element_count(layout, id) *
                 (double)element_size(layout->datasets.items[id].element);
    if (bytes > MAX_RESULT_BYTES)
        return REFUSE(diagnostic,
                      "the result would take %.3g TB, and the limit is %g TB: store fewer points",
                      bytes / 1e12, MAX_RESULT_BYTES / 1e12);
    return FG_OK;
}

static fg_status check_output_name(const char *path, Diagnostic *diagnostic) {
    const char *ending = strrchr(path, '.');
    for (FigureFormat format = 0; ending && format < FIGURE_NONE; format++)
        if (strcasecmp(ending + 1, figure_format_name(format)) == 0)
            return REFUSE(
                diagnostic,
                "-o %s: name the HDF5 result, ending in .h5; --figure %s puts the figure beside it",
                path, figure_format_name(format));
    return FG_OK;
}

fg_status plan_check_output(const Plan *plan, Diagnostic *diagnostic) {
    const char *path = settings_text(plan->settings, OPTION_OUTPUT, NULL);
    const bool force = settings_flag(plan->settings, OPTION_FORCE);
    TRY(check_output_name(path, diagnostic));
    TRY(figure_check_paths(job_stem(plan->arena, path), figure_format(plan->settings), force,
                           diagnostic));
    return output_check(plan->arena, path, force, diagnostic);
}

typedef struct {
    const Analysis *analysis;
    Plan *plan;
    Diagnostic *diagnostic;
} Preparation;

static fg_status prepare(void *context) {
    const Preparation *call = context;
    return call->analysis->prepare(call->plan, call->diagnostic);
}

/* Nothing before the sweep is journaled. */
static fg_status explain_early_stop(fg_status status, const Reporter *reporter,
                                    Diagnostic *diagnostic) {
    if (status != FG_CANCELLED || !reporter || !reporter->state)
        return status;
    return CANCEL(diagnostic, "stopped while %s, which keeps no checkpoint; no result was changed",
                  reporter->state->phase.name);
}

static fg_status compute(Plan **checked, const Job *job, Arena *arena, Cluster *cluster,
                         const Reporter *reporter, Diagnostic *diagnostic) {
    TRY(explain_early_stop(job_check(checked, job, arena, reporter, diagnostic), reporter,
                           diagnostic));
    Plan *plan = *checked;
    const char *path = settings_text(plan->settings, OPTION_OUTPUT, NULL);
    const bool force = settings_flag(plan->settings, OPTION_FORCE);
    if (cluster_is_coordinator(cluster))
        TRY(plan_check_output(plan, diagnostic));
    if (job_is_from_other_version(job))
        reporter_warn(reporter,
                      "the result was made by feigen %s, and this is %s. Maps and fixed steps keep "
                      "their bits unless those were wrong; the rest repeats within its error",
                      job->stored_version, fg_version());
    Output *output;
    TRY(output_claim(&output, arena, path, force, cluster, diagnostic));
    const fg_status prepared =
        reporter_run(reporter, "preparing the model", arena, prepare,
                     &(Preparation){job->analysis, plan, diagnostic}, diagnostic);
    TRY(explain_early_stop(prepared, reporter, diagnostic));
    plan->work.reduce = job->analysis->reduce;
    plan->work.reduce_context = plan->state;
    plan->layout.reserved_names = job->analysis->reduced_names;
    describe_job(plan, job->analysis);
    TRY(check_size(&plan->layout, diagnostic));
    return sweep_to_output(output, &plan->layout, &plan->work, plan->threads, reporter, diagnostic);
}

fg_status job_run(JobOutput *output, const Job *job, Arena *arena, Cluster *cluster,
                  const Reporter *reporter, Diagnostic *diagnostic) {
    *output = (JobOutput){0};
    Plan *plan = NULL;
    const fg_status status = compute(&plan, job, arena, cluster, reporter, diagnostic);
    TRY(cluster_end_job(cluster, status, diagnostic));
    if (status != FG_OK || !cluster_is_coordinator(cluster))
        return status;
    TRY(job_present(output, settings_text(plan->settings, OPTION_OUTPUT, NULL), plan->settings,
                    arena, reporter, diagnostic));
    if (plan->engine)
        summary_text(output->summary, "engine", "%s", plan->engine);
    return FG_OK;
}
