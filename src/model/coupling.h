/* How a flow's variables act on one another, as far as it decides whether a tiny value matters. */
#pragma once

#include "model/model.h"

typedef struct {
    LIST(size_t) readers; /* the other variables whose rules read it */
    Node self_rate;       /* its rule's derivative by itself; NO_NODE if that is 0 or not known */
    bool is_polynomial;   /* wherever it is read: no log, ratio or threshold can magnify it */
    bool is_linear; /* with constant coefficients, as is all that it reads: no decay of it turns
                       round */
} Coupling;

typedef struct {
    Coupling *variables;
    Formula rates_at_zero; /* each self_rate where that variable is 0, then the rules at 0 */
} Couplings;

Couplings couplings_find(Arena *arena, const Model *model);
