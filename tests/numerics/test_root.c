#include "numerics/root.h"

#include <criterion/criterion.h>
#include <float.h>
#include <math.h>
#include <mpfr.h>

typedef struct {
    double (*function)(double);
    double x;
} Scalar;

static bool scalar_value(void *context, double step, double *value) {
    Scalar *scalar = context;
    scalar->x += step;
    *value = scalar->function(scalar->x);
    return !isnan(*value);
}

static RootSearch search_of(Scalar *scalar, double reach, double first_step) {
    return (RootSearch){scalar_value, scalar, DBL_MANT_DIG, reach, 1e-12, .first_step = first_step};
}

Test(root, finds_a_simple_root_and_its_slope) {
    Scalar scalar = {cos, 1};
    RootSearch search = search_of(&scalar, 2, 0.1);
    cr_assert(root_find(&search));
    cr_expect_float_eq(scalar.x + search.correction, M_PI_2, 1e-15);
    cr_expect_float_eq(search.slope, -1, 1e-6);
}

static double fifth_power(double x) {
    return pow(x - 0.3, 5);
}

Test(root, brackets_a_multiple_root) {
    Scalar scalar = {fifth_power, 0};
    RootSearch search = search_of(&scalar, 1, 1);
    search.may_be_multiple = true;
    cr_assert(root_find(&search));
    cr_expect_float_eq(scalar.x, 0.3, 1e-12);
}

Test(root, fails_without_a_root_in_reach_or_a_value) {
    Scalar scalars[] = {{cosh, 1}, {log, 3}, {log, -1}};
    for (size_t i = 0; i < 3; i++) {
        RootSearch search = search_of(&scalars[i], 1, 0.1);
        cr_expect_not(root_find(&search));
    }
}

static bool square_less_two(void *context, double step, double *value) {
    mpfr_ptr x = context;
    MPFR_DECL_INIT(square, 300);
    mpfr_add_d(x, x, step, MPFR_RNDN);
    mpfr_sqr(square, x, MPFR_RNDN);
    mpfr_sub_ui(square, square, 2, MPFR_RNDN);
    *value = mpfr_get_d(square, MPFR_RNDN);
    return true;
}

Test(root, reaches_the_precision_of_the_callers_unknown) {
    MPFR_DECL_INIT(x, 300);
    mpfr_set_ui(x, 1, MPFR_RNDN);
    RootSearch search = {square_less_two, x, 300, 1, 1e-80, .slope = 2};
    cr_assert(root_find(&search));
    double residual = 1;
    square_less_two(x, search.correction, &residual);
    cr_expect_lt(fabs(residual), 1e-80);
}

/* The predicate is x > 1/3, and has no value nearer than `blind` to that. */
typedef struct {
    double ends[2], middle, blind;
} Third;

static double split_third(void *context, double share) {
    Third *third = context;
    third->middle = third->ends[0] + share * (third->ends[1] - third->ends[0]);
    if (fabs(third->middle - 1.0 / 3) < third->blind)
        return NAN;
    return fabs(third->middle - third->ends[third->middle <= 1.0 / 3]);
}

static void keep_third(void *context) {
    Third *third = context;
    third->ends[third->middle > 1.0 / 3] = third->middle;
}

Test(root, bisection_keeps_a_bracket_whether_or_not_it_arrives) {
    const struct {
        double share, blind, width;
        bool arrives;
    } cases[] = {{0.5, 0, 1e-12, true}, {0.47, 1e-6, 1e-4, false}, {0.1, 0, 1, false}};
    for (size_t i = 0; i < 3; i++) {
        Third third = {{0, 1}, 0, cases[i].blind};
        const Bisection bisection = {split_third, keep_third, &third, cases[i].share};
        cr_expect_eq(root_bisect(bisection, 1, 1e-12), cases[i].arrives);
        cr_expect(third.ends[0] <= 1.0 / 3 && third.ends[1] > 1.0 / 3);
        cr_expect_leq(third.ends[1] - third.ends[0], cases[i].width);
    }
}
