#include "model/roundoff.h"

#include "model/fallback.h"

#include <float.h>
#include <math.h>

#define SIGNIFICANT 64.0 /* times its error: a value this large is surely not zero */
#define MAX_CHANGE 1e-3  /* a larger change is no round-off, but a pole or a branch cut */

BoundedFormula bounded_formula_new(Arena *arena, Formula formula) {
    return (BoundedFormula){
        formula,
        NEW(arena, double, formula.length),
        NEW(arena, double, formula.length),
        NEW(arena, double, formula.root_count),
        NEW(arena, double, formula.root_count),
        formula.hazards ? (Fallback *)NEW(arena, double, fallback_size(formula.length)) : NULL};
}

/* How far a function moves when one argument moves by its error, to a side where it is defined. */
static double sensitivity(const Operation *step, const double *values, size_t moved, double error) {
    double arguments[2] = {values[step->args[0]], values[step->args[1]]};
    const double value = operation_apply(step, arguments[0], arguments[1], 0);
    const double centre = arguments[moved];
    for (int side = 1; side >= -1 && error > 0; side -= 2) {
        arguments[moved] = centre + side * error;
        const double change = fabs(operation_apply(step, arguments[0], arguments[1], 0) - value);
        if (change < MAX_CHANGE * fmax(fabs(value), 1))
            return change;
    }
    return 0;
}

static double inherited(const Operation *step, const double *values, const double *errors) {
    const double a = fabs(values[step->args[0]]), b = fabs(values[step->args[1]]);
    const double in_a = errors[step->args[0]], in_b = errors[step->args[1]];
    switch (step->op) {
    case OP_NEG:
    case OP_ABS: return in_a;
    case OP_ADD:
    case OP_SUB: return in_a + in_b;
    case OP_MUL: return a * in_b + b * in_a + in_a * in_b;
    case OP_FMA: return a * in_b + b * in_a + in_a * in_b + errors[step->args[2]];
    case OP_DIV: return b > SIGNIFICANT * in_b ? (in_a + a / b * in_b) / b : 0;
    case OP_SELECT: return a != 0 ? in_b : errors[step->args[2]];
    case OP_SQRT:
    case OP_UNARY: return sensitivity(step, values, 0, in_a);
    case OP_BINARY: return sensitivity(step, values, 0, in_a) + sensitivity(step, values, 1, in_b);
    default: return 0;
    }
}

static bool loses_a_term(const Formula *formula, size_t index, const double *values,
                         const double *errors) {
    const Operation *step = &formula->steps[index];
    const double size = fabs(values[index]);
    if (!isfinite(size))
        return true;
    if (step->op == OP_UNARY && (step->index == ELEMENTARY_EXP || step->index == ELEMENTARY_ERFC))
        return size < DBL_MIN / DBL_EPSILON;
    if (step->op == OP_UNARY && (step->index == ELEMENTARY_TANH || step->index == ELEMENTARY_ERF))
        return 1 - size < SIGNIFICANT * DBL_EPSILON;
    for (size_t i = 0; i < 2 && (step->op == OP_ADD || step->op == OP_SUB); i++) {
        const double term = fabs(values[step->args[i]]);
        if (term > SIGNIFICANT * errors[step->args[i]] && term < SIGNIFICANT * errors[index])
            return true;
    }
    return false;
}

/* Inside its window a step was taken as a limit, and lost nothing to cancellation. */
static bool is_limit(const Formula *formula, size_t index, const double *values, size_t *window) {
    bool is_inside = false;
    for (; formula->hazards && *window < formula->hazards->windows.count &&
           formula->hazards->windows.items[*window].step == index;
         ++*window)
        is_inside |= window_contains(&formula->hazards->windows.items[*window], values);
    return is_inside;
}

bool roundoff_meets_limit(const BoundedFormula *bounded) {
    const Hazards *hazards = bounded->formula.hazards;
    for (size_t k = 0; hazards && k < hazards->windows.count; k++)
        if (window_contains(&hazards->windows.items[k], bounded->steps))
            return true;
    return false;
}

bool roundoff_bound(const BoundedFormula *bounded, const double *input_errors) {
    const Formula *formula = &bounded->formula;
    const double *values = bounded->steps;
    double *errors = bounded->step_errors;
    bool lost = false;
    for (size_t i = 0, window = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        const double error = step->op == OP_INPUT ? input_errors[step->index]
                             : is_limit(formula, i, values, &window)
                                 ? SIGNIFICANT * DBL_EPSILON * fabs(values[i])
                                 : inherited(step, values, errors) + DBL_EPSILON * fabs(values[i]);
        errors[i] = isfinite(error) ? error : 0;
        lost |= loses_a_term(formula, i, values, errors);
    }
    for (size_t i = 0; i < formula->root_count; i++)
        bounded->errors[i] = errors[formula->roots[i]];
    return lost;
}
