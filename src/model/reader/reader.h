/* Reading a model takes two passes. The first goes through the lines and declares every name.
 * The second reads the formulas, now that each name has its slot.
 *
 *   lines.c -> arrays.c -> statements.c    then definitions.c, numerics.c, resets.c, directives.c
 */
#pragma once

#include "model/reader/expression.h"

/* A `global` line, taken apart. */
typedef struct {
    int direction;
    Span condition;
    ItemList actions;
} ResetText;

typedef struct {
    Model *model;
    Scope *scope;
    const Source *source;
    Diagnostic *diagnostic;
    LIST(Item) initials, options;
    LIST(ResetText) resets;
    LIST(Span) directives; /* the `#:` lines, after the mark */
    Span first_step;       /* the first x(t+1)= */
    Span first_derivative; /* the first x'= or dx/dt= */
    bool in_array, done;
} Reader;

/* Joins continued lines, drops comments, and hands on the statements. */
fg_status read_lines(Reader *reader);

/* Reads one line, which is repeated if it holds a range such as [1..9]. */
fg_status read_array_line(Reader *reader, Span line);

/* Reads the lines of a block for each index of the range in `header`. */
fg_status read_array_block(Reader *reader, Span header, const Span *lines, size_t count);

fg_status read_statement(Reader *reader, Span line);

/* Whether the line is one that only XPPAUT has a use for: set, bdry or only. */
bool statement_is_passed_over(Span line);

/* Reads every formula: parameters, definitions, equations and initial values. */
fg_status read_definitions(Reader *reader);

/* The `@` options: whether the model is a map, and the defaults for a run. */
fg_status read_numerics(Reader *reader);

/* A `global` line, after its keyword. Once all lines are read, each parameter that is assigned
 * becomes a variable. The formulas come last, when the model is known to be a flow. */
fg_status read_global(Reader *reader, Span line);
fg_status declare_reset_targets(Reader *reader);
fg_status read_resets(Reader *reader);

/* The `#:` lines. */
fg_status read_directives(Reader *reader);

/* The state variable of this name. */
fg_status reader_variable(Variable **variable, const Reader *reader, Span name);

/* An aux value as it is stored. Beside a variable of its name, or the time, it gains a _. */
Quantity reader_output(const Reader *reader, const Symbol *aux);

/* Warns, once, of a value that is a formula where XPPAUT reads only a number. */
void reader_check_plain(const Reader *reader, Item item);

void reader_suggest(const Reader *reader, const char *option, const char *value);
