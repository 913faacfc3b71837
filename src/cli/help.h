/* --help, made from the tables of analyses, commands and options. */
#pragma once

#include "cli/commands.h"

#include <stdio.h>

void help_overview(FILE *out);
void help_analysis(FILE *out, const Analysis *analysis);
void help_command(FILE *out, const Command *command);
