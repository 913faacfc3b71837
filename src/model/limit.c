#include "model/limit.h"

#include "base/rows.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum {
    ACCURATE_BITS = 60, /* of a result, by its running error bound */
    SPARE_BITS = 128,
    MAX_BITS = 8192,         /* a zero of order 6 at the smallest double */
    MAX_TOTAL_BITS = 1 << 28 /* of all the steps together */
};

/* An input moves by 2^-shift of itself, or by 2^-shift if it is 0. NEAR_SHIFT is far below a scale
 * of 1e-30. A value that falls by 2^-VANISHING_BITS from there to NEARER_SHIFT has the limit 0, as
 * x^0.06 has. */
enum { NEAR_SHIFT = 192, NEARER_SHIFT = 768, VANISHING_BITS = 32 };
#define AGREEMENT 0x1p-50

/* A formula is continuous if it varies this much less over a few ulps than over 2^16 times more. */
enum { ULPS_SHIFT = 48, MANY_ULPS_SHIFT = 32 };
#define CONTINUITY 0x1p-8

/* Directions come in opposite pairs. The first pair has one sign throughout, and the other pairs
 * take each input's sign from a bit of its rank. */
enum { DIRECTIONS = 6 };

typedef struct {
    double error;      /* log2 of a bound on the round-off; infinite if a divisor may be 0 */
    uint32_t rank;     /* of an input, among those that the vanishing operands read */
    bool is_source;    /* a vanishing operand, or a part of one */
    bool reads_source; /* shares an input with one */
    bool is_inside;    /* a part of a 0/0 or of a 0 times infinity */
} StepState;

typedef struct {
    Operation *steps;
    size_t length;
    mpfr_ptr values;
    StepState *states;
    mpfr_prec_t bits, max_bits;
    bool is_outside; /* the last evaluation left a function's domain */
} Evaluator;

typedef struct {
    int shift; /* 0 for the point itself */
    unsigned direction;
    LimitInput lowest; /* the parameters move too if this is LIMIT_PARAMETER */
} Offset;

#define UNARY_FUNCTION(NAME, name, accuracy) [ELEMENTARY_##NAME] = mpfr_##name,
static int (*const unary_functions[ELEMENTARY_COUNT])(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t) = {
    ELEMENTARY_UNARY(UNARY_FUNCTION)};

static int compare(mpfr_ptr out, int (*holds)(mpfr_srcptr, mpfr_srcptr), mpfr_srcptr a,
                   mpfr_srcptr b) {
    return mpfr_set_d(out, mpfr_unordered_p(a, b) ? (double)NAN : holds(a, b) != 0, MPFR_RNDN);
}

int operation_apply_precisely(mpfr_ptr out, const Operation *step, mpfr_srcptr values) {
    mpfr_srcptr a = values + step->args[0], b = values + step->args[1], c = values + step->args[2];
    switch (step->op) {
    case OP_INPUT: break;
    case OP_CONSTANT:
        return step->decimal ? mpfr_strtofr(out, step->decimal, NULL, 10, MPFR_RNDN)
                             : mpfr_set_d(out, step->value, MPFR_RNDN);
    case OP_PI: return mpfr_const_pi(out, MPFR_RNDN);
    case OP_NEG: return mpfr_neg(out, a, MPFR_RNDN);
    case OP_ABS: return mpfr_abs(out, a, MPFR_RNDN);
    case OP_SQRT: return mpfr_sqrt(out, a, MPFR_RNDN);
    case OP_FLOOR: return mpfr_rint_floor(out, a, MPFR_RNDN);
    case OP_UNARY: return unary_functions[step->index](out, a, MPFR_RNDN);
    case OP_ADD: return mpfr_add(out, a, b, MPFR_RNDN);
    case OP_SUB: return mpfr_sub(out, a, b, MPFR_RNDN);
    case OP_MUL: return mpfr_mul(out, a, b, MPFR_RNDN);
    case OP_DIV: return mpfr_div(out, a, b, MPFR_RNDN);
    case OP_LESS: return compare(out, mpfr_less_p, a, b);
    case OP_LESS_EQUAL: return compare(out, mpfr_lessequal_p, a, b);
    case OP_EQUAL: return compare(out, mpfr_equal_p, a, b);
    case OP_BINARY:
        return (step->index == ELEMENTARY_POW ? mpfr_pow : mpfr_atan2)(out, a, b, MPFR_RNDN);
    case OP_FMA: return mpfr_fma(out, a, b, c, MPFR_RNDN);
    case OP_SELECT: return mpfr_set(out, mpfr_nan_p(a) ? a : mpfr_zero_p(a) ? c : b, MPFR_RNDN);
    }
    mpfr_set_nan(out);
    return 0;
}

