#include "continuation/precise/natural.h"
#include "support/reading.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(precise_cycle, .init = reading_begin, .fini = reading_end);

enum { BITS = 191 };

static const char LOGISTIC[] = "x(t+1) = r*x*(1 - x)\npar r=2";

/* Over the model's first parameter. */
static CycleProblem problem_of(const char *text, double low, double high) {
    static const double scales[] = {1, 1};
    static const Reporter silent;
    static Progress progress = {.reporter = &silent};
    Arena *arena = reading_arena();
    return (CycleProblem){family_of_map(arena, loaded(text), 0, scales, &progress), arena, low,
                          high};
}

static Cycle solved(const CycleProblem *problem, double parameter, size_t period,
                    const double *guess) {
    Cycle cycle = cycle_new(problem->arena, problem->family->size, BITS);
    cycle.period = period;
    cycle.doubled = period % 2 == 0;
    mpfr_set_d(cycle.parameter, parameter, MPFR_RNDN);
    precise_from_doubles(cycle.points, guess, cycle.size);
    cr_assert(cycle_solve(&cycle, problem->family, 1e-45, problem->arena));
    return cycle;
}

/* At r = 7/2 the points are 3/7 and 6/7, and the multiplier is 4 + 2r - r^2. */
Test(precise_cycle, newton_goes_beyond_a_double) {
    const CycleProblem problem = problem_of(LOGISTIC, 0, 4);
    const Cycle cycle = solved(&problem, 3.5, 2, (const double[]){0.43});
    cr_expect_float_eq(creal(cycle.multiplier), -1.25, 1e-15);
    cr_expect_not(cycle_is_stable(&cycle, 0));
    cr_expect(cycle_has_least_period(&cycle, problem.family, problem.arena));
    mpfr_mul_ui(cycle.points, cycle.points, 7, MPFR_RNDN);
    mpfr_sub_ui(cycle.points, cycle.points, 3, MPFR_RNDN);
    cr_expect_lt(fabs(to_double(cycle.points)), 1e-44);
}

Test(precise_cycle, a_fixed_point_run_through_thrice_is_no_cycle_of_period_three) {
    const CycleProblem problem = problem_of(LOGISTIC, 0, 4);
    const Cycle cycle = solved(&problem, 2.5, 3, (const double[]){0.59});
    cr_expect_not(cycle_has_least_period(&cycle, problem.family, problem.arena));
}

static void expect_flip(Cycle *cycle, const CycleProblem *problem, double at) {
    const BranchEnd stop = natural_continue(cycle, problem, 0.01);
    cr_assert_eq(stop.ending, END_FLIP);
    cr_expect(to_double(cycle->parameter) <= at && at <= to_double(cycle->parameter) + stop.step);
}

Test(precise_cycle, continuation_brackets_the_first_two_flips) {
    const CycleProblem problem = problem_of(LOGISTIC, 0, 4);
    Cycle cycle = solved(&problem, 2.5, 1, (const double[]){0.59});
    expect_flip(&cycle, &problem, 3);
    cr_assert_gt(natural_switch_branch(&cycle, &problem, 0.3, 2, true), 0);
    cr_expect_eq(cycle.period, 2);
    expect_flip(&cycle, &problem, 1 + sqrt(6));
}

Test(precise_cycle, continuation_names_what_ends_a_branch) {
    const struct {
        const char *text;
        double from, guess[2], high, end;
        CycleEnding ending;
    } cases[] = {{LOGISTIC, 2.5, {0.59}, 2.75, 2.75, END_RANGE},
                 {"x(t+1) = x^2 + c\npar c=0", 0.1, {0.1}, 1, 0.25, END_FOLD},
                 {"x(t+1) = r*x*(1 - y)\ny(t+1) = x\npar r=1", 1.7, {0.4, 0.4}, 3, 2, END_TORUS}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const CycleProblem problem = problem_of(cases[i].text, 0, cases[i].high);
        Cycle cycle = solved(&problem, cases[i].from, 1, cases[i].guess);
        cr_expect_eq(natural_continue(&cycle, &problem, 0.01).ending, cases[i].ending);
        cr_expect_float_eq(to_double(cycle.parameter), cases[i].end, 1e-7);
    }
}
