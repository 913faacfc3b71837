#include "cli/commands.h"

#include "base/decode.h"
#include "base/file.h"
#include "job/study.h"
#include "model/catalog.h"
#include "store/export.h"

/* Passes a public function's failure on. */
static fg_status forward_error(const Invocation *call, fg_status status) {
    if (status != FG_OK)
        diagnostic_set(call->diagnostic, "%s", fg_job_error(call->job));
    return status;
}

static void print_summary(Invocation *call, const char *text, const char *json) {
    terminal_clear_bar(&call->terminal);
    if (text && call->terminal.speaks && (call->arguments.json || !call->arguments.quiet))
        fputs(call->arguments.json ? json : text, stdout);
}

static fg_status give_options(const Invocation *call) {
    for (size_t i = 0; i < call->arguments.options.count; i++) {
        const GivenOption *given = &call->arguments.options.items[i];
        TRY(forward_error(call,
                          fg_job_set(call->job, option_table[given->option].name, given->value)));
    }
    return FG_OK;
}

static fg_status run_job(Invocation *call) {
    TRY(give_options(call));
    terminal_catch_signals();
    TRY(forward_error(call, fg_job_run(call->job)));
    print_summary(call, fg_job_summary_text(call->job), fg_job_summary_json(call->job));
    return FG_OK;
}

fg_status command_analyse(Invocation *call) {
    const Arguments *arguments = &call->arguments;
    const size_t models = arguments->operands.count + (arguments->model_text != NULL);
    if (models > 1)
        return REFUSE(call->diagnostic,
                      "%s takes one model, and '%s' would be a second; each NAME=VALUE needs its "
                      "own --set or --sweep",
                      arguments->command, arguments->operands.items[arguments->operands.count - 1]);
    if (arguments->dataset)
        return REFUSE(call->diagnostic, "only export takes --dataset");
    TRY(forward_error(call, fg_job_set(call->job, "analysis", arguments->command)));
    if (arguments->model_text)
        TRY(forward_error(call, fg_job_set_model_text(call->job, arguments->model_text)));
    else if (models)
        TRY(forward_error(call, fg_job_set(call->job, "model", arguments->operands.items[0])));
    return run_job(call);
}

static fg_status list_models(Invocation *call) {
    Summary *summary = summary_new(call->arena);
    const char *const columns[] = {"name", "kind", "title"};
    SummaryTable *table = summary_table(summary, "models", columns, COUNT_OF(columns));
    for (size_t i = 0; i < catalog_count; i++) {
        const CatalogEntry *entry = &catalog_entries[i];
        Model *model;
        TRY(model_parse(&model, call->arena, entry->source, entry->name, entry->name, NULL,
                        call->diagnostic));
        table_text(table, entry->name);
        table_text(table, model->kind == MODEL_MAP ? "map" : "flow");
        table_text(table, model->title);
    }
    print_summary(call, summary_as_text(summary), summary_as_json(summary));
    return FG_OK;
}

static fg_status show_models(Invocation *call, const char *name) {
    if (!name)
        return list_models(call);
    const CatalogEntry *entry = catalog_find(name);
    if (entry) {
        fputs(entry->source, stdout);
        return FG_OK;
    }
    StringList names = {0};
    for (size_t i = 0; i < catalog_count; i++)
        PUSH(call->arena, names, catalog_entries[i].name);
    return REFUSE(call->diagnostic, "the catalog has no model '%s'%s", name,
                  string_suggestion(call->arena, name, names.items, names.count));
}

static fg_status show_info(Invocation *call, const char *path) {
    Result *result;
    Summary *summary = summary_new(call->arena);
    TRY(result_open(&result, call->arena, path, call->diagnostic));
    TRY(result_describe(summary, result, call->arena, call->diagnostic));
    print_summary(call, summary_as_text(summary), summary_as_json(summary));
    return FG_OK;
}

static fg_status plot_result(Invocation *call, const char *path) {
    TRY(give_options(call));
    terminal_catch_signals();
    TRY(forward_error(call, fg_job_plot(call->job, path)));
    print_summary(call, fg_job_summary_text(call->job), fg_job_summary_json(call->job));
    return FG_OK;
}

static fg_status export_result(Invocation *call, const char *path) {
    Result *result;
    TRY(result_open(&result, call->arena, path, call->diagnostic));
    return result_export(stdout, result, call->arguments.dataset, call->arena, call->diagnostic);
}

