/* The flow that a model follows between its resets, whose equilibria are the model's. */
#pragma once

#include "base/text.h"
#include "model/model.h"

typedef struct {
    /* Without the variables that only resets change, each of which would make a line of every
     * equilibrium. Its resets are the conditions that do not read the time, and assign nothing. */
    Model model;
    const Model *whole;
    StringList held;    /* the names of those variables; they keep their starting values */
    Node *replacements; /* for the whole model's slots, from the initial values on */
} BetweenResets;

BetweenResets between_resets(Arena *arena, const Model *whole);

/* An expression of the whole model, over the slots of the smaller one. */
Node between_resets_translate(const BetweenResets *flow, Node node);
