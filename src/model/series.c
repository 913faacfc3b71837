#include "model/series.h"

#include <float.h>
#include <stdlib.h>

enum { TERMS = 8, MAX_STEPS = 256, MAX_POWER = 256 };

/* A sum this far below its terms is 0 but for their round-off. */
#define CANCELLED (32 * DBL_EPSILON)

/* z^lowest (terms[0] + terms[1] z + ...), of which `count` terms are known. The first is not 0
 * unless all are. */
typedef struct {
    int lowest, count;
    double terms[TERMS];
} Series;

static const Series unknown = {.count = 0};

static Series constant(double value) {
    return (Series){value == 0 ? TERMS : 0, TERMS, {value}};
}

static double term(const Series *a, int power) {
    return power < a->lowest || power >= a->lowest + TERMS ? 0 : a->terms[power - a->lowest];
}

static int least(int a, int b) {
    return a < b ? a : b;
}

static Series without_leading_zeros(Series a) {
    int zeros = 0;
    while (zeros + 1 < a.count && a.terms[zeros] == 0)
        zeros++;
    for (int k = 0; zeros > 0 && k < TERMS; k++)
        a.terms[k] = k + zeros < TERMS ? a.terms[k + zeros] : 0;
    a.lowest += zeros;
    a.count -= zeros;
    return a;
}

static Series sum(const Series *a, double sign, const Series *b) {
    Series out = {.lowest = least(a->lowest, b->lowest)};
    out.count = least(a->lowest + a->count, b->lowest + b->count) - out.lowest;
    for (int k = 0; k < out.count; k++) {
        const double x = term(a, out.lowest + k), y = x + sign * term(b, out.lowest + k);
        out.terms[k] = fabs(y) <= CANCELLED * fabs(x) ? 0 : y;
    }
    return without_leading_zeros(out);
}

static Series product(const Series *a, const Series *b) {
    Series out = {a->lowest + b->lowest, least(a->count, b->count), {0}};
    for (int k = 0; k < TERMS; k++)
        for (int j = 0; j <= k; j++)
            out.terms[k] += a->terms[j] * b->terms[k - j];
    return out;
}

static Series quotient(const Series *a, const Series *b) {
    Series out = {a->lowest - b->lowest, least(a->count, b->count), {0}};
    for (int k = 0; k < TERMS; k++) {
        double rest = a->terms[k];
        for (int j = 0; j < k; j++)
            rest -= out.terms[j] * b->terms[k - j];
        out.terms[k] = rest / b->terms[0];
    }
    return b->terms[0] == 0 ? unknown : out;
}

/* f(a), where f' = g and g' = sign f, given both at a's constant term. */
static Series oscillation(const Series *a, double f0, double g0, double sign) {
    Series f = {0, least(a->lowest + a->count, TERMS), {f0}};
    double g[TERMS] = {g0}, slope[TERMS];
    for (int k = 1; k < TERMS; k++) {
        slope[k] = k * term(a, k);
        for (int j = 1; j <= k; j++) {
            f.terms[k] += slope[j] * g[k - j];
            g[k] += slope[j] * f.terms[k - j];
        }
        f.terms[k] /= k;
        g[k] /= sign * k;
    }
    return a->lowest < 0 ? unknown : without_leading_zeros(f);
}

/* The integral of a' / a. */
static Series logarithm(const Series *a) {
    Series slope = {0, TERMS, {0}};
    for (int k = 1; k < TERMS; k++)
        slope.terms[k] = k * a->terms[k];
    Series out = quotient(&slope, a);
    out.terms[0] = elementary_unary(ELEMENTARY_LOG, a->terms[0]);
    for (int k = 1; k < TERMS; k++)
        out.terms[k] /= k;
    return a->lowest != 0 ? unknown : without_leading_zeros(out);
}

/* a^b = a0^b0 exp(b ln a - b0 ln a0) */
static Series power(const Series *a, const Series *b) {
    const Series logs = logarithm(a), exponent = product(&logs, b);
    const double first = elementary_binary(ELEMENTARY_POW, a->terms[0], term(b, 0));
    return logs.count == 0 ? unknown : oscillation(&exponent, first, first, 1);
}

static Series function_of(Elementary function, const Series *a) {
    static const struct {
        Elementary function, slope;
        double factor, sign;
    } pairs[] = {{ELEMENTARY_EXP, ELEMENTARY_EXP, 1, 1},
                 {ELEMENTARY_SIN, ELEMENTARY_COS, 1, -1},
                 {ELEMENTARY_COS, ELEMENTARY_SIN, -1, -1},
                 {ELEMENTARY_SINH, ELEMENTARY_COSH, 1, 1},
                 {ELEMENTARY_COSH, ELEMENTARY_SINH, 1, 1}};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        if (pairs[i].function != function)
            continue;
        const double value = elementary_unary(function, term(a, 0));
        const double slope =
            function == pairs[i].slope ? value : elementary_unary(pairs[i].slope, term(a, 0));
        return oscillation(a, value, pairs[i].factor * slope, pairs[i].sign);
    }
    if (function == ELEMENTARY_TAN || function == ELEMENTARY_TANH) {
        const bool is_circular = function == ELEMENTARY_TAN;
        const Series top = function_of(is_circular ? ELEMENTARY_SIN : ELEMENTARY_SINH, a),
                     bottom = function_of(is_circular ? ELEMENTARY_COS : ELEMENTARY_COSH, a);
        return quotient(&top, &bottom);
    }
    return function == ELEMENTARY_LOG ? logarithm(a) : unknown;
}

