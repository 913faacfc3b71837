#include "kernel/taylor_kernel.h"

#include "base/rows.h"
#include "kernel/codegen.h"

/* Up to this many operations the loops over orders are unrolled, which keeps the series in
 * registers. The compiler takes about 0.2 s over that many. */
enum { LARGEST_UNROLLED = 900 };

/* Sums that share a loop: their halves fill half of AVX2's registers. */
enum { SUMS_PER_LOOP = 4 };

size_t taylor_kernel_cost(const TaylorRules *rules, size_t operations_per_order) {
    size_t cost = (TAYLOR_ORDER - 1) * operations_per_order;
    for (size_t i = 0; i < rules->sums.count; i++) {
        const CauchySum *sum = &rules->sums.items[i];
        const size_t terms = (TAYLOR_ORDER - 1) * (TAYLOR_ORDER - 2) / 2;
        cost += TAYLOR_ORDER + (sum->a_is_linear ? 0 : sum->a == sum->b ? terms / 2 : terms);
    }
    return cost;
}

/* Coefficient j of the two series is at a[(j - 1) * stride] and b[(j - 1) * stride]. */
LANE_INLINE void sum_vector(double *total, const CauchySum *sum, const double *a, const double *b,
                            size_t stride, size_t k) {
    double low[WIDEST_VECTOR] = {0}, high[WIDEST_VECTOR] = {0};
    const size_t middle = (sum->a_is_linear ? 1 : k / 2), other = k - middle;
    if (sum->a_is_linear ? k > 1 : k % 2 == 0)
        EACH_LANE(lane, WIDEST_VECTOR)
            low[lane] = a[(middle - 1) * stride + lane] * b[(other - 1) * stride + lane];
    const bool is_square = sum->a == sum->b;
    for (size_t j = (k - 1) / 2; j > 0 && !sum->a_is_linear; j--) {
        const size_t near = (j - 1) * stride, far = (k - j - 1) * stride;
        if (!is_square)
            EACH_LANE(lane, WIDEST_VECTOR)
                low[lane] = fma(a[near + lane], b[far + lane], low[lane]);
        EACH_LANE(lane, WIDEST_VECTOR)
            high[lane] = fma(a[far + lane], b[near + lane], high[lane]);
    }
    const double weight = is_square ? 2 : 1;
    EACH_LANE(lane, WIDEST_VECTOR)
        total[lane] = sum->a_is_linear ? low[lane] : fma(weight, high[lane], low[lane]);
}

LANE_KERNEL static void prepare_order(const TaylorRules *rules, Row *frame, Row *stored, size_t k,
                                      size_t lanes) {
    const size_t stride = (rules->width + rules->stored.count) * LANES;
    for (OrderSlot slot = 0; slot < ORDER_SLOTS; slot++) {
        const double value = order_slot_value(slot, k);
        EACH_LANE(lane, lanes)
            frame[rules->first_slot + slot][lane] = value;
    }
    for (size_t i = 0; i < rules->sums.count; i++) {
        const CauchySum *sum = &rules->sums.items[i];
        for (size_t first = 0; first < lanes; first += WIDEST_VECTOR)
            sum_vector(frame[sum->slot] + first, sum, (double *)(stored + sum->a) + first,
                       (double *)(stored + sum->b) + first, stride, k);
    }
}

LANE_KERNEL static void keep_order(TaylorSeries *series, Row *rows, size_t width, size_t k,
                                   size_t lanes) {
    for (size_t first = 0; first < lanes; first += WIDEST_VECTOR)
        for (size_t i = 0; i < width; i++, series++)
            EACH_LANE(lane, WIDEST_VECTOR)
                series->terms[k - 1][lane] = rows[i][first + lane];
}

void taylor_kernel_interpret(const TaylorRules *rules, const Bytecode *code, Row *frame,
                             Row *scratch, TaylorSeries *series, size_t lanes,
                             size_t vector_width) {
    const size_t width = rules->width;
    Row *coefficients = frame + rules->first_slot + ORDER_SLOTS;
    keep_order(series, coefficients, width, 1, lanes);
    for (size_t k = 1; k < TAYLOR_ORDER; k++) {
        Row *own = scratch + (k - 1) * (width + rules->stored.count);
        prepare_order(rules, frame, scratch + width, k, lanes);
        interpreter_run(code, frame, own, 1, lanes, vector_width);
        rows_copy(coefficients, own, width, lanes);
        keep_order(series, own, width, k + 1, lanes);
    }
}

