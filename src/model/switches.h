/* The switches of a flow: every jump or corner of its rules that depends on the state or the time,
 * and the conditions of its resets.
 *
 * Each switch has a level and a mode. The mode is the level's sign, or for a floor its whole part.
 * The held rules read the modes from input slots, so they are smooth across every switch. */
#pragma once

#include "model/formula.h"
#include "model/model.h"

typedef struct {
    Node level; /* with the switches inside it held */
    bool is_floor;
    bool jumps;           /* the rules do, or a reset hangs on it; otherwise it is a corner */
    bool has_zero_branch; /* the rules test the level for equality with 0 */
    size_t depth;         /* above that of any switch inside its level */
} Switch;

/* A reset fires when its switch is passed in this direction, or in either if that is 0. */
typedef struct {
    size_t index;
    int direction;
} Trigger;

typedef struct SwitchFinder SwitchFinder;

typedef struct {
    const Model *model;
    size_t mode_slot, slot_stride; /* switch k's mode is in slot mode_slot + k * slot_stride */
    LIST(Switch) switches;
    Trigger *triggers; /* one for each reset */
    Node *rules;
    /* A held branch is carried on beyond its domain, as in sqrt(max(x, 0)). This is NaN where the
     * rules as written are; NO_NODE if the held ones are too. */
    Node definedness;
    SwitchFinder *finder;
} Switching;

/* Without `hold_rules`, only the resets' conditions are searched, and the rules stay as written. */
Switching switches_find(Arena *arena, const Model *model, size_t mode_slot, size_t slot_stride,
                        bool hold_rules);

/* Whether a formula, with a root for each variable, has a jump or a corner. */
bool switches_occur(Arena *arena, const Model *model, const Formula *formula);

static inline Node switch_mode(const Switching *switching, size_t index) {
    return graph_input(switching->model->graph,
                       switching->mode_slot + index * switching->slot_stride);
}

/* What each rule gains as a switch goes up from its mode: from -1 to 1, or to the next whole
 * number. It is NO_NODE for a rule that does not jump there. */
void switch_jump(Node *jumps, const Switching *switching, size_t index);
