#include "kernel/bytecode.h"

#include "base/cancel.h"

#include <math.h>

LANE_INLINE double head_value(Head head, double a, double b, double c) {
    switch (head) {
    case HEAD_ADD: return a + b;
    case HEAD_SUB: return a - b;
    case HEAD_MUL: return a * b;
    case HEAD_FMA: return fma(a, b, c);
    case HEAD_FNMA: return fma(-a, b, c);
    default: return fma(a, b, -c);
    }
}

LANE_INLINE double tail_value(Tail tail, double h, double d, double e) {
    switch (tail) {
    case TAIL_ADD: return h + d;
    case TAIL_SUB: return h - d;
    case TAIL_FROM: return d - h;
    case TAIL_MUL: return h * d;
    case TAIL_FMA: return fma(h, d, e);
    case TAIL_FNMA: return fma(-h, d, e);
    case TAIL_FMA_ONTO: return fma(d, e, h);
    case TAIL_FNMA_ONTO: return fma(-d, e, h);
    default: return h;
    }
}

/* What a constant head and tail do not use is never read. */
LANE_INLINE void run_pair(Head head, Tail tail, const Instruction *next, double *frame,
                          size_t lanes) {
    double *target = frame + next->target;
    const double *a = frame + next->operands[0], *b = frame + next->operands[1],
                 *c = frame + next->operands[2], *d = frame + next->operands[3],
                 *e = frame + next->operands[4];
    EACH_LANE(i, lanes)
        target[i] = tail_value(tail, head_value(head, a[i], b[i], c[i]), d[i], e[i]);
}

#define ASSIGN(expression)        \
    EACH_LANE(i, lanes)           \
        target[i] = (expression); \
    break

LANE_INLINE void run_other(const Instruction *next, double *frame, double *outputs, size_t lanes,
                           size_t width) {
    double *target = (next->code == CODE_OUTPUT ? outputs : frame) + next->target;
    const double *a = frame + next->operands[0], *b = frame + next->operands[1],
                 *c = frame + next->operands[2];
    /* NOLINTBEGIN(bugprone-branch-clone): the check does not look inside OpenMP loops. */
    switch (next->code) {
    case OP_NEG: ASSIGN(-a[i]);
    case OP_ABS: ASSIGN(fabs(a[i]));
    case OP_SQRT: ASSIGN(sqrt(a[i]));
    case OP_FLOOR: ASSIGN(floor(a[i]));
    case OP_DIV: ASSIGN(a[i] / b[i]);
    case OP_LESS: ASSIGN(op_truth(a[i] < b[i], a[i], b[i]));
    case OP_LESS_EQUAL: ASSIGN(op_truth(a[i] <= b[i], a[i], b[i]));
    case OP_EQUAL: ASSIGN(op_truth(a[i] == b[i], a[i], b[i]));
    case OP_SELECT: ASSIGN(op_selection(a[i], b[i], c[i]));
    case CODE_COPY:
    case CODE_OUTPUT: ASSIGN(a[i]);
    default:
        elementary_lanes(target, (Elementary)next->function, a, next->code == OP_BINARY ? b : NULL,
                         lanes_padded(lanes), width);
    }
    /* NOLINTEND(bugprone-branch-clone) */
}

#define PAIR(head, tail)                          \
    case CODE_OF_PAIR(head, tail):                \
        run_pair(head, tail, next, frame, lanes); \
        break
#define PAIRS(tail)        \
    PAIR(HEAD_ADD, tail);  \
    PAIR(HEAD_SUB, tail);  \
    PAIR(HEAD_MUL, tail);  \
    PAIR(HEAD_FMA, tail);  \
    PAIR(HEAD_FNMA, tail); \
    PAIR(HEAD_FMS, tail)

LANE_INLINE void repeat(const InstructionList *list, double *frame, Row *outputs,
                        size_t output_count, size_t steps, size_t lanes, size_t width) {
    const Instruction *const first = list->items, *const end = first + list->count;
    for (size_t step = 0; step < steps; step++)
        for (const Instruction *next = first; next < end; next++)
            switch (next->code) {
                PAIRS(TAIL_NONE);
                PAIRS(TAIL_ADD);
                PAIRS(TAIL_SUB);
                PAIRS(TAIL_FROM);
                PAIRS(TAIL_MUL);
                PAIRS(TAIL_FMA);
                PAIRS(TAIL_FNMA);
                PAIRS(TAIL_FMA_ONTO);
                PAIRS(TAIL_FNMA_ONTO);
            default:
                run_other(next, frame, output_count ? outputs[step * output_count] : frame, lanes,
                          width);
            }
}

/* With the count of lanes known, the loops over them unroll. */
LANE_KERNEL static void run(const InstructionList *list, double *frame, Row *outputs,
                            size_t output_count, size_t steps, size_t lanes, size_t width) {
    if (lanes == LANES)
        repeat(list, frame, outputs, output_count, steps, LANES, width);
    else if (lanes <= WIDEST_VECTOR)
        repeat(list, frame, outputs, output_count, steps, WIDEST_VECTOR, width);
    else
        repeat(list, frame, outputs, output_count, steps, lanes, width);
}

void interpreter_run(const Bytecode *code, Row *frame, Row *outputs, size_t steps, size_t lanes,
                     size_t vector_width) {
    if (code->once.count)
        run(&code->once, (double *)frame, NULL, 0, 1, lanes, vector_width);
    const size_t cost = code->each_step.count * lanes;
    const size_t at_once =
        cost * steps > OPERATIONS_BETWEEN_POLLS ? 1 + OPERATIONS_BETWEEN_POLLS / cost : steps;
    for (size_t taken = 0; cost > 0 && taken < steps; taken += at_once) {
        const size_t count = size_min(at_once, steps - taken);
        cancel_point(cost * count);
        run(&code->each_step, (double *)frame,
            outputs ? outputs + taken * code->output_count : NULL, code->output_count, count, lanes,
            vector_width);
    }
}

LANE_KERNEL void interpreter_run_packed(const InstructionList *list, Pack *frame, Pack *outputs,
                                        size_t vector_width) {
    if (list->count)
        repeat(list, *frame, (Row *)outputs, outputs != NULL, 1, WIDEST_VECTOR, vector_width);
}
