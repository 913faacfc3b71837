#include "solver/step_curve.h"

#include "model/algebra.h"
#include "model/derivative.h"
#include "numerics/bernstein.h"

/* The highest difference of the samples is the last term of Newton's form. Where the terms fall
 * off, as they do over a step that resolves the formula, the error is below this share of it. */
#define ERROR_SHARE (1.0 / 16)

static AlongStep classify(const Model *model, const Operation *step, const AlongStep *kinds) {
    if (step->op == OP_INPUT)
        return step->index >= model_time_slot(model) && step->index < model_slot_count(model)
                   ? ALONG_STEP_AFFINE
                   : ALONG_STEP_CONSTANT;
    AlongStep of[3] = {ALONG_STEP_CONSTANT}, most = ALONG_STEP_CONSTANT;
    for (size_t j = 0; j < op_arity(step->op); j++) {
        of[j] = kinds[step->args[j]];
        most = of[j] > most ? of[j] : most;
    }
    const bool is_linear = step->op == OP_NEG || step->op == OP_ADD || step->op == OP_SUB ||
                           ((step->op == OP_MUL || step->op == OP_FMA) && !(of[0] && of[1])) ||
                           (step->op == OP_DIV && !of[1]) || (step->op == OP_SELECT && !of[0]);
    return is_linear || !most ? most : ALONG_STEP_NONLINEAR;
}

AlongStep *step_curve_classify(Arena *arena, const Model *model, const Formula *formula) {
    AlongStep *kinds = NEW(arena, AlongStep, formula->length);
    for (size_t i = 0; i < formula->length; i++)
        kinds[i] = classify(model, &formula->steps[i], kinds);
    return kinds;
}

static Node add_multiple(Graph *g, double weight, Node term, Node sum) {
    return weight == 0 ? sum : algebra_multiply_add(g, graph_constant(g, weight), term, sum);
}

/* The roots at node / degree of the step. */
static void sample(Node *values, const StepCurve *curve, const Formula *formula, size_t node) {
    Graph *g = formula->graph;
    const size_t width = 1 + curve->model->variables.count, degree = curve->degree;
    const size_t first_slot = model_time_slot(curve->model);
    Node *point = NEW(curve->arena, Node, width);
    for (size_t i = 0; i < width; i++) {
        for (size_t k = 1; k <= degree; k++)
            point[i] = add_multiple(g, bernstein_basis(degree, k, (double)node / (double)degree),
                                    curve->offsets[(k - 1) * width + i], point[i]);
        point[i] = algebra_add(g, graph_input(g, first_slot + i), point[i]);
    }
    formula_substitute(values, formula, first_slot, point, width);
}

Node *step_curve_fit(const StepCurve *curve, const Node *roots, size_t count) {
    Graph *g = curve->model->graph;
    const size_t width = 1 + curve->model->variables.count, degree = curve->degree;
    const Formula formula = formula_new(curve->arena, g, roots, count);
    const AlongStep *kinds = step_curve_classify(curve->arena, curve->model, &formula);
    Node *fits = NEW(curve->arena, Node, count * (degree + 2));
    Node *changes = NEW(curve->arena, Node, count), *values = NEW(curve->arena, Node, count);
    BernsteinMatrix matrix;
    bernstein_from_values(matrix, degree);
    for (size_t j = 1; j <= degree; j++) {
        derivative_along(changes, &formula, model_time_slot(curve->model),
                         curve->offsets + (j - 1) * width, width);
        sample(values, curve, &formula, j);
        for (size_t root = 0; root < count; root++) {
            Node *fit = fits + root * (degree + 2);
            fit[0] = roots[root];
            if (kinds[formula.roots[root]] != ALONG_STEP_NONLINEAR) {
                fit[j] = changes[root];
                continue;
            }
            const Node change = graph_op2(g, OP_SUB, values[root], roots[root]);
            for (size_t k = 1; k <= degree; k++)
                fit[k] = add_multiple(g, matrix[k][j], change, fit[k]);
            fit[degree + 1] = add_multiple(
                g, (j % 2 ? -ERROR_SHARE : ERROR_SHARE) * bernstein_binomial(degree, j), change,
                fit[degree + 1]);
            if (j == degree)
                fit[degree + 1] = graph_op1(g, OP_ABS, fit[degree + 1]);
        }
    }
    return fits;
}
