#include "model/wide.h"

#include "base/rows.h"

#include <float.h>

#define RADIX 0x1p512
#define MAX_MANTISSA 0x1p256

/* The exponent of infinity and NaN, and minus that of 0, so that sums align on the right term. */
#define TOP_EXPONENT 0x1p1000

/* ln RADIX, as a sum of two doubles. */
#define LOG_RADIX (512 * M_LN2)
#define LOG_RADIX_REST (512 * 0x1.abc9e3b39803fp-56)

/* Within these arguments exp, sinh and cosh, and then erfc, are normal doubles. */
#define PLAIN_EXP 708.0
#define PLAIN_ERFC 26.0

/* Beyond the first, an argument of exp has no digits left below LOG_RADIX. Beyond the second, a
 * product of such powers could pass TOP_EXPONENT. */
#define REDUCIBLE_EXP 0x1p60
#define WIDEST_EXP 0x1p990

#define EACH_WIDE_LANE(lane) EACH_LANE(lane, WIDE_LANES)

/* Brings a mantissa within RADIX^(+-3/2) back within MAX_MANTISSA^(+-1). */
LANE_INLINE void store(Wide *out, size_t lane, double mantissa, double exponent) {
    const double size = fabs(mantissa);
    const double shift = size > MAX_MANTISSA ? 1 : size < 1 / MAX_MANTISSA ? -1 : 0;
    const double factor = size > MAX_MANTISSA ? 1 / RADIX : size < 1 / MAX_MANTISSA ? RADIX : 1;
    const double of_nonzero = size <= DBL_MAX ? exponent + shift : TOP_EXPONENT;
    out->mantissa[lane] = mantissa * factor;
    out->exponent[lane] = size == 0 ? -TOP_EXPONENT : of_nonzero;
}

/* The same for any mantissa. */
LANE_INLINE void store_any(Wide *out, size_t lane, double mantissa, double exponent) {
    store(out, lane, mantissa, exponent);
    store(out, lane, out->mantissa[lane], out->exponent[lane]);
}

LANE_INLINE double narrowed(const Wide *wide, size_t lane) {
    const double exponent = wide->exponent[lane], count = fabs(exponent);
    const double factor = exponent > 0 ? RADIX : 1 / RADIX;
    const double near =
        wide->mantissa[lane] * (count >= 1 ? factor : 1) * (count >= 2 ? factor : 1);
    return near * (count < 3 ? 1 : exponent > 0 ? RADIX : 0);
}

/* What a mantissa is worth at a higher exponent. Two places down it is below round-off. */
LANE_INLINE double weight(double exponent, double higher) {
    return exponent >= higher ? 1 : exponent + 1 == higher ? 1 / RADIX : 0;
}

LANE_INLINE void store_sum(Wide *out, size_t lane, const Wide *a, double sign, const Wide *b) {
    const double top = greater(a->exponent[lane], b->exponent[lane]);
    store(out, lane,
          a->mantissa[lane] * weight(a->exponent[lane], top) +
              sign * b->mantissa[lane] * weight(b->exponent[lane], top),
          top);
}

LANE_INLINE void store_fma(Wide *out, size_t lane, const Wide *a, const Wide *b, const Wide *c) {
    const double exponent = lesser(a->exponent[lane] + b->exponent[lane], TOP_EXPONENT);
    const double top = greater(exponent, c->exponent[lane]);
    store(out, lane,
          fma(a->mantissa[lane] * weight(exponent, top), b->mantissa[lane],
              c->mantissa[lane] * weight(c->exponent[lane], top)),
          top);
}

LANE_INLINE void store_comparison(Wide *out, size_t lane, Op op, const Wide *a, const Wide *b) {
    const double top = greater(a->exponent[lane], b->exponent[lane]);
    const double x = a->mantissa[lane] * weight(a->exponent[lane], top),
                 y = b->mantissa[lane] * weight(b->exponent[lane], top);
    const double if_less = op == OP_EQUAL ? 0 : 1, if_equal = op == OP_LESS ? 0 : 1;
    store(out, lane, x < y ? if_less : x == y ? if_equal : x > y ? 0 : (double)NAN, 0);
}