/* A jump is constant if z = 0 is not on it. */
static Series jump(const Operation *step, const Series *a, const Series *b) {
    const double x = term(a, 0), y = step->op == OP_FLOOR ? floor(x) : term(b, 0);
    return a->lowest < 0 || (step->op != OP_FLOOR && b->lowest < 0) || x == y
               ? unknown
               : constant(operation_apply(step, x, y, 0));
}

static Series apply(const Operation *step, const Series *all) {
    const Series *a = all + step->args[0], *b = all + step->args[1], *c = all + step->args[2];
    Series other;
    switch (step->op) {
    case OP_ABS:
    case OP_NEG:
        other = constant(step->op == OP_NEG || a->terms[0] < 0 ? -1 : 1);
        return step->op == OP_ABS && a->lowest != 0 ? unknown : product(a, &other);
    case OP_SQRT: other = constant(0.5); return power(a, &other);
    case OP_UNARY: return function_of((Elementary)step->index, a);
    case OP_ADD: return sum(a, 1, b);
    case OP_SUB: return sum(a, -1, b);
    case OP_MUL: return product(a, b);
    case OP_DIV: return quotient(a, b);
    case OP_BINARY: return step->index == ELEMENTARY_POW ? power(a, b) : unknown;
    case OP_FMA: other = product(a, b); return sum(&other, 1, c);
    case OP_SELECT: return a->terms[0] == 0 ? *c : *b;
    default: return jump(step, a, b);
    }
}

/* Whether b begins `gap` or more powers after a, and yet is not lost in a's round-off. */
static bool begins_late(const Series *b, const Series *a, int gap, double z) {
    double size = fabs(b->terms[0]);
    if (b->lowest - a->lowest < gap)
        return false;
    for (int k = a->lowest; k < b->lowest; k++)
        size *= fabs(z);
    return size > CANCELLED * fabs(a->terms[0]);
}

/* In 1 + z^8 or cos z^2, two terms in a row are 0 and say nothing of those that were cut off. */
static bool leaves_gap(const Operation *step, const Series *all, double z) {
    const Series *a = all + step->args[0], *b = all + step->args[1];
    Series other = constant(1);
    if (step->op == OP_UNARY || step->op == OP_BINARY)
        return begins_late(step->op == OP_UNARY ? a : b, &other, 2, z);
    if (step->op == OP_FMA) {
        other = (Series){a->lowest + b->lowest, 1, {a->terms[0] * b->terms[0]}};
        a = &other;
        b = all + step->args[2];
    } else if (step->op != OP_ADD && step->op != OP_SUB) {
        return false;
    }
    return begins_late(a, b, 3, z) || begins_late(b, a, 3, z);
}

/* The last two known terms must be lost in the round-off of the others. */
static double summed(const Series *a, double z) {
    double total = 0, size = 0, tail = 0;
    for (int k = a->count; k-- > 0;) {
        total = total * z + a->terms[k];
        size = size * fabs(z) + fabs(a->terms[k]);
        tail = k + 2 >= a->count ? size : tail * fabs(z);
    }
    if (a->lowest < 0 || (z != 0 && !(tail <= CANCELLED * size && a->count > 2)))
        return NAN;
    for (int k = 0; k < a->lowest; k++)
        total *= z;
    return isfinite(total) ? total : (double)NAN;
}

double series_value(const Operation *steps, size_t length, size_t cause) {
    if (length > MAX_STEPS)
        return NAN;
    Series all[MAX_STEPS];
    double plain[MAX_STEPS], z = 0; /* the values of the steps that do not read the cause */
    bool reads_cause[MAX_STEPS];
    for (size_t i = 0; i < length; i++) {
        const Operation *step = &steps[i];
        double x[3] = {0};
        reads_cause[i] = false;
        for (size_t j = 0; j < op_arity(step->op); j++) {
            reads_cause[i] |= reads_cause[step->args[j]];
            x[j] = plain[step->args[j]];
        }
        plain[i] = reads_cause[i]         ? 0
                   : step->op == OP_INPUT ? step->value
                                          : operation_apply(step, x[0], x[1], x[2]);
        if (reads_cause[i] && leaves_gap(step, all, z))
            return NAN;
        all[i] = reads_cause[i] ? apply(step, all) : constant(plain[i]);
        if (i == cause) { /* in large units the terms would underflow */
            const double unit = fmax(fabs(plain[i]), 1);
            z = plain[i] / unit;
            all[i] = (Series){1, TERMS, {unit}};
            reads_cause[i] = true;
        }
        if (all[i].count <= 0 || abs(all[i].lowest) > MAX_POWER || !isfinite(all[i].terms[0]))
            return NAN;
        if (i + 1 == length)
            return summed(&all[i], z);
    }
    return NAN;
}