/* About log2 |x|. */
static double magnitude(mpfr_srcptr x) {
    if (mpfr_regular_p(x))
        return (double)mpfr_get_exp(x);
    return mpfr_zero_p(x) ? -HUGE_VAL : HUGE_VAL;
}

static bool may_be_zero(const Evaluator *e, size_t step) {
    return e->states[step].error + 2 >= magnitude(e->values + step);
}

/* The operand at whose 0 the step is singular, or else the formula's length. */
static size_t singular_operand(const Evaluator *e, const Operation *step) {
    if (step->op == OP_DIV)
        return step->args[1];
    return operation_is_logarithm(step) || operation_calls(step, ELEMENTARY_POW) ? step->args[0]
                                                                                 : e->length;
}

/* log2 of a bound on |f'(a)|, to within the bits that ACCURATE_BITS has over a double's. */
static double log_slope(const Operation *step, double argument, double value) {
    if (step->op == OP_SQRT)
        return -value;
    switch (step->index) {
    case ELEMENTARY_LOG:
    case ELEMENTARY_LOG10: return -argument;
    case ELEMENTARY_EXP:
    case ELEMENTARY_COSH:
    case ELEMENTARY_ERFC: return value;
    case ELEMENTARY_SINH: return fmax(value, 0);
    case ELEMENTARY_TAN: return fmax(2 * value, 0);
    case ELEMENTARY_ACOS:
    case ELEMENTARY_ACOSH: return -value;
    default: return 0;
    }
}

/* The error that a step takes from its arguments. fmax drops the NaN of an exact factor. */
static double inherited_error(const Evaluator *e, size_t index) {
    const Operation *step = &e->steps[index];
    double error[3] = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}, size[3] = {0};
    for (size_t j = 0; j < op_arity(step->op); j++) {
        error[j] = e->states[step->args[j]].error;
        size[j] = fmax(magnitude(e->values + step->args[j]), error[j]);
    }
    if (step->op == OP_SELECT)
        return error[mpfr_zero_p(e->values + step->args[0]) ? 2 : 1];
    const double worst = fmax(fmax(error[0], error[1]), error[2]);
    const size_t operand = singular_operand(e, step);
    if (operand < e->length && e->states[operand].error > -HUGE_VAL && may_be_zero(e, operand))
        return HUGE_VAL;
    if (isinf(worst))
        return worst;
    if (!mpfr_number_p(e->values + index))
        return -HUGE_VAL;
    const double value = magnitude(e->values + index);
    switch (step->op) {
    case OP_MUL:
    case OP_FMA: return fmax(fmax(error[0] + size[1], error[1] + size[0]), error[2]);
    case OP_DIV: return fmax(error[0], error[1] + value) - size[1];
    case OP_SQRT:
    case OP_UNARY: return error[0] + log_slope(step, size[0], fmax(value, error[0] / 2));
    case OP_BINARY:
        if (step->index == ELEMENTARY_ATAN2)
            return worst - fmax(size[0], size[1]);
        return fmax(value + fmax(error[0] - size[0] + size[1], error[1]), -HUGE_VAL);
    default: return op_is_step(step->op) ? -HUGE_VAL : worst;
    }
}

/* A double that a decimal of 15 digits rounds to is taken for that decimal, as constants are: a
 * parameter of 0.1 must cancel a written 0.1. */
static int set_decimal(mpfr_ptr out, double value) {
    enum { MAX_EXACT_POWER = 22 };
    double scale = 1;
    for (int k = 0; k < MAX_EXACT_POWER && fabs(value) * scale < 1e14; k++)
        scale *= 10;
    const double digits = rint(value * scale);
    if (digits / scale != value)
        return mpfr_set_d(out, value, MPFR_RNDN);
    mpfr_set_d(out, digits, MPFR_RNDN);
    return mpfr_div_d(out, out, scale, MPFR_RNDN);
}

/* The inputs move by unequal shares, so that x - y moves too. Opposite directions are not quite
 * parallel, and differ in length, so that x y / (x^2 + y^2) and 1/x^2 do not agree on them. */