LANE_INLINE void store_root(Wide *out, size_t lane, const Wide *a) {
    const double half = floor(a->exponent[lane] / 2);
    store(out, lane, sqrt(a->mantissa[lane] * (2 * half == a->exponent[lane] ? 1 : RADIX)), half);
}

LANE_KERNEL static void from_doubles(Wide *restrict out, const double *values) {
    EACH_WIDE_LANE(lane)
    store_any(out, lane, values[lane], 0);
}

LANE_KERNEL static void to_doubles(double *restrict out, const Wide *wide) {
    EACH_WIDE_LANE(lane)
    out[lane] = narrowed(wide, lane);
}

void wide_from_doubles(Wide *out, const double *values) {
    from_doubles(out, values);
}

void wide_to_doubles(double *out, const Wide *wide) {
    to_doubles(out, wide);
}

double wide_lane(const Wide *wide, size_t lane) {
    return narrowed(wide, lane);
}

void wide_set_lane(Wide *wide, size_t lane, double value) {
    store_any(wide, lane, value, 0);
}

static void call(double *out, Elementary function, const double *a, const double *b) {
    elementary_lanes(out, function, a, b, WIDE_LANES, elementary_narrowest_width());
}

/* e^x = RADIX^n e^(x - n ln RADIX) */
LANE_KERNEL static void exponential(Wide *restrict out, const double *x) {
    double exponent[WIDE_LANES], rest[WIDE_LANES];
    EACH_WIDE_LANE(lane) {
        const double size = fabs(x[lane]);
        const bool is_wide = (size > PLAIN_EXP) & (size < WIDEST_EXP);
        const double n = exponent[lane] = is_wide ? floor(x[lane] / LOG_RADIX + 0.5) : 0;
        const double reduced = fma(-n, LOG_RADIX_REST, fma(-n, LOG_RADIX, x[lane]));
        rest[lane] = (is_wide & (size > REDUCIBLE_EXP)) ? 0 : reduced;
    }
    call(rest, ELEMENTARY_EXP, rest, NULL);
    EACH_WIDE_LANE(lane)
    store_any(out, lane, rest[lane], exponent[lane]);
}

/* Whether a number that is finite and not 0 has left the normal doubles. */
LANE_INLINE bool is_out_of_range(const Wide *wide, size_t lane) {
    const double size = fabs(narrowed(wide, lane));
    return (fabs(wide->exponent[lane]) < TOP_EXPONENT) & ((size < DBL_MIN) | (size > DBL_MAX));
}

LANE_KERNEL static void logarithm(double *restrict out, const Wide *a) {
    double exponent[WIDE_LANES];
    EACH_WIDE_LANE(lane) {
        const bool is_wide = is_out_of_range(a, lane);
        exponent[lane] = is_wide ? a->exponent[lane] : 0;
        out[lane] = is_wide ? a->mantissa[lane] : narrowed(a, lane);
    }
    call(out, ELEMENTARY_LOG, out, NULL);
    EACH_WIDE_LANE(lane)
    out[lane] = fma(exponent[lane], LOG_RADIX, out[lane]);
}

static void log_size(double *out, const Wide *a) {
    Wide size = *a;
    for (size_t lane = 0; lane < WIDE_LANES; lane++)
        size.mantissa[lane] = fabs(a->mantissa[lane]);
    logarithm(out, &size);
}

/* |a|^b = (|a|^(b / 2^k))^(2^k), which loses only k bits, for the least k that keeps the inner
 * power in range. For an `a` or a power that is too far out for that, it is exp(b ln |a|). */
