#include "solver/narrow_features.h"

#include "model/algebra.h"

/* Beyond this argument exp, tanh and their like have saturated to round-off. */
#define ACTIVE_RANGE 40.0

/* Within it, an argument may move this far to either side of its middle. The stages are at most
 * 0.37 of a step apart, so one of them then sees a pulse at e^-6 of its height or more. */
#define MAX_REACH 15.0

/* The same for a phase, so that no peak of its sine hides from a parabola. */
#define MAX_PHASE_REACH 1.25

/* A power whose logarithm is within this of 0 at an end of the step is plain to the solver. */
#define VISIBLE_RANGE 8.0

/* A step in which a denominator may dip far below its ends, or change sign, counts as this many
 * times too long. */
#define DIP_EXCESS 2.0

/* A Taylor series sees a feature whose argument starts within this range. Beyond it, a curved
 * argument is like a parabola only over this share of the step that the series would allow. */
#define SERIES_RANGE 15.0
#define MAX_SERIES_SHARE 0.25

typedef enum {
    FEATURE_SATURATION,
    FEATURE_CURVED, /* the argument of a saturation that is not linear in the state */
    FEATURE_POWER,
    FEATURE_PHASE,
    FEATURE_DIP,
    FEATURE_POLE
} FeatureKind;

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

/* x / (K + x) does all its work just before its pole. A sum that is also used elsewhere may instead
 * cancel, as in sin(x + 1) / (x + 1). */
static bool is_only_denominator(const Formula *formula, Node index) {
    for (size_t i = index + 1; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        for (size_t j = 0; j < op_arity(step->op); j++)
            if (step->args[j] == index && !(step->op == OP_DIV && j == 1))
                return false;
    }
    return true;
}

