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

typedef enum {
    RATE_AT_OWN_ZERO, /* its self_rate where it is 0 */
    RULE_AT_OWN_ZERO,
    RULE_AT_ORIGIN,
    AT_ZERO_COUNT
} AtZero;

typedef struct {
    Coupling *variables;
    Formula at_zero; /* for each AtZero in turn, a root for each variable */
} Couplings;

Couplings couplings_find(Arena *arena, const Model *model);
