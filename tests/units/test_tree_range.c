/* The range that `bifurcation` finds, and sweeps that doubles cannot resolve. */
#include "support/run.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(tree_range, .init = scratch_open, .fini = scratch_close);

/* The range must hold `low` to `high`, and be at most `slack` times as wide. */
static void expect_range(const char *job, double low, double high, double slack) {
    const Computed run = computed("bifurcation %s --time 2048 --bins 10", job);
    const double from = result_number_attribute(run.result, "range_low");
    const double to = result_number_attribute(run.result, "range_high");
    cr_expect(from <= low && to >= high && to - from <= slack * (high - low), "%s: %.12g:%.12g",
              job, from, to);
}

/* The law is Cauchy's, of half-width sqrt(a / (1 - a)): 90% of it is within 6.3 of those. */
Test(tree_range, heavy_tails_are_left_out) {
    expect_range("-e 'x(t+1) = a*(x - 1/x); par a=0.5; init x=0.3' --sweep a=0.2:0.9:100", -19, 19,
                 4);
    expect_range("-e 'x(t+1) = (x - 1e-60/x)/2; init x=3e-31'", -6.3e-30, 6.3e-30, 5);
}

Test(tree_range, a_rare_spike_is_left_out_and_a_thin_branch_is_not) {
    expect_range("-e 'x(t+1) = a + 1e4*(mod(t, 700) == 0); par a=1' --sweep a=1:2:40", 1, 2, 1.2);
    expect_range("-e 'x(t+1) = a + 1e4*(mod(t, 64) == 0); par a=1' --sweep a=1:2:40", 1, 10002,
                 1.2);
}

Test(tree_range, a_few_huge_columns_are_left_out_and_a_few_high_ones_are_not) {
    expect_range("-e 'x(t+1) = a + 1e5*(abs(a - 1.5) < 0.01); par a=1' --sweep a=1:2:101", 1, 2,
                 1.2);
    expect_range("-e 'x(t+1) = a + 10*(abs(a - 1.5) < 0.01); par a=1' --sweep a=1:2:101", 1, 11.5,
                 1.2);
}

/* The fixed point is 0 up to r = 1, and then 1 - 1/r. */
Test(tree_range, a_branch_that_begins_in_the_last_columns_stays) {
    expect_range("-e 'x(t+1) = r*x*(1 - x); par r=1; init x=0.3' --sweep r=0:1.03:200", 0,
                 1 - 1 / 1.03, 1.2);
}

/* At r = 4 the logistic map fills the unit interval. */
Test(tree_range, the_range_follows_the_units) {
    expect_range("-e 'x(t+1) = 4*x*(1 - x/1e-35); init x=3e-36'", 0, 1e-35, 1.2);
    expect_range("-e 'x(t+1) = 4*x*(1 - x/1e40); init x=3e39'", 0, 1e40, 1.2);
    expect_range("-e 'x(t+1) = 1 + a*1e-7; par a=0' --sweep a=0:1:20", 1, 1 + 1e-7, 1.2);
    expect_range("-e 'x(t+1) = 0.9*x; init x=1e-36'", -1e-37, 1e-37, 10);
}

/* Doubles between 2 and 4 are 2^-51 apart. */
Test(tree_range, a_sweep_finer_than_doubles_warns) {
    const char *const analyses[] = {"bifurcation", "period", "lyapunov", "orbit"};
    for (size_t i = 0; i < COUNT_OF(analyses); i++)
        expect_text(computed("%s logistic --sweep r=3.2:3.2+9*2^-51:30 --time 50", analyses[i]).err,
                    "30 points have only 10 distinct values");
    const Computed fine = computed("orbit logistic --sweep r=3.2:3.2+9*2^-51:10");
    cr_expect_null(strstr(fine.err, "distinct"));
}
