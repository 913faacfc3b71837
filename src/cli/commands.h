/* What each command does. */
#pragma once

#include "cli/arguments.h"
#include "cli/terminal.h"
#include "job/handle.h"

typedef struct {
    int argc;
    char **argv;
    Arena *arena;
    Arguments arguments;
    Terminal terminal;
    fg_job *job;
    Diagnostic *diagnostic;
} Invocation;

/* A command other than an analysis. */
typedef struct {
    const char *name, *usage, *purpose;
    OptionSet options;
    fg_status (*run)(Invocation *call);
} Command;

extern const Command command_table[];
extern const size_t command_count;

/* Sets one of the two, and the other to NULL. */
fg_status command_find(const Command **command, const Analysis **analysis, Arena *arena,
                       const char *name, Diagnostic *diagnostic);

fg_status command_run(const Command *command, Invocation *call);

/* Runs the analysis that the command line names. */
fg_status command_analyse(Invocation *call);
