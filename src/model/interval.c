#include "model/interval.h"

static Interval hull(Interval a, Interval b) {
    return (Interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static Interval sum(Interval a, Interval b) {
    return (Interval){a.low + b.low, a.high + b.high};
}

static Interval negated(Interval a) {
    return (Interval){-a.high, -a.low};
}

static Interval magnitude(Interval a) {
    return (Interval){fmax(0, fmax(a.low, -a.high)), fmax(-a.low, a.high)};
}

/* An infinite bound is never reached, so 0 times it is 0. */
static Interval scaled(Interval a, double factor) {
    const double low = factor == 0 || a.low == 0 ? 0 : factor * a.low;
    const double high = factor == 0 || a.high == 0 ? 0 : factor * a.high;
    return (Interval){fmin(low, high), fmax(low, high)};
}

static Interval product(Interval a, Interval b) {
    return hull(scaled(a, b.low), scaled(a, b.high));
}

/* A bound of 0 is taken as not reached, as for an exp. */
static Interval reciprocal(Interval a) {
    if (a.low < 0 && a.high > 0)
        return WHOLE_LINE;
    const Interval size = {1 / magnitude(a).high, 1 / magnitude(a).low};
    return a.low >= 0 ? size : negated(size);
}

static Interval monotone(const Operation *step, Interval a, double b) {
    const double first = operation_apply(step, a.low, b, 0);
    const double last = operation_apply(step, a.high, b, 0);
    return isunordered(first, last) ? WHOLE_LINE : (Interval){fmin(first, last), fmax(first, last)};
}

static Interval elementary(const Operation *step, Interval a, Interval b) {
    switch ((Elementary)step->index) {
    case ELEMENTARY_SIN:
    case ELEMENTARY_COS: return (Interval){-1, 1};
    case ELEMENTARY_TAN: return WHOLE_LINE;
    case ELEMENTARY_COSH: return monotone(step, magnitude(a), 0);
    case ELEMENTARY_ATAN2: return (Interval){-M_PI, M_PI};
    case ELEMENTARY_POW:
        if (b.low != b.high)
            return a.low >= 0 ? (Interval){0, INFINITY} : WHOLE_LINE;
        /* An odd power keeps its base's sign. Any other is a power of the base's size, or NaN. */
        return a.low < 0 && fabs(fmod(b.low, 2)) == 1 ? WHOLE_LINE
                                                      : monotone(step, magnitude(a), b.low);
    default: return monotone(step, a, 0);
    }
}

static Interval apply(const Operation *step, Interval a, Interval b, Interval c) {
    switch (step->op) {
    case OP_NEG: return negated(a);
    case OP_ABS: return magnitude(a);
    case OP_SQRT: return monotone(step, magnitude(a), 0);
    case OP_FLOOR: return monotone(step, a, 0);
    case OP_UNARY:
    case OP_BINARY: return elementary(step, a, b);
    case OP_ADD: return sum(a, b);
    case OP_SUB: return sum(a, negated(b));
    case OP_MUL:
        return step->args[0] == step->args[1] ? product(magnitude(a), magnitude(a)) : product(a, b);
    case OP_DIV: return product(a, reciprocal(b));
    case OP_FMA: return sum(product(a, b), c);
    case OP_LESS:
    case OP_LESS_EQUAL:
    case OP_EQUAL: return (Interval){0, 1};
    case OP_SELECT: return a.low != a.high ? hull(b, c) : a.low != 0 ? b : c;
    default: return WHOLE_LINE;
    }
}

void interval_evaluate(Interval *steps, const Formula *formula, const Interval *inputs) {
    for (size_t i = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        Interval args[3] = {{0}};
        bool exact = true;
        for (size_t j = 0; j < op_arity(step->op); j++) {
            args[j] = steps[step->args[j]];
            exact &= args[j].low == args[j].high;
        }
        if (step->op == OP_INPUT)
            steps[i] = inputs[step->index];
        else if (exact)
            steps[i].low = steps[i].high =
                operation_apply(step, args[0].low, args[1].low, args[2].low);
        else
            steps[i] = apply(step, args[0], args[1], args[2]);
        if (!(steps[i].low <= steps[i].high))
            steps[i] = WHOLE_LINE;
    }
}
