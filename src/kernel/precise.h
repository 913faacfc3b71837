/* A formula evaluated in MPFR. Decimals and pi keep their full value: 0.3 is 3/10 to the working
 * precision. */
#pragma once

#include "model/model.h"
#include "numerics/multiprecision.h"

typedef struct Precise Precise;

/* Steps that read only slots below `first_varying_slot` are hoisted out of precise_evaluate. */
Precise *precise_new(Arena *arena, const Formula *formula, mpfr_prec_t bits,
                     size_t first_varying_slot);

/* Computes the hoisted steps. Call it first, and whenever one of their slots has changed.
 * `inputs` is indexed by slot. */
void precise_hoist(Precise *precise, mpfr_srcptr inputs);

/* Computes the other steps. */
void precise_evaluate(Precise *precise, mpfr_srcptr inputs);

/* A root's latest value. The address stays the same from one evaluation to the next. */
mpfr_srcptr precise_root(const Precise *precise, size_t root);

/* One node, at the precision of `value`. `inputs` may be NULL for a constant expression. */
void precise_value(mpfr_ptr value, Graph *graph, Node node, mpfr_srcptr inputs);

/* Like model_inputs: a value for every slot, with the initial state at time 0. */
mpfr_ptr precise_inputs(Arena *arena, const Model *model, mpfr_prec_t bits);
