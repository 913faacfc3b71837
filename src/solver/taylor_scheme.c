#include "solver/taylor_scheme.h"

#include "kernel/guard.h"
#include "kernel/taylor_kernel.h"
#include "model/algebra.h"
#include "solver/smoothness.h"

/* Checks at fifths of the step lie closer together than dop853's stages. */
enum { CLOSE_CHECKS = 5 };

/* Work in multiplications: of an elementary function, of a division or a root, of step control,
 * and of the combinations of dop853's stages for one variable. */
#define CALL_WORK 40.0
#define DIVISION_WORK 6.0
#define CONTROL_WORK 200.0
#define STAGE_SUMS_WORK 110.0

/* At a tolerance of 1 the steps of the series are this much longer than dop853's. */
#define STEP_RATIO 1.1

/* Statements of generated code that `auto` accepts. The first many take about half a second to
 * compile, and a model of over ten variables may take longer. A sum is several. */
enum {
    USUAL_STATEMENTS = 1000,
    STATEMENTS_PER_VARIABLE = 100,
    MAX_STATEMENTS = 4000,
    STATEMENTS_PER_SUM = 5
};

static double formula_work(const Formula *formula) {
    double work = 0;
    for (const Operation *step = formula->steps; step < formula->steps + formula->length; step++)
        work += step->op == OP_UNARY || step->op == OP_BINARY ? CALL_WORK
                : step->op == OP_DIV || step->op == OP_SQRT   ? DIVISION_WORK
                                                              : op_arity(step->op) > 0;
    return work;
}

/* Steps go as the tolerance to the power of 1 / order. */
static bool series_pays(const Scheme *scheme, const TaylorRules *series, const Formula *rules,
                        const Formula *start, const Formula *order, bool checks_defect) {
    const Method *method = scheme->choice.method;
    const double width = (double)scheme->width, slope = formula_work(rules);
    const double own = CONTROL_WORK + formula_work(start) + 2 * TAYLOR_ORDER * width +
                       (double)taylor_kernel_cost(series, (size_t)formula_work(order)) +
                       (checks_defect ? slope + TAYLOR_ORDER * width : 0);
    const double other =
        CONTROL_WORK + (double)(method->tableau->stages + 1) * slope + STAGE_SUMS_WORK * width;
    const double longer =
        STEP_RATIO * elementary_binary(ELEMENTARY_POW, scheme->choice.rtol,
                                       1.0 / TAYLOR_ORDER - 1.0 / method->tableau->order);
    const size_t statements =
        start->length + order->length + STATEMENTS_PER_SUM * series->sums.count;
    const size_t accepted = size_min(
        size_max(STATEMENTS_PER_VARIABLE * scheme->variables, USUAL_STATEMENTS), MAX_STATEMENTS);
    return statements <= accepted && own < longer * other;
}

static NodeList joined(Arena *arena, NodeList first, NodeList second) {
    NodeList both = {0};
    for (size_t i = 0; i < first.count + second.count; i++)
        PUSH(arena, both, i < first.count ? first.items[i] : second.items[i - first.count]);
    return both;
}

const TaylorScheme *taylor_scheme_new(Arena *arena, KernelSet *kernels, const Scheme *scheme,
                                      const Formula *rules) {
    const Method *method = scheme->choice.method;
    if (!method->has_series || scheme->choice.avoids_series)
        return NULL;
    Graph *g = rules->graph;
    Node *roots = NEW(arena, Node, scheme->width);
    for (size_t i = 0; i < scheme->width; i++)
        roots[i] = rules->nodes[rules->roots[i]];
    const Formula own = formula_symbolic(arena, g, roots, scheme->variables);
    const Smoothness smoothness = smoothness_of(arena, &own, scheme);
    if (method->family == FAMILY_SWITCHING && smoothness == RULES_SINGULAR)
        return NULL;
    Arena *lasting = graph_arena(g);
    const size_t share_slot = kernels_add_slots(kernels, 1),
                 scale_slot = kernels_add_slots(kernels, 1);
    TaylorRules *series = NEW(lasting, TaylorRules, 1);
    *series = taylor_rules_new(lasting, rules, scheme->time_slot, graph_input(g, scale_slot),
                               scale_slot + 1);
    /* The series is of the rules as written, which lose their digits beside 0/0. */
    const Formula watched = formula_new(arena, g, roots, scheme->width);
    *series->first.items =
        algebra_add(g, *series->first.items, guard_window_alarm(arena, &watched));
    const NodeList at_start = joined(arena, series->first, series->fixed);
    const NodeList each_order = joined(arena, series->next, series->stored);
    const Formula start = formula_symbolic(arena, g, at_start.items, at_start.count);
    const Formula order = formula_symbolic(arena, g, each_order.items, each_order.count);
    if (method->family == FAMILY_SWITCHING &&
        !series_pays(scheme, series, rules, &start, &order, smoothness != RULES_POLYNOMIAL))
        return NULL;

    TaylorScheme *taylor = NEW(lasting, TaylorScheme, 1);
    *taylor = (TaylorScheme){.scale_slot = scale_slot,
                             .share_slot = share_slot,
                             .start_slot = series->first_slot + ORDER_SLOTS,
                             .defect_checks = smoothness == RULES_SINGULAR
                                                  ? CLOSE_CHECKS
                                                  : smoothness == RULES_ANALYTIC};
    kernels_add_slots(kernels, ORDER_SLOTS + at_start.count);
    taylor->start = kernels_add(
        kernels,
        (KernelSpec){.outputs = at_start.items, .output_count = at_start.count, .unguarded = true});
    taylor->orders = kernels_add(kernels, (KernelSpec){.outputs = each_order.items,
                                                       .output_count = each_order.count,
                                                       .unguarded = true,
                                                       .taylor = series});
    return taylor;
}