static void announce_job(void *context, const Study *study, const StudyJob *job) {
    Invocation *call = context;
    const char *name = decode_printable(call->arena, job->section->name);
    terminal_clear_bar(&call->terminal);
    if (job->error)
        terminal_error(&call->terminal, string_format(call->arena, "[%s] %s", name, job->error));
    else if (call->terminal.speaks && !call->terminal.quiet)
        fprintf(stderr, "%td/%zu %s: %s\n", job - study->jobs + 1, study->job_count, name,
                job_outcome_label(job->outcome));
}

static fg_status run_study(Invocation *call, const char *path) {
    char *text;
    Study *study;
    TRY(give_options(call));
    TRY(decode_file(&text, call->arena, path, MAX_STUDY_BYTES, call->diagnostic));
    terminal_catch_signals();
    TRY(study_parse(&study, call->arena, text, path, &call->job->job.settings, &call->job->reporter,
                    call->diagnostic));
    const fg_status status = study_run(study, call->job->cluster, &call->job->reporter,
                                       (StudyListener){announce_job, call}, call->diagnostic);
    if (study->jobs[0].outcome != JOB_NOT_RUN) {
        const Summary *summary = study_summarise(study);
        print_summary(call, summary_as_text(summary), summary_as_json(summary));
    }
    return status;
}

static fg_status run_file(Invocation *call, const char *path) {
    /* Anything but HDF5 is a study, whatever its name. */
    if (!file_starts_with(path, "\x89HDF"))
        return run_study(call, path);
    TRY(forward_error(call, fg_job_set_from_result(call->job, path)));
    return run_job(call);
}

#define OPTIONS_OF_DRAWING (OPTION_BIT(OUTPUT) | OPTION_BIT(FIGURE) | OPTION_BIT(FORCE))

const Command command_table[] = {
    {"run", "STUDY.ini | RESULT.h5", "run a study's jobs, or repeat a result",
     OPTIONS_OF_DRAWING | OPTION_BIT(THREADS) | OPTION_BIT(ENGINE), run_file},
    {"models", "[NAME]", "list the catalog, or print one model's file", 0, show_models},
    {"info", "FILE.h5", "describe a result", 0, show_info},
    {"plot", "FILE.h5", "summarise and draw a result again", OPTIONS_OF_DRAWING, plot_result},
    {"export", "FILE.h5 [--dataset NAME]", "print a result as CSV", 0, export_result}};
const size_t command_count = COUNT_OF(command_table);

fg_status command_run(const Command *command, Invocation *call) {
    const Arguments *arguments = &call->arguments;
    const size_t least = command->usage[0] == '[' ? 0 : 1;
    if (arguments->operands.count < least || arguments->operands.count > 1 ||
        arguments->model_text || (arguments->dataset && command->run != export_result))
        return REFUSE(call->diagnostic, "usage: feigen %s %s", command->name, command->usage);
    for (size_t i = 0; i < arguments->options.count; i++)
        if (!(command->options >> arguments->options.items[i].option & 1))
            return REFUSE(call->diagnostic, "%s does not take --%s", command->name,
                          option_table[arguments->options.items[i].option].name);
    const char *operand = arguments->operands.count ? arguments->operands.items[0] : NULL;
    /* Only jobs are shared among ranks. */
    return call->terminal.speaks || command->run == run_file ? command->run(call, operand) : FG_OK;
}

fg_status command_find(const Command **command, const Analysis **analysis, Arena *arena,
                       const char *name, Diagnostic *diagnostic) {
    StringList names = {0};
    *command = NULL;
    *analysis = NULL;
    for (size_t i = 0; i < command_count; i++) {
        PUSH(arena, names, command_table[i].name);
        if (string_equal(command_table[i].name, name))
            *command = &command_table[i];
    }
    for (size_t i = 0; analysis_registry[i]; i++) {
        PUSH(arena, names, analysis_registry[i]->name);
        if (string_equal(analysis_registry[i]->name, name))
            *analysis = analysis_registry[i];
    }
    if (*command || *analysis)
        return FG_OK;
    const char *suggestion = string_suggestion(arena, name, names.items, names.count);
    return REFUSE(diagnostic, "there is no command '%s'%s", name,
                  *suggestion ? suggestion : "; `feigen --help` lists them");
}
