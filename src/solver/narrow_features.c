#include "solver/narrow_features.h"

#include "model/algebra.h"

/* Beyond this argument exp, tanh and their like have saturated to round-off. */
#define ACTIVE_RANGE 40.0

/* Within it, an argument may move this far to either side of its middle. The stages are at most
 * 0.37 of a step apart, so one of them then sees a pulse at e^-6 of its height or more. */
#define MAX_REACH 15.0

/* The same for a phase, so that a cubic can follow its sine. */
#define MAX_PHASE_REACH 1.25

/* A power whose logarithm is within this of 0 at an end of the step is plain to the solver. */
#define VISIBLE_RANGE 8.0

/* A denominator may not dip within the step to below this share of its ends. */
#define DEEPEST_DIP 0.01

typedef enum { FEATURE_SATURATION, FEATURE_POWER, FEATURE_PHASE, FEATURE_DIP } FeatureKind;

typedef struct {
    NodeList arguments;
    LIST(FeatureKind) kinds;
} Features;

static bool is_call(const Operation *step, Elementary function) {
    return (step->op == OP_UNARY || step->op == OP_BINARY) && step->index == function;
}

static bool saturates(const Operation *step) {
    const Elementary functions[] = {ELEMENTARY_EXP,  ELEMENTARY_TANH, ELEMENTARY_COSH,
                                    ELEMENTARY_SINH, ELEMENTARY_ERF,  ELEMENTARY_ERFC,
                                    ELEMENTARY_ATAN};
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (is_call(step, functions[i]))
            return true;
    return false;
}

static bool is_periodic(const Operation *step) {
    return is_call(step, ELEMENTARY_SIN) || is_call(step, ELEMENTARY_COS) ||
           is_call(step, ELEMENTARY_TAN);
}

static void add_feature(Features *features, Arena *arena, FeatureKind kind, Node argument) {
    PUSH(arena, features->arguments, argument);
    PUSH(arena, features->kinds, kind);
}

/* A denominator that holds a feature of its own is resolved along with that. */
static Features find_features(const StepCurve *curve, const Formula *formula, size_t watched) {
    Graph *g = formula->graph;
    const AlongStep *along = step_curve_classify(curve->arena, curve->model, formula);
    bool *has_feature = NEW(curve->arena, bool, formula->length);
    bool *is_fitted = NEW(curve->arena, bool, formula->length);
    Features features = {0};
    for (size_t i = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        const Node a = step->args[0], b = step->args[1];
        for (size_t j = 0; j < op_arity(step->op); j++)
            has_feature[i] |= has_feature[step->args[j]];
        if (along[i] && saturates(step)) {
            add_feature(&features, curve->arena, FEATURE_SATURATION, formula->nodes[a]);
            has_feature[i] = is_fitted[a] = true;
        } else if (along[i] && is_call(step, ELEMENTARY_POW)) {
            /* b ln |a| is b (a^2 - 1) / 2 near its 0, and an exponent that varies is as in exp. */
            const Node base = formula->nodes[a],
                       half = algebra_multiply(g, graph_constant(g, 0.5), formula->nodes[b]);
            const Node logarithm =
                along[a] ? algebra_multiply_add(g, base, base, graph_constant(g, -1))
                         : graph_call(g, ELEMENTARY_LOG, algebra_multiply(g, base, base), NO_NODE);
            add_feature(&features, curve->arena, along[a] ? FEATURE_POWER : FEATURE_SATURATION,
                        algebra_multiply(g, half, logarithm));
            has_feature[i] = is_fitted[a] = is_fitted[b] = true;
        } else if (step->op == OP_DIV && along[b] == ALONG_STEP_NONLINEAR && !has_feature[b]) {
            add_feature(&features, curve->arena, FEATURE_DIP, formula->nodes[b]);
            is_fitted[b] = true;
        }
    }
    for (size_t root = 0; root < watched; root++)
        is_fitted[formula->roots[root]] = true;
    for (size_t i = formula->length; i-- > 0;) {
        const Operation *step = &formula->steps[i];
        for (size_t j = 0; is_fitted[i] && j < op_arity(step->op); j++)
            is_fitted[step->args[j]] = true;
        if (is_fitted[i] && along[i] && is_periodic(step))
            add_feature(&features, curve->arena, FEATURE_PHASE, formula->nodes[step->args[0]]);
    }
    return features;
}

static Node size_of(Graph *g, Node a) {
    return a ? graph_op1(g, OP_ABS, a) : NO_NODE;
}

static Node is_below(Graph *g, Node a, Node b) {
    return graph_op2(g, OP_LESS, a, b);
}

static Node scaled_sum(Graph *g, double weight, Node a, Node b) {
    return algebra_multiply_add(g, graph_constant(g, weight), a, b);
}

/* The cubic stays within `reach` of `middle`: half its change, and its control points' distances
 * from the chord. A comparison is 1 or 0, so a product with one is a condition. */
static Node excess_of(Graph *g, FeatureKind kind, const Node *fit) {
    const Node change = fit[FEATURE_DEGREE], end = algebra_add(g, fit[0], change);
    const Node bulge =
        algebra_add(g,
                    algebra_add(g, size_of(g, scaled_sum(g, -1.0 / 3, change, fit[1])),
                                size_of(g, scaled_sum(g, -2.0 / 3, change, fit[2]))),
                    fit[FEATURE_DEGREE + 1]);
    const Node reach = algebra_or_zero(g, scaled_sum(g, 0.5, size_of(g, change), bulge));
    if (kind == FEATURE_PHASE)
        return scaled_sum(g, 1 / MAX_PHASE_REACH, reach, NO_NODE);
    const Node first = size_of(g, fit[0]), last = size_of(g, end);
    const Node least = graph_op3(g, OP_SELECT, is_below(g, first, last), first, last);
    if (kind == FEATURE_DIP) {
        const Node one_sign = is_below(g, graph_constant(g, 0), algebra_multiply(g, fit[0], end));
        const Node dips =
            is_below(g, scaled_sum(g, 1 - DEEPEST_DIP, least, NO_NODE), algebra_or_zero(g, bulge));
        return scaled_sum(g, 2, algebra_multiply(g, one_sign, dips), NO_NODE);
    }
    const Node nearest = algebra_subtract(g, size_of(g, scaled_sum(g, 0.5, change, fit[0])), reach);
    Node matters = is_below(g, nearest, graph_constant(g, ACTIVE_RANGE));
    if (kind == FEATURE_POWER)
        matters =
            algebra_multiply(g, matters, is_below(g, graph_constant(g, VISIBLE_RANGE), least));
    return algebra_multiply(g, matters, scaled_sum(g, 1 / MAX_REACH, reach, NO_NODE));
}

Node narrow_features_excess(const StepCurve *curve, const Node *roots, size_t count,
                            size_t watched) {
    Graph *g = curve->model->graph;
    const Formula formula = formula_new(curve->arena, g, roots, count);
    const Features features = find_features(curve, &formula, watched);
    if (features.kinds.count == 0)
        return NO_NODE;
    const Node *fits = step_curve_fit(curve, features.arguments.items, features.kinds.count);
    Node worst = NO_NODE;
    for (size_t i = 0; i < features.kinds.count; i++) {
        const Node own = excess_of(g, features.kinds.items[i], fits + i * (FEATURE_DEGREE + 2));
        worst = worst ? graph_op3(g, OP_SELECT, is_below(g, worst, own), own, worst) : own;
    }
    return worst;
}