static void wide_power(Wide *out, const Wide *a, const double *x, const double *b) {
    enum { MAX_SQUARINGS = 40 };
    double logs[WIDE_LANES], base[WIDE_LANES], inner[WIDE_LANES];
    int squarings[WIDE_LANES];
    log_size(logs, a);
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        logs[lane] *= b[lane];
        squarings[lane] = 0;
        base[lane] = fabs(x[lane]);
        inner[lane] = b[lane];
        for (double size = fabs(logs[lane]); size > PLAIN_EXP && squarings[lane] < MAX_SQUARINGS;
             squarings[lane]++)
            size /= 2, inner[lane] /= 2;
    }
    exponential(out, logs);
    call(inner, ELEMENTARY_POW, base, inner);
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        if (isnormal(x[lane]) && squarings[lane] < MAX_SQUARINGS) {
            store_any(out, lane, inner[lane], 0);
            for (int k = 0; k < squarings[lane]; k++)
                store(out, lane, out->mantissa[lane] * out->mantissa[lane],
                      2 * out->exponent[lane]);
        }
        if (a->mantissa[lane] < 0 && floor(b[lane] / 2) != b[lane] / 2)
            out->mantissa[lane] *= floor(b[lane]) == b[lane] ? -1 : (double)NAN;
    }
}

/* erfc x ~ e^(-x^2) / (x sqrt pi) (1 - 1/(2x^2) (1 - 3/(2x^2) (1 - ...))) */
static void wide_erfc(Wide *out, const double *x) {
    enum { TERMS = 8 }; /* the next is 2e-21 at PLAIN_ERFC */
    double exponents[WIDE_LANES];
    for (size_t lane = 0; lane < WIDE_LANES; lane++)
        exponents[lane] = -(x[lane] * x[lane]);
    exponential(out, exponents);
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        double sum = 1;
        for (int k = TERMS; k > 0; k--)
            sum = 1 + (k - 0.5) / exponents[lane] * sum;
        out->mantissa[lane] *= sum * M_2_SQRTPI / (2 * x[lane]);
    }
}

/* Whether the function's value in doubles, from the argument x in doubles, will not do. */
static bool needs_asymptote(Elementary function, const Wide *a, size_t lane, double x,
                            double value) {
    const bool is_tiny = fabs(x) < DBL_MIN && a->mantissa[lane] != 0;
    const bool is_huge = isinf(x) && isfinite(a->mantissa[lane]);
    switch (function) {
    case ELEMENTARY_COS:
    case ELEMENTARY_ACOS:
    case ELEMENTARY_ATAN2: return false;
    case ELEMENTARY_COSH: return fabs(x) > PLAIN_EXP;
    case ELEMENTARY_SINH: return fabs(x) > PLAIN_EXP || is_tiny;
    case ELEMENTARY_ERFC: return x > PLAIN_ERFC && !isnormal(value);
    case ELEMENTARY_ASINH: return is_tiny || isinf(value);
    case ELEMENTARY_ACOSH: return x > 0 && isinf(value);
    case ELEMENTARY_LOG10: return is_tiny || is_huge;
    case ELEMENTARY_POW: return is_tiny || is_huge || (isnormal(x) && !isnormal(value));
    default: return is_tiny;
    }
}

/* The function for very large or very small arguments. The mantissas are left as they fall. */
static void asymptote(Wide *out, Elementary function, const Wide *a, const double *x,
                      const double *y) {
    double large[WIDE_LANES];
    *out = *a;
    switch (function) {
    case ELEMENTARY_POW: wide_power(out, a, x, y); return;
    case ELEMENTARY_ERFC: wide_erfc(out, x); return;
    case ELEMENTARY_SINH:
    case ELEMENTARY_COSH:
        for (size_t lane = 0; lane < WIDE_LANES; lane++)
            large[lane] = fabs(x[lane]);
        exponential(out, large);
        for (size_t lane = 0; lane < WIDE_LANES; lane++)
            out->mantissa[lane] *= function == ELEMENTARY_SINH && x[lane] < 0 ? -0.5 : 0.5;
        break;
    case ELEMENTARY_ASINH:
    case ELEMENTARY_ACOSH:
        log_size(large, a);
        for (size_t lane = 0; lane < WIDE_LANES; lane++)
            store_any(out, lane, copysign(large[lane] + M_LN2, x[lane]), 0);
        break;
    case ELEMENTARY_LOG10:
        logarithm(large, a);
        for (size_t lane = 0; lane < WIDE_LANES; lane++)
            store_any(out, lane, large[lane] * M_LOG10E, 0);
        return;
    default: break;
    }
    for (size_t lane = 0; lane < WIDE_LANES; lane++)
        if (fabs(x[lane]) < DBL_MIN) /* the odd functions are linear */
            store(out, lane, a->mantissa[lane] * (function == ELEMENTARY_ERF ? M_2_SQRTPI : 1),
                  a->exponent[lane]);
}

