/* A map or a system of differential equations, as nodes of one expression graph.
 * Names are in lower case. */
#pragma once

#include "base/reporter.h"
#include "model/formula.h"

typedef enum { MODEL_MAP, MODEL_FLOW } ModelKind;

typedef struct {
    const char *name;
    Node value;
} Quantity;

/* In a map, a turn of another angle, or of this one, moves this one by `multiple` turns. */
typedef struct {
    size_t variable;
    Node multiple;
} Winding;

typedef struct {
    const char *name;
    Node rule;          /* the next value of a map, or the derivative of a flow */
    Node initial;       /* reads parameters only */
    Node exact;         /* reads parameters, initial values and time; NO_NODE if there is none */
    Node angle_period;  /* reads parameters only; NO_NODE unless the variable is an angle */
    bool is_parameter;  /* one that a reset assigns; these come after the declared variables */
    bool is_discrete;   /* a flag or a count, which has no tangent */
    bool is_passive;    /* and nothing that moves depends on it */
    bool refuses_angle; /* `#: angle x = none` */
    bool refuses_clock; /* `#: clock x = none` */

    /* Found for a job, by angles_find. */
    bool is_inferred_angle;
    bool is_reduced; /* a run takes whole turns off it */
    LIST(Winding) windings;
} Variable;

typedef struct {
    size_t variable;
    Node value; /* of the state before the reset */
} ResetAction;

/* A `global` line. */
typedef struct {
    Node condition;
    int direction; /* in which the condition must pass 0; either if this is 0 */
    LIST(ResetAction) actions;
} Reset;

/* What an `@` or `#:` line suggests for an option, under the option's long name and in its
 * syntax: {"sweep", "r=0.5:4"}, {"time", "5"}, {"solver", "rk4"}. */
typedef struct {
    const char *option, *value;
} ModelDefault;

typedef struct Scope Scope;

typedef struct {
    const char *name;   /* the catalog name, the file's stem, or "model" for text */
    const char *title;  /* the `#: title` line, or else the name */
    const char *source; /* UTF-8 that model_parse reads as this same model */
    ModelKind kind;
    Graph *graph;
    LIST(Variable) variables;
    LIST(Quantity) parameters; /* their values are constant expressions */
    LIST(Quantity) aux, conserved;
    LIST(Reset) resets;
    LIST(ModelDefault) defaults;
    Scope *scope;        /* the names that expressions may use */
    bool refuses_strobe; /* `#: strobe none` */

    /* Found for a job. */
    double free_turns;      /* that a map's angle may make before it is reduced */
    bool counts_turns;      /* a map does so only on request */
    size_t clock_count;     /* variables that clocks_replace took out */
    NodeList written_slots; /* and then what each slot of the model as written has become */
} Model;

/* The graph's input slots: parameters, initial values, time, then the state. */
static inline size_t model_initial_slot(const Model *model) {
    return model->parameters.count;
}

static inline size_t model_time_slot(const Model *model) {
    return model_initial_slot(model) + model->variables.count;
}

static inline size_t model_state_slot(const Model *model) {
    return model_time_slot(model) + 1;
}

static inline size_t model_slot_count(const Model *model) {
    return model_state_slot(model) + model->variables.count;
}

/* One more, which only what is drawn may read: the time between a flow's returns. */
static inline size_t model_interval_slot(const Model *model) {
    return model_slot_count(model);
}

/* Reads a model file's text. `origin` stands for the file in messages. */
fg_status model_parse(Model **model, Arena *arena, const char *source, const char *name,
                      const char *origin, const Reporter *reporter, Diagnostic *diagnostic);

/* Reads text as given to -e, in which a `;` outside braces ends a line. */
fg_status model_parse_inline(Model **model, Arena *arena, const char *text,
                             const Reporter *reporter, Diagnostic *diagnostic);

/* Reads a catalog model by name, or a file by path. */
fg_status model_load(Model **model, Arena *arena, const char *name_or_path,
                     const Reporter *reporter, Diagnostic *diagnostic);

/* Reads an expression over the model's names: parameters, variables, time, functions,
 * intermediate and aux values. `origin` names the option that it came from. */
fg_status model_expression(Node *node, Model *model, const char *text, const char *origin,
                           Diagnostic *diagnostic);

/* The same for what is drawn, which in a flow may also read `interval`. */
fg_status model_observable(Node *node, Model *model, const char *text, const char *origin,
                           Diagnostic *diagnostic);

/* Reads a finite constant expression such as 8/3 or 2*pi into `graph`. */
fg_status model_constant(Node *node, Graph *graph, const char *text, const char *origin,
                         Diagnostic *diagnostic);

/* A name as a user typed it, in the form that the model stores. */
const char *model_fold_name(Arena *arena, const char *typed);
