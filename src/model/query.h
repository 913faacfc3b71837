/* Questions about a model that has been read. */
#pragma once

#include "model/model.h"

/* The right-hand sides, one root for each variable. */
Formula model_rules(Arena *arena, const Model *model);

/* The slot of a parameter, or of a variable's initial value. Refuses any other name. */
fg_status model_find_setting(size_t *slot, const Model *model, const char *name, const char *origin,
                             Diagnostic *diagnostic);

/* The index of a state variable. Refuses any other name. */
fg_status model_find_variable(size_t *index, const Model *model, const char *name,
                              const char *origin, Diagnostic *diagnostic);

/* The name of a parameter's or an initial value's slot. */
const char *model_setting_name(const Model *model, size_t slot);

/* Applies "NAME=VALUE" to a parameter or an initial value, and gives the slot that it set. */
fg_status model_assign(size_t *slot, Model *model, const char *assignment, Diagnostic *diagnostic);

/* A value for every slot: the state is the initial state, and time is 0. */
double *model_inputs(Arena *arena, const Model *model);

/* The model's last suggestion for an option, or NULL. */
const char *model_default(const Model *model, const char *option);

/* Whether the motion depends on the time. */
bool model_is_forced(const Model *model);

/* Operations that are quicker to walk as a tree than to make a Formula of. */
enum { SHORT_EXPRESSION = 32 };

/* Whether the node reads neither the time nor the state. */
bool model_is_fixed(const Model *model, Node node);

bool model_reduces_angles(const Model *model);