static int set_input(const Evaluator *e, size_t index, Offset offset) {
    const Operation *step = &e->steps[index];
    mpfr_ptr out = e->values + index;
    const int rounding = set_decimal(out, step->value);
    if (offset.shift == 0 || step->index < offset.lowest)
        return rounding;
    const uint32_t rank = e->states[index].rank, pair = offset.direction / 2;
    const double spread = 1 + fmod(0.618033988749895 * (double)(index + 1), 1);
    const bool is_negative = (offset.direction ^ (pair ? rank >> (pair - 1) : 0)) & 1;
    const double share = (spread + offset.direction * 0x1p-10) / (2 + offset.direction);
    MPFR_DECL_INIT(move, DBL_MANT_DIG);
    mpfr_set_d(move, step->value == 0 ? 1 : fabs(step->value), MPFR_RNDN);
    mpfr_mul_d(move, move, ldexp(is_negative ? -share : share, -offset.shift), MPFR_RNDN);
    return rounding | mpfr_add(out, out, move, MPFR_RNDN);
}

static bool has_undefined_argument(const Evaluator *e, const Operation *step) {
    for (size_t j = 0; j < op_arity(step->op); j++)
        if (mpfr_nan_p(e->values + step->args[j]))
            return true;
    return false;
}

static void evaluate_once(Evaluator *e, Offset offset) {
    e->is_outside = false;
    for (size_t i = 0; i < e->length; i++) {
        const Operation *step = &e->steps[i];
        mpfr_ptr out = e->values + i;
        mpfr_set_prec(out, e->bits);
        /* The sine of a huge number is slow to reduce, and has no limit. */
        const bool is_wild =
            operation_is_periodic(step) && magnitude(e->values + step->args[0]) > MAX_BITS;
        const int rounding = is_wild ? 0
                             : step->op == OP_INPUT
                                 ? set_input(e, i, offset)
                                 : operation_apply_precisely(out, step, e->values);
        e->states[i].error = inherited_error(e, i);
        if (rounding != 0 && mpfr_regular_p(out))
            e->states[i].error = fmax(e->states[i].error, magnitude(out) - (double)e->bits);
        if (step->op == OP_SQRT || step->op == OP_UNARY || step->op == OP_BINARY)
            e->is_outside |= mpfr_nan_p(out) && mpfr_number_p(e->values + step->args[0]) &&
                             !is_wild && !has_undefined_argument(e, step);
    }
}

/* Raises the precision until the last step is accurate. At the point itself, a divisor that may be
 * 0 is left to the limit. */
static double evaluate(Evaluator *e, Offset offset) {
    const size_t last = e->length - 1;
    for (;;) {
        evaluate_once(e, offset);
        const double error = e->states[last].error, size = magnitude(e->values + last);
        const double missing = error - fmax(size - ACCURATE_BITS, DBL_MIN_EXP - DBL_MANT_DIG - 2);
        if (error < HUGE_VAL && !(missing > 0))
            return mpfr_get_d(e->values + last, MPFR_RNDN);
        if (e->bits >= e->max_bits || (isinf(error) && offset.shift == 0))
            return NAN;
        const double bits = (double)e->bits;
        const double wanted = size > error + 2 ? bits + missing + ACCURATE_BITS : 3 * bits;
        e->bits = (mpfr_prec_t)lesser(wanted, (double)e->max_bits);
    }
}

typedef struct {
    size_t count; /* of the directions within the domain */
    double low, high;
} Spread;

/* One input has only two directions, and a third is tried only if one of them is outside. */
static Spread spread_around(Evaluator *e, int shift, LimitInput lowest, size_t moving) {
    Spread spread = {0, HUGE_VAL, -HUGE_VAL};
    e->bits = shift + SPARE_BITS;
    for (unsigned direction = 0; direction < DIRECTIONS && (moving > 1 || spread.count < 2);
         direction++) {
        const double value = evaluate(e, (Offset){shift, direction, lowest});
        if (isnan(value) && e->is_outside)
            continue;
        if (!isfinite(value))
            return (Spread){0, NAN, NAN};
        spread = (Spread){spread.count + 1, lesser(spread.low, value), greater(spread.high, value)};
    }
    return spread.count > 0 ? spread : (Spread){0, NAN, NAN};
}

static double largest(Spread spread) {
    return greater(fabs(spread.low), fabs(spread.high));
}

static bool agrees(Spread spread, double tolerance) {
    return spread.count > 1 && spread.high - spread.low <= tolerance * largest(spread);
}

/* From the values at the point itself, finds what vanishes there. Returns how many of the inputs
 * that it reads are variables, and gives how many there are in all. */
