/* Sliding along a switch, by Filippov's convex rule.
 *
 * A switch that slides is held in its lower mode, where the rules are f. With D_k their jump and
 * N_k the gradient of level k, the flow is f + sum of w_k D_k, with the weights that keep each
 * sliding level still: sum of (N_j . D_k) w_k = -(rate of level j under f). That is the only such
 * flow unless two of the jumps depend on each other. */
#pragma once

#include "model/switches.h"

typedef struct {
    size_t index; /* of the switch */
    Node flag;    /* the slot after its mode: 1 while it slides */
    Node *jump;   /* D */
    Node push[2]; /* how fast the flow below it and the flow above it run into it */
} Slider;

typedef struct {
    const Switching *switching;
    LIST(Slider) sliders; /* the switches whose jump changes their own level's rate */
    Node *rules;
    Node is_ambiguous; /* not 0 if the present sliders have no single flow; may be NO_NODE */
    Formula levels;    /* of the sliders */
    Node *factors;     /* L and U of N_j . D_k, with the identity where a switch does not slide */
} Filippov;

Filippov filippov_new(Arena *arena, const Switching *switching);

/* vector + the sum of jumps that changes each sliding level by minus its `excess`. */
void filippov_correct(Node *vector, const Filippov *filippov, const Node *excess);