/* A denominator whose only curvature is in features of its own is resolved along with those. */
static Features find_features(const StepCurve *curve, const Formula *formula, size_t watched) {
    Graph *g = formula->graph;
    const AlongStep *along = step_curve_classify(curve->arena, curve->model, formula);
    bool *has_feature = NEW(curve->arena, bool, formula->length);
    bool *has_curvature = NEW(curve->arena, bool, formula->length);
    bool *is_fitted = NEW(curve->arena, bool, formula->length);
    bool *reads_state = NEW(curve->arena, bool, formula->length);
    Features features = {0};
    for (size_t i = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        const Node a = step->args[0], b = step->args[1];
        reads_state[i] =
            step->op == OP_INPUT && along[i] && step->index != model_time_slot(curve->model);
        for (size_t j = 0; j < op_arity(step->op); j++) {
            has_feature[i] |= has_feature[step->args[j]];
            has_curvature[i] |= has_curvature[step->args[j]];
            reads_state[i] |= reads_state[step->args[j]];
        }
        /* The root of a square has a corner, which its series continues straight through. */
        if (curve->series_share && (step->op == OP_SQRT || is_call(step, ELEMENTARY_POW)) &&
            has_curvature[a])
            add_feature(&features, curve->arena, FEATURE_DIP, formula->nodes[a]);
        has_curvature[i] |= along[i] == ALONG_STEP_NONLINEAR && !has_feature[i];
        if (along[i] && saturates(step)) {
            add_feature(&features, curve->arena, FEATURE_SATURATION, formula->nodes[a]);
            if (curve->series_share && has_curvature[a] && reads_state[a])
                add_feature(&features, curve->arena, FEATURE_CURVED, formula->nodes[a]);
            has_feature[i] = is_fitted[a] = true;
            has_curvature[i] = false;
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
            has_curvature[i] = false;
        } else if (step->op == OP_DIV && along[b]) {
            if (has_curvature[b])
                add_feature(&features, curve->arena, FEATURE_DIP, formula->nodes[b]);
            if (formula->steps[b].op == OP_ADD && !has_feature[b] &&
                is_only_denominator(formula, b))
                add_feature(&features, curve->arena, FEATURE_POLE, formula->nodes[b]);
            is_fitted[b] |= has_curvature[b];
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

/* The argument stays within `reach` of its chord's middle: half its change, and its control point's
 * distance from the chord, which is twice the parabola's own. A comparison is 1 or 0, so a product
 * with one is a condition. */
static Node excess_of(const StepCurve *curve, FeatureKind kind, const Node *fit) {
    Graph *g = curve->model->graph;
    if (kind == FEATURE_CURVED)
        return algebra_multiply(g, is_below(g, graph_constant(g, SERIES_RANGE), size_of(g, fit[0])),
                                scaled_sum(g, 1 / MAX_SERIES_SHARE, curve->series_share, NO_NODE));
    const Node change = fit[FEATURE_DEGREE], end = algebra_add(g, fit[0], change);
    const Node bulge = size_of(g, scaled_sum(g, -0.5, change, fit[1]));
    const Node reach = algebra_or_zero(g, scaled_sum(g, 0.5, size_of(g, change), bulge));
    if (kind == FEATURE_PHASE)
        return scaled_sum(g, 1 / MAX_PHASE_REACH, reach, NO_NODE);
    if (kind == FEATURE_POLE)
        return scaled_sum(g, DIP_EXCESS,
                          is_below(g, algebra_divide(g, fit[0], end), graph_constant(g, 0)),
                          NO_NODE);
    if (kind == FEATURE_DIP) { /* ends of one sign, and a bulge over half their harmonic mean */
        const Node ratio = algebra_divide(g, fit[0], end);
        const Node surplus =
            algebra_multiply_add(g, bulge, scaled_sum(g, 1, ratio, graph_constant(g, 1)),
                                 algebra_negate(g, size_of(g, fit[0])));
        const Node zero = graph_constant(g, 0);
        return scaled_sum(g, DIP_EXCESS,
                          algebra_multiply(g, is_below(g, zero, ratio), is_below(g, zero, surplus)),
                          NO_NODE);
    }
    const Node nearest = algebra_subtract(g, size_of(g, scaled_sum(g, 0.5, change, fit[0])), reach);
    Node matters = is_below(g, nearest, graph_constant(g, ACTIVE_RANGE));
    for (size_t i = 0; kind == FEATURE_POWER && i < 2; i++)
        matters = algebra_multiply(
            g, matters,
            is_below(g, graph_constant(g, VISIBLE_RANGE), size_of(g, i ? end : fit[0])));
    return algebra_multiply(g, matters, scaled_sum(g, 1 / MAX_REACH, reach, NO_NODE));
}

static Node add_eighth_power(Graph *g, Node a, Node sum) {
    for (int squaring = 0; squaring < 2; squaring++)
        a = algebra_multiply(g, a, a);
    return algebra_multiply_add(g, a, a, sum);
}

Node narrow_features_shorten_series(const StepCurve *curve) {
    Graph *g = curve->model->graph;
    return add_eighth_power(g, scaled_sum(g, 1 / MAX_SERIES_SHARE, curve->series_share, NO_NODE),
                            NO_NODE);
}

NarrowFeatures narrow_features_find(const StepCurve *curve, const Node *roots, size_t count,
                                    size_t watched) {
    Graph *g = curve->model->graph;
    const Formula formula = formula_new(curve->arena, g, roots, count);
    const Features features = find_features(curve, &formula, watched);
    if (features.kinds.count == 0)
        return (NarrowFeatures){0};
    const Node *fits = step_curve_fit(curve, features.arguments.items, features.kinds.count);
    Node sum = NO_NODE;
    for (size_t i = 0; i < features.kinds.count; i++)
        sum = add_eighth_power(
            g, excess_of(curve, features.kinds.items[i], fits + i * (FEATURE_DEGREE + 2)), sum);
    const Formula arguments =
        formula_new(curve->arena, g, features.arguments.items, features.arguments.count);
    return (NarrowFeatures){sum, formula_reads(&arguments, model_time_slot(curve->model), 1)};
}
