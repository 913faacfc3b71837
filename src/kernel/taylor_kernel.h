/* Runs TaylorRules order by order, in both engines. The program's roots are the rules' `next`, then
 * their `stored`. It starts from the coefficients 1, in the slots of the coefficients k.
 *
 * An inner sum has two halves, which run from its middle outwards so that the newest coefficients
 * come last. The first half starts with the middle term, and a square doubles the second. */
#pragma once

#include "base/text.h"
#include "kernel/bytecode.h"
#include "model/taylor_rules.h"

size_t taylor_kernel_cost(const TaylorRules *rules, size_t operations_per_order);

/* The rows that the interpreter needs. */
static inline size_t taylor_kernel_scratch_rows(const TaylorRules *rules) {
    return (TAYLOR_ORDER - 1) * (rules->width + rules->stored.count);
}

void taylor_kernel_interpret(const TaylorRules *rules, const Bytecode *code, Row *frame,
                             Row *scratch, TaylorSeries *series, size_t lanes, size_t vector_width);

/* A CompiledKernel named `name`. */
void taylor_kernel_write(Text *source, const char *name, const TaylorRules *rules,
                         const Program *program);