static void apply_function(Wide *out, const Operation *step, const Wide *a, const Wide *b) {
    const Elementary function = (Elementary)step->index;
    double x[WIDE_LANES], y[WIDE_LANES], values[WIDE_LANES];
    to_doubles(x, a);
    if (function == ELEMENTARY_EXP) {
        exponential(out, x);
        return;
    }
    if (function == ELEMENTARY_LOG) {
        logarithm(values, a);
        from_doubles(out, values);
        return;
    }
    if (step->op == OP_BINARY)
        to_doubles(y, b);
    call(values, function, x, step->op == OP_BINARY ? y : NULL);
    from_doubles(out, values);
    Wide far;
    bool is_known = false;
    for (size_t lane = 0; lane < WIDE_LANES; lane++) {
        if (!needs_asymptote(function, a, lane, x[lane], values[lane]))
            continue;
        if (!is_known)
            asymptote(&far, function, a, x, y);
        is_known = true;
        store(out, lane, far.mantissa[lane], far.exponent[lane]);
    }
}

#define EACH(statement)  \
    EACH_WIDE_LANE(lane) \
    (statement);         \
    break

LANE_KERNEL static void apply_arithmetic(Wide *restrict out, const Operation *step, const Wide *a,
                                         const Wide *b, const Wide *c) {
    const double *x = a->mantissa, *y = b->mantissa, *i = a->exponent, *j = b->exponent;
    const Op op = step->op;
    /* NOLINTBEGIN(bugprone-branch-clone): the check does not look inside OpenMP loops. */
    switch (op) {
    case OP_NEG: EACH(store(out, lane, -x[lane], i[lane]));
    case OP_ABS: EACH(store(out, lane, fabs(x[lane]), i[lane]));
    case OP_SQRT: EACH(store_root(out, lane, a));
    case OP_FLOOR: /* below exponent 0 only the sign counts, and above it all are whole */
        EACH(store(out, lane,
                   floor(x[lane] * (i[lane] < 0   ? 1 / RADIX
                                    : i[lane] > 0 ? RADIX
                                                  : 1)),
                   i[lane] > 0 ? i[lane] - 1 : 0));
    case OP_ADD: EACH(store_sum(out, lane, a, 1, b));
    case OP_SUB: EACH(store_sum(out, lane, a, -1, b));
    case OP_MUL: EACH(store(out, lane, x[lane] * y[lane], i[lane] + j[lane]));
    case OP_DIV: EACH(store(out, lane, x[lane] / y[lane], i[lane] - j[lane]));
    case OP_FMA: EACH(store_fma(out, lane, a, b, c));
    case OP_LESS:
    case OP_LESS_EQUAL:
    case OP_EQUAL: EACH(store_comparison(out, lane, op, a, b));
    case OP_SELECT:
        EACH(store(out, lane, op_selection(x[lane], y[lane], c->mantissa[lane]),
                   x[lane] != 0 ? j[lane] : c->exponent[lane]));
    default: EACH(store_any(out, lane, step->value, 0));
    }
    /* NOLINTEND(bugprone-branch-clone) */
}

void wide_apply(Wide *out, const Operation *step, const Wide *values) {
    const Wide *a = values + step->args[0], *b = values + step->args[1];
    if (step->op == OP_UNARY || step->op == OP_BINARY)
        apply_function(out, step, a, b);
    else
        apply_arithmetic(out, step, a, b, values + step->args[2]);
}