static void write_sums(Text *source, const CauchySum *sums, size_t count, const char *unroll) {
    for (const CauchySum *sum = sums; sum < sums + count; sum++) {
        if (sum->a_is_linear)
            text_printf(source, "  V in%zu = k > 1 ? s%zu[1] * s%zu[k - 1] : (V){0};\n", sum->slot,
                        sum->a, sum->b);
        else
            text_printf(source, "  V in%zu = {0}, high%zu = {0};\n", sum->slot, sum->slot);
    }
    text_printf(source, "  if (k %% 2 == 0) {\n");
    for (const CauchySum *sum = sums; sum < sums + count; sum++)
        if (!sum->a_is_linear)
            text_printf(source, "   in%zu = s%zu[k / 2] * s%zu[k / 2];\n", sum->slot, sum->a,
                        sum->b);
    text_printf(source, "  }\n%s  for (long j = (k - 1) / 2; j > 0; j--) {\n", unroll);
    for (const CauchySum *sum = sums; sum < sums + count; sum++) {
        if (!sum->a_is_linear && sum->a != sum->b)
            text_printf(source, "   in%zu = FMA(s%zu[j], s%zu[k - j], in%zu);\n", sum->slot, sum->a,
                        sum->b, sum->slot);
        if (!sum->a_is_linear)
            text_printf(source, "   high%zu = FMA(s%zu[k - j], s%zu[j], high%zu);\n", sum->slot,
                        sum->a, sum->b, sum->slot);
    }
    text_printf(source, "  }\n");
    for (const CauchySum *sum = sums; sum < sums + count; sum++)
        if (!sum->a_is_linear && sum->a == sum->b)
            text_printf(source, "  in%zu = FMA((V){0} + 2, high%zu, in%zu);\n", sum->slot,
                        sum->slot, sum->slot);
        else if (!sum->a_is_linear)
            text_printf(source, "  in%zu += high%zu;\n", sum->slot, sum->slot);
}

/* Whether a slot changes with the order, and so is a variable of the code and not a row. */
static bool is_local(const TaylorRules *rules, size_t slot) {
    const size_t fixed = taylor_rules_fixed_slot(rules);
    return slot >= rules->first_slot && (slot < fixed || !rules->fixed.items[slot - fixed]);
}

static void write_order(Text *source, const TaylorRules *rules, const Program *program,
                        const char *unroll) {
    const Formula *formula = &program->formula;
    for (OrderSlot slot = 0; slot < ORDER_SLOTS; slot++)
        text_printf(source, "  V in%zu = orders[k - 1][%d] - (V){0};\n", rules->first_slot + slot,
                    (int)slot);
    for (size_t i = 0; i < rules->sums.count; i += SUMS_PER_LOOP)
        write_sums(source, rules->sums.items + i, size_min(SUMS_PER_LOOP, rules->sums.count - i),
                   unroll);
    for (size_t i = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        text_printf(source, "  V v%zu_0 = ", i);
        if (step->op == OP_INPUT && is_local(rules, step->index))
            text_printf(source, "in%u", (unsigned)step->index);
        else
            codegen_value(source, program, i);
        text_printf(source, ";\n");
        for (size_t root = 0; root < formula->root_count; root++)
            if (formula->roots[root] == i && root >= rules->width)
                text_printf(source, "  s%zu[k] = v%zu_0;\n", root - rules->width, i);
            else if (formula->roots[root] == i)
                text_printf(source, "  *(V *)out[%zu][k] = v%zu_0;\n", root, i);
    }
}

void taylor_kernel_write(Text *source, const char *name, const TaylorRules *rules,
                         const Program *program) {
    const size_t state_slot = rules->first_slot + ORDER_SLOTS;
    const bool unrolls = taylor_kernel_cost(rules, program->cost) <= LARGEST_UNROLLED;
    const char *unroll = unrolls ? "#pragma GCC unroll 32\n" : "#pragma GCC unroll 1\n";
    text_printf(source,
                "void %s(double *frame, double *outputs, size steps, size lanes, "
                "void (*const *calls)(void)) {\n static const double orders[][%d] = {",
                name, ORDER_SLOTS);
    for (size_t i = 0; i < (size_t)(TAYLOR_ORDER - 1) * ORDER_SLOTS; i++)
        text_printf(source, "%a, ",
                    order_slot_value((OrderSlot)(i % ORDER_SLOTS), i / ORDER_SLOTS + 1));
    text_printf(source,
                "};\n enum { ORDER = %d, WIDEST = %d };\n"
                " for (size lane = 0; lane < lanes; lane += WIDTH) {\n"
                "  double *restrict rows = frame + lane, (*restrict out)[ORDER][WIDEST] =\n"
                "   (void *)(outputs + (lane - lane %% WIDEST) * ORDER * %zu + lane %% WIDEST);\n",
                TAYLOR_ORDER, WIDEST_VECTOR, rules->width);
    for (size_t i = 0; i < rules->stored.count; i++)
        text_printf(source, "  V s%zu[%d];\n", i, TAYLOR_ORDER + 1);
    for (size_t i = 0; i < rules->width; i++)
        text_printf(source, "  V in%zu = *(V *)out[%zu][0] = AT(rows, %zu, 0);\n", state_slot + i,
                    i, state_slot + i);
    text_printf(source, "%s  for (long k = 1; k < %d; k++) {\n", unroll, TAYLOR_ORDER);
    write_order(source, rules, program, unroll);
    for (size_t i = 0; i < rules->width; i++)
        text_printf(source, "  in%zu = v%zu_0;\n", state_slot + i, program->formula.roots[i]);
    text_printf(source, "  }\n }\n}\n");
}
