#include "solver/smoothness.h"

#include "base/rows.h"

/* A power of a higher degree can have a flat stretch, from which its series sees nothing of the
 * next pulse. */
#define MAX_PLAIN_DEGREE 6.0
#define MAX_HILL_DEGREE 12.0 /* of plain variables, which have no double zero as 1 + cos has */

typedef struct {
    double degree;   /* in which the value of a function counts as one more variable */
    bool is_product; /* of variables and constants alone */
    size_t squares;  /* how many squares and constants it is the sum of, if that is all */
} Shape;

static Shape shape_of(const Operation *step, const Shape *of, const Scheme *scheme) {
    const double most = greater(greater(of[0].degree, of[1].degree), of[2].degree);
    if (step->op == OP_INPUT && step->index - scheme->time_slot <= scheme->width)
        return (Shape){1, true, 0};
    if (most == 0)
        return (Shape){0, true, 1};
    const size_t squares = of[0].squares && of[1].squares ? of[0].squares + of[1].squares : 0;
    const bool is_product = of[0].is_product && of[1].is_product;
    switch (step->op) {
    case OP_MUL:
        return (Shape){of[0].degree + of[1].degree, is_product,
                       step->args[0] == step->args[1] ? 1 : of[0].squares * of[1].squares};
    case OP_FMA: return (Shape){.degree = greater(of[0].degree + of[1].degree, of[2].degree)};
    case OP_ADD: return (Shape){most, false, squares};
    case OP_DIV: return (Shape){greater(of[0].degree, 1), is_product, 0};
    case OP_NEG:
    case OP_SUB:
    case OP_SELECT: return (Shape){.degree = most};
    default: return (Shape){.degree = 1};
    }
}

static bool has_branch_point(const Operation *step) {
    return step->op == OP_SQRT || operation_calls(step, ELEMENTARY_POW);
}

static bool is_polynomial(const Operation *step, const Shape *of) {
    switch (step->op) {
    case OP_NEG:
    case OP_ADD:
    case OP_SUB:
    case OP_MUL:
    case OP_FMA: return true;
    case OP_DIV: return of[1].degree == 0;
    case OP_SELECT: return of[0].degree == 0;
    default:
        return of[0].degree + of[1].degree == 0 ||
               (of[0].degree == 1 &&
                (operation_calls(step, ELEMENTARY_SIN) || operation_calls(step, ELEMENTARY_COS)));
    }
}

/* The base of a Hill function seldom reaches 0, nor does a distance. A difference or a wave does. A
 * switch may lie on a pole of an exponent, as at the edge of a smooth bump. */
Smoothness smoothness_of(Arena *arena, const Formula *rules, const Scheme *scheme) {
    Shape *shapes = NEW(arena, Shape, rules->length);
    bool *has_pole = NEW(arena, bool, rules->length);
    Smoothness smoothness = RULES_POLYNOMIAL;
    for (size_t i = 0; i < rules->length; i++) {
        const Operation *step = &rules->steps[i];
        Shape of[3] = {{0}};
        for (size_t j = 0; j < op_arity(step->op); j++)
            of[j] = shapes[step->args[j]], has_pole[i] |= has_pole[step->args[j]];
        shapes[i] = shape_of(step, of, scheme);
        has_pole[i] |= step->op == OP_DIV && !of[1].is_product && of[1].squares < 2;
        if (shapes[i].degree > (shapes[i].is_product ? MAX_HILL_DEGREE : MAX_PLAIN_DEGREE) ||
            (has_branch_point(step) && !of[0].is_product && of[0].squares < 2) ||
            (scheme->events && operation_is_exponential(step) && has_pole[i]))
            return RULES_SINGULAR;
        if (!is_polynomial(step, of) || shapes[i].degree > MAX_PLAIN_DEGREE)
            smoothness = RULES_ANALYTIC;
    }
    return smoothness;
}
