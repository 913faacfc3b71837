/* What each command does. */
#pragma once

#include "cli/arguments.h"
#include "cli/terminal.h"
#include "job/handle.h"

#include <stdio.h>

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
    fg_status (*run)(Invocation *call, const char *operand); /* NULL if none was given */
} Command;

extern const Command command_table[];
extern const size_t command_count;

/* Sets one of the two, and the other to NULL. */
fg_status command_find(const Command **command, const Analysis **analysis, Arena *arena,
                       const char *name, Diagnostic *diagnostic);

fg_status command_run(const Command *command, Invocation *call);

/* Runs the analysis that the command line names. */
fg_status command_analyse(Invocation *call);

/* --help, made from the tables of analyses, commands and options. */
void help_overview(FILE *out);
void help_analysis(FILE *out, const Analysis *analysis);
void help_command(FILE *out, const Command *command);
