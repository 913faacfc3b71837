/* Checks a model's exact line by putting it into the equations, or against the reference. */
#include "accuracy/truth.h"
#include "model/algebra.h"
#include "model/derivative.h"
#include "model/query.h"

#include <math.h>

enum { EVEN_SAMPLES = 97, EARLY_SAMPLES = 24, SAMPLES = EVEN_SAMPLES + EARLY_SAMPLES };

#define TOLERANCE 1e-9         /* relative: an exact line's constants may be typed to ten digits */
#define ROUND_OFF 1e-12        /* of the largest terms, where they cancel */
#define REFERENCE_MARGIN 100.0 /* times its error, which is only an estimate */

/* For each variable: the exact value, its derivative, the right-hand side at it, and what that
 * right-hand side would change by if the state changed by its own size. */
enum { VALUE, DERIVATIVE, RULE, SENSITIVITY, PARTS };

static Formula residual_parts(Arena *arena, const Model *model, const Formula *exact,
                              const Node *values) {
    Graph *g = model->graph;
    const size_t n = model->variables.count, state_slot = model_state_slot(model);
    const Formula rules = model_rules(arena, model);
    const Node one = graph_constant(g, 1);
    Node *parts = NEW(arena, Node, PARTS * n), *column = NEW(arena, Node, n);
    Node *sensitivity = parts + SENSITIVITY * n;
    for (size_t j = 0; j < n; j++) {
        parts[VALUE * n + j] = values[j];
        derivative_along(column, &rules, state_slot + j, &values[j], 1);
        for (size_t i = 0; i < n; i++)
            if (column[i])
                sensitivity[i] = algebra_add(g, sensitivity[i], graph_op1(g, OP_ABS, column[i]));
    }
    const Formula sensitivities = formula_new(arena, g, sensitivity, n);
    formula_substitute(sensitivity, &sensitivities, state_slot, values, n);
    derivative_along(parts + DERIVATIVE * n, exact, model_time_slot(model), &one, 1);
    formula_substitute(parts + RULE * n, &rules, state_slot, values, n);
    return formula_new(arena, g, parts, PARTS * n);
}

/* Evenly over the span, and ever nearer to its start, where a fast transient would be. */
static double sample_time(size_t sample, double start, double end) {
    const double share = sample < EVEN_SAMPLES ? (double)sample / (EVEN_SAMPLES - 1)
                                               : ldexp(0.01, EVEN_SAMPLES - (int)sample);
    return start + share * (end - start);
}

static fg_status check_variable(const Model *model, size_t i, const double *table, double initial,
                                double start, double end, Diagnostic *diagnostic) {
    const size_t n = model->variables.count;
    const char *name = model->variables.items[i].name;
    double size = 0, speed = 0;
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        const double *parts = table + sample * PARTS * n + i;
        if (!isfinite(parts[VALUE * n]))
            return REFUSE(diagnostic,
                          "the exact line for %s is not finite at t = %g; choose a shorter --time",
                          name, sample_time(sample, start, end));
        size = fmax(size, fabs(parts[VALUE * n]));
        speed = fmax(speed, fabs(parts[RULE * n]));
    }
    if (!(fabs(table[i] - initial) <= TOLERANCE * fabs(initial) + ROUND_OFF * fmin(size, 1)))
        return REFUSE(diagnostic,
                      "the exact line for %s gives %.12g at t = %g, but its initial value is %.12g",
                      name, table[i], start, initial);
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        const double *parts = table + sample * PARTS * n + i;
        const double derivative = parts[DERIVATIVE * n], rule = parts[RULE * n];
        const double allowed =
            TOLERANCE * fabs(rule) + ROUND_OFF * (speed + parts[SENSITIVITY * n]);
        if (fabs(derivative - rule) > allowed)
            return REFUSE(
                diagnostic,
                "the exact line for %s does not solve the equation: at t = %g its derivative is "
                "%.12g, but the right-hand side is %.12g",
                name, sample_time(sample, start, end), derivative, rule);
    }
    return FG_OK;
}

fg_status truth_check_exact(const Truth *truth, const Plan *plan, double start, double end,
                            Diagnostic *diagnostic) {
    const Model *model = plan->model;
    const size_t n = model->variables.count;
    Node *values = NEW(plan->arena, Node, n);
    for (size_t i = 0; i < n; i++)
        values[i] = model->variables.items[i].exact;
    const Formula parts = residual_parts(plan->arena, model, &truth->exact, values);
    double *inputs = model_inputs(plan->arena, model),
           *scratch = NEW(plan->arena, double, parts.length);
    double *table = NEW(plan->arena, double, SAMPLES *PARTS *n);
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        inputs[model_time_slot(model)] = sample_time(sample, start, end);
        formula_evaluate(table + sample * PARTS * n, &parts, inputs, scratch);
    }
    for (size_t i = 0; i < n; i++)
        TRY(check_variable(model, i, table, inputs[model_initial_slot(model) + i], start, end,
                           diagnostic));
    return FG_OK;
}

fg_status truth_compare_exact(const Truth *truth, const Plan *plan, Diagnostic *diagnostic) {
    const Model *model = plan->model;
    const size_t n = truth->variables;
    double *inputs = model_inputs(plan->arena, model), *time = inputs + model_time_slot(model);
    double *scratch = NEW(plan->arena, double, truth->exact.length);
    double *exact = NEW(plan->arena, double, n), *reference = NEW(plan->arena, double, n);
    const double allowed = TOLERANCE * truth->size + REFERENCE_MARGIN * truth->trusted_error;
    for (size_t at = 0; at < truth->steps.count; at += truth_step_width(truth)) {
        *time = truth->steps.items[at] + truth->steps.items[at + 1] / 2;
        if (*time > truth->horizon)
            break;
        formula_evaluate(exact, &truth->exact, inputs, scratch);
        truth_at(reference, truth, NULL, *time);
        const bool is_near = truth_distance(truth, *time, exact, reference) <= allowed;
        for (size_t i = 0; i < n; i++)
            if (!isfinite(exact[i]) || (!is_near && fabs(exact[i] - reference[i]) > allowed))
                return REFUSE(diagnostic,
                              "the exact line for %s does not solve the equation: at t = %g it "
                              "gives %.12g, but the solution is %.12g",
                              model->variables.items[i].name, *time, exact[i], reference[i]);
    }
    return FG_OK;
}
