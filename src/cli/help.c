#include "cli/commands.h"

#include <string.h>

enum { FIRST_COLUMN = 28 };

/* An entry that is too wide for its column has its meaning on the next line. */
static void print_entry(FILE *out, const char *prefix, const char *name, const char *operand,
                        const char *meaning) {
    const int width = fprintf(out, "  %s%s %s", prefix, name, operand);
    if (width >= FIRST_COLUMN)
        fputc('\n', out);
    fprintf(out, "%*s%s\n", width >= FIRST_COLUMN ? FIRST_COLUMN : FIRST_COLUMN - width, "",
            meaning);
}

static void print_options(FILE *out, OptionSet options) {
    for (OptionId id = 0; id < OPTION_COUNT; id++) {
        const Option *option = &option_table[id];
        if ((options >> id & 1) && option->help)
            print_entry(out, "--", option->name, option->placeholder, option->help);
    }
}

void help_overview(FILE *out) {
    fputs("feigen: bifurcation and chaos analysis of maps and differential equations\n\n"
          "Examples:\n"
          "  feigen bifurcation logistic\n"
          "  feigen feigenbaum -e \"x(t+1) = r*sin(pi*x); par r=0.5; init x=0.3\" --sweep r=0.4:1\n"
          "  feigen accuracy logistic-flow\n\n"
          "Analyses, each of a catalog model, a .ode file or -e TEXT:\n",
          out);
    for (size_t i = 0; analysis_registry[i]; i++)
        print_entry(out, "", analysis_registry[i]->name, "", analysis_registry[i]->purpose);
    fputs("\nOther commands:\n", out);
    for (size_t i = 0; i < command_count; i++)
        print_entry(out, "", command_table[i].name, command_table[i].usage,
                    command_table[i].purpose);
    fputs(
        "\n`feigen COMMAND --help` gives a command's options, and `feigen --version` the version.\n"
        "Exit status: 0 done, 1 the run failed, 2 the input was refused.\n",
        out);
}

void help_analysis(FILE *out, const Analysis *analysis) {
    fputs("Examples:\n", out);
    for (const char *line = analysis->examples; *line;) {
        const size_t length = strcspn(line, "\n");
        fprintf(out, "  %.*s\n", (int)length, line);
        line += length + (line[length] != '\0');
    }
    fprintf(out, "\nfeigen %s %s [OPTIONS]: %s.\n", analysis->name,
            analysis->model_optional ? "[MODEL]" : "MODEL", analysis->purpose);
    fputs(
        "MODEL is a name from `feigen models`, a .ode file, or -e TEXT, in which ; ends a line.\n\n"
        "Options:\n",
        out);
    print_options(out, analysis->options | ~(OPTION_BIT(OUTPUT) - 1));
    print_entry(out, "--", "json", "", "print the summary as JSON");
    print_entry(out, "--", "quiet", "", "print no summary and no progress");
}

void help_command(FILE *out, const Command *command) {
    fprintf(out, "feigen %s %s: %s.\n", command->name, command->usage, command->purpose);
    if (command->options)
        fputs("\nOptions:\n", out);
    print_options(out, command->options);
}
