/* The universal constants for a maximum of order Z, from the renormalisation fixed point. */
#pragma once

#include "feigenbaum/universal/renormalisation.h"
#include "model/graph.h"
#include "numerics/decimal.h"

/* One size at which the equations were solved. */
typedef struct {
    size_t nodes;
    mpfr_ptr delta, alpha;
} UniversalStage;

typedef struct {
    Estimate delta, alpha; /* the last stage's, with their change from the one before as error */
    LIST(UniversalStage) stages;
    FixedPoint point;
} Universal;

/* Refuses an order or a number of decimals that is out of reach. */
fg_status universal_check(double order, size_t decimals, Diagnostic *diagnostic);

/* `order` is a constant expression in `graph`. */
fg_status universal_solve(Universal *universal, Arena *arena, Graph *graph, Node order,
                          size_t decimals, Parallel parallel, Diagnostic *diagnostic);

/* g(x) for x from -1 to 1. */
double universal_function(const Universal *universal, Arena *arena, double x);
