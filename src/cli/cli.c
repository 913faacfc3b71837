#include "cli/cli.h"

#include "cli/commands.h"
#include "job/handle.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static bool processor_will_do(void) {
#ifdef __x86_64__
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
    return true;
#endif
}

static fg_status dispatch(void *context) {
    Invocation *call = context;
    TRY(arguments_parse(&call->arguments, call->arena, call->argc, call->argv, call->diagnostic));
    const Arguments *arguments = &call->arguments;
    call->terminal.quiet = arguments->quiet;
    if (!call->terminal.speaks && (arguments->version || arguments->help || !arguments->command))
        return FG_OK;
    if (arguments->version) {
        printf("feigen %s\n", fg_version());
        return FG_OK;
    }
    if (!arguments->command) {
        help_overview(arguments->help ? stdout : stderr);
        return arguments->help ? FG_OK : REFUSE(call->diagnostic, "name a command");
    }
    const Command *command;
    const Analysis *analysis;
    TRY(command_find(&command, &analysis, call->arena, arguments->command, call->diagnostic));
    if (arguments->help) {
        if (analysis)
            help_analysis(stdout, analysis);
        else
            help_command(stdout, command);
        return FG_OK;
    }
    return analysis ? command_analyse(call) : command_run(command, call);
}

int cli_main(int argc, char **argv, Cluster *cluster) {
    if (!processor_will_do()) {
        fputs("feigen: this processor lacks AVX2 or FMA, which feigen needs\n", stderr);
        return FG_FAILED;
    }
    Diagnostic diagnostic;
    Invocation call = {.argc = argc,
                       .argv = argv,
                       .arena = arena_new(),
                       .job = fg_job_new(),
                       .diagnostic = &diagnostic};
    terminal_open(&call.terminal, call.job, cluster_is_coordinator(cluster));
    fg_status status = FAIL(&diagnostic, "out of memory");
    if (call.job) {
        call.job->cluster = cluster;
        fg_job_set_callbacks(call.job, terminal_progress, terminal_warn, &call.terminal);
        status = guard_entry(call.arena, dispatch, &call, &diagnostic);
    }
    if (status == FG_OK && (fflush(stdout) != 0 || ferror(stdout)))
        status = FAIL(&diagnostic, "cannot write to standard output: %s", strerror(errno));
    status = cluster_disband(cluster, status, &diagnostic);
    if (status != FG_OK)
        terminal_error(&call.terminal, diagnostic.message);
    fg_job_free(call.job);
    arena_free(call.arena);
    return status == FG_CANCELLED ? FG_FAILED : (int)status;
}
