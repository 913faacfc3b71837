/* The equations of pseudo-equilibria: the states in which a flow rests while it slides.
 *
 * Filippov's flow keeps each sliding level h still, wherever it is. Here the jumps are weighted to
 * give h' = -k h instead. So the roots lie on the switches, and the Jacobian there has the
 * eigenvalues of the sliding motion, and one -k for each switch. k has the sign of the pushes. */
#pragma once

#include "model/model.h"

typedef struct {
    Node *rules;
    Node *mean_rules; /* with half of each jump: their root is in the middle of a sticking zone */
    NodeList eigenvalues; /* each -k */
    NodeList margins;     /* positive where the flows on both sides run in, or both run out */
} SlidingFlow;

typedef struct {
    LIST(SlidingFlow) flows; /* for each set of switches; a set comes before its subsets */
    bool is_complete;        /* or the flow may rest on jumps that none of them covers */
} SlidingFlows;

SlidingFlows sliding_flows(Arena *arena, const Model *model);