static size_t find_sources(Evaluator *e, size_t *inputs) {
    size_t variables = 0;
    *inputs = 0;
    for (size_t i = e->length; i-- > 0;) {
        const Operation *step = &e->steps[i];
        StepState *state = &e->states[i];
        const size_t operand = singular_operand(e, step);
        if (operand < e->length && may_be_zero(e, operand) && e->states[operand].error < HUGE_VAL)
            e->states[operand].is_source = true;
        state->is_inside |= (step->op == OP_DIV || step->op == OP_MUL) &&
                            mpfr_nan_p(e->values + i) && !has_undefined_argument(e, step);
        for (size_t j = 0; j < op_arity(step->op); j++) {
            e->states[step->args[j]].is_source |= state->is_source;
            e->states[step->args[j]].is_inside |= state->is_inside;
        }
        if (step->op == OP_INPUT && state->is_source) {
            variables += step->index == LIMIT_VARIABLE;
            state->rank = (uint32_t)(*inputs)++;
        }
    }
    return variables;
}

/* A jump that merely falls on the same point keeps the value it has there, as in heav(x) +
 * sin(x)/x. One that takes part in the singularity, as in sign(x)/x, does not. */
static void hold_jumps(Evaluator *e) {
    for (size_t i = 0; i < e->length; i++) {
        Operation *step = &e->steps[i];
        StepState *state = &e->states[i];
        state->reads_source = step->op == OP_INPUT && state->is_source;
        for (size_t j = 0; j < op_arity(step->op); j++)
            state->reads_source |= e->states[step->args[j]].reads_source;
        const size_t test = step->op == OP_SELECT ? step->args[0] : i;
        if (!mpfr_number_p(e->values + test) ||
            (e->states[test].is_inside && e->states[test].reads_source))
            continue;
        if (op_is_step(step->op))
            *step = (Operation){.op = OP_CONSTANT, .value = mpfr_get_d(e->values + i, MPFR_RNDN)};
        else if (step->op == OP_SELECT)
            step->args[1] = step->args[2] = step->args[mpfr_zero_p(e->values + test) ? 2 : 1];
    }
}

static double find_limit(Evaluator *e) {
    size_t inputs, moving = find_sources(e, &inputs);
    hold_jumps(e);
    LimitInput lowest = LIMIT_VARIABLE;
    Spread near = moving > 0 ? spread_around(e, NEAR_SHIFT, lowest, moving) : (Spread){0};
    if (near.count == 0 && inputs > moving)
        near = spread_around(e, NEAR_SHIFT, lowest = LIMIT_PARAMETER, moving = inputs);
    if (near.count == 0)
        return NAN;
    if (agrees(near, AGREEMENT))
        return near.low;
    const Spread nearer = spread_around(e, NEARER_SHIFT, lowest, moving);
    if (agrees(nearer, AGREEMENT) || (nearer.count == 1 && nearer.low == near.low))
        return nearer.low;
    return largest(nearer) <= ldexp(largest(near), -VANISHING_BITS) ? 0 : (double)NAN;
}

/* At the double nearest pi, 1/(x - pi) is finite only by round-off. */
static bool is_continuous(Evaluator *e) {
    size_t inputs;
    find_sources(e, &inputs);
    hold_jumps(e);
    const Spread close = spread_around(e, ULPS_SHIFT, LIMIT_PARAMETER, 1);
    if (agrees(close, CONTINUITY * CONTINUITY * CONTINUITY))
        return true;
    const Spread apart = spread_around(e, MANY_ULPS_SHIFT, LIMIT_PARAMETER, 1);
    return close.high - close.low <= CONTINUITY * (apart.high - apart.low);
}

double limit_value(const Operation *steps, size_t length, bool failed) {
    Evaluator e = {.steps = malloc(length * sizeof *steps),
                   .length = length,
                   .values = calloc(length, sizeof *e.values),
                   .states = calloc(length, sizeof *e.states),
                   .bits = SPARE_BITS,
                   .max_bits = (mpfr_prec_t)size_min(MAX_BITS, MAX_TOTAL_BITS / length)};
    double value = NAN;
    if (e.steps && e.values && e.states) {
        memcpy(e.steps, steps, length * sizeof *steps);
        for (size_t i = 0; i < length; i++)
            mpfr_init2(e.values + i, NEAR_SHIFT + SPARE_BITS);
        value = evaluate(&e, (Offset){0});
        if (!isfinite(value))
            value = find_limit(&e);
        else if (failed && !is_continuous(&e))
            value = NAN;
        for (size_t i = 0; i < length; i++)
            mpfr_clear(e.values + i);
    }
    free(e.steps);
    free(e.values);
    free(e.states);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); /* MPFR keeps one for each thread, which may end */
    return value;
}
