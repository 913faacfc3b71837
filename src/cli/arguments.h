/* The command line, sorted into its parts. Values are checked by whatever takes them. */
#pragma once

#include "job/options.h"

typedef struct {
    OptionId option;
    const char *value;
} GivenOption;

typedef struct {
    const char *command;
    StringList operands;
    LIST(GivenOption) options;
    const char *model_text, *dataset;
    bool json, quiet, help, version;
} Arguments;

fg_status arguments_parse(Arguments *arguments, Arena *arena, int argc, char **argv,
                          Diagnostic *diagnostic);
