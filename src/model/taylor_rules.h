/* The recurrences for the Taylor coefficients of a flow's solution, by automatic differentiation
 * on the graph (Jorba and Zou, 2005). The series is in theta = (t - t0) / H.
 *
 * Coefficient k of a product is a_0 b_k + a_k b_0 + the sum of a_j b_(k-j) over 0 < j < k. That
 * inner sum holds lower orders only, and is left to whoever runs the rules. The rest is one formula
 * that serves every k from 1 on. */
#pragma once

#include "model/formula.h"

/* The slots from `first_slot` on. The state's coefficients k follow them, and then the `fixed`. */
typedef enum { ORDER_K, ORDER_INVERSE, ORDER_NEXT_INVERSE, ORDER_IS_FIRST, ORDER_SLOTS } OrderSlot;

/* The sum of a_j b_(k-j) over 0 < j < k. `a` and `b` index the stored series. */
typedef struct {
    size_t a, b, slot;
    bool a_is_linear; /* a_j is 0 beyond j = 1 */
} CauchySum;

typedef struct {
    size_t width, first_slot;
    NodeList fixed;  /* values at t0, with NO_NODE in the slot of each sum */
    NodeList first;  /* the state's coefficients 1 */
    NodeList next;   /* the state's coefficients k + 1 */
    NodeList stored; /* coefficient k of each series that a sum reads */
    LIST(CauchySum) sums;
} TaylorRules;

/* `rules` read the time at `time_slot` and one variable for each root after it. `scale` is H.
 * Comparisons, floors and the sign under abs keep the values that they have at t0. */
TaylorRules taylor_rules_new(Arena *arena, const Formula *rules, size_t time_slot, Node scale,
                             size_t first_slot);

static inline size_t taylor_rules_fixed_slot(const TaylorRules *rules) {
    return rules->first_slot + ORDER_SLOTS + rules->width;
}

static inline double order_slot_value(OrderSlot slot, size_t k) {
    const double values[] = {(double)k, 1 / (double)k, 1 / (double)(k + 1), k == 1};
    return values[slot];
}
