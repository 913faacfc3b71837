#include "kernel/interpreter.h"

#include <math.h>

#define ASSIGN(expression)        \
    EACH_LANE(i, lanes)           \
        target[i] = (expression); \
    break

__attribute__((always_inline)) static inline void
execute(const InstructionList *list, Row *frame, Row *outputs, size_t lanes, size_t width) {
    const Instruction *const end = list->items + list->count;
    for (const Instruction *next = list->items; next < end; next++) {
        double *target = (next->code == CODE_OUTPUT ? outputs : frame)[next->target];
        const double *a = frame[next->a], *b = frame[next->b], *c = frame[next->c];
        /* NOLINTBEGIN(bugprone-branch-clone): the check does not look inside OpenMP loops. */
        switch (next->code) {
        case OP_NEG: ASSIGN(-a[i]);
        case OP_ABS: ASSIGN(fabs(a[i]));
        case OP_SQRT: ASSIGN(sqrt(a[i]));
        case OP_FLOOR: ASSIGN(floor(a[i]));
        case OP_ADD: ASSIGN(a[i] + b[i]);
        case OP_SUB: ASSIGN(a[i] - b[i]);
        case OP_MUL: ASSIGN(a[i] * b[i]);
        case OP_DIV: ASSIGN(a[i] / b[i]);
        case OP_LESS: ASSIGN(op_truth(a[i] < b[i], a[i], b[i]));
        case OP_LESS_EQUAL: ASSIGN(op_truth(a[i] <= b[i], a[i], b[i]));
        case OP_EQUAL: ASSIGN(op_truth(a[i] == b[i], a[i], b[i]));
        case OP_FMA: ASSIGN(fma(a[i], b[i], c[i]));
        case OP_SELECT: ASSIGN(op_selection(a[i], b[i], c[i]));
        case CODE_COPY:
        case CODE_OUTPUT: ASSIGN(a[i]);
        default:
            elementary_lanes(target, (Elementary)next->function, a,
                             next->code == OP_BINARY ? b : NULL, lanes_padded(lanes), width);
        }
        /* NOLINTEND(bugprone-branch-clone) */
    }
}

__attribute__((always_inline)) static inline void
repeat(const Bytecode *code, Row *frame, Row *outputs, size_t steps, size_t lanes, size_t width) {
    for (size_t step = 0; step < steps; step++)
        execute(&code->each_step, frame,
                code->output_count ? outputs + step * code->output_count : frame, lanes, width);
}

LANE_KERNEL static void run(const Bytecode *code, Row *frame, Row *outputs, size_t steps,
                            size_t lanes, size_t width) {
    if (code->once.count)
        execute(&code->once, frame, frame, lanes, width);
    /* With the count of lanes known, the loops over them unroll. */
    if (lanes == LANES)
        repeat(code, frame, outputs, steps, LANES, width);
    else if (lanes <= WIDEST_VECTOR)
        repeat(code, frame, outputs, steps, WIDEST_VECTOR, width);
    else
        repeat(code, frame, outputs, steps, lanes, width);
}

void interpreter_run(const Bytecode *code, Row *frame, Row *outputs, size_t steps, size_t lanes,
                     size_t vector_width) {
    run(code, frame, outputs, steps, lanes, vector_width);
}
