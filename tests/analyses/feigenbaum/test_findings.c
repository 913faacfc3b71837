/* What is said where there is no cascade, what is refused, and what is drawn. */
#include "support/digits.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(feigenbaum_findings, .init = scratch_open, .fini = scratch_close);

static Computed without_limit(const char *job, size_t doublings, const char *finding) {
    const Computed run = computed("feigenbaum %s", job);
    cr_expect_eq(count_of(run, "doubling"), doublings, "%s", run.out);
    expect_text(run.out, finding);
    expect_text(run.err, "no digit of delta");
    cr_expect_str_eq(text_of(run, "delta", 0), "nan");
    cr_expect_str_eq(text_of(run, "alpha", 0), "nan");
    cr_expect_str_eq(text_of(run, "accumulation", 0), "nan");
    return run;
}

Test(feigenbaum_findings, chaos_without_doublings) {
    expect_text(without_limit("tent", 0, "no cascade").out, "in chaos");
    without_limit("logistic --sweep r=3.6:4", 0, "--period may start from: 3,");
}

Test(feigenbaum_findings, a_torus) {
    const Computed run =
        without_limit("delayed-logistic", 0, "to a torus (Neimark-Sacker) at r = 2.");
    EXPECT_NEAR(result_number_attribute(run.result, "breakdown"), 2, 1e-7);
}

Test(feigenbaum_findings, a_range_with_too_few_doublings) {
    const Computed run = without_limit("logistic --sweep r=2.5:3.5", 2, "too few doublings");
    EXPECT_NEAR(value_of(run, "doubling", 1), 1 + sqrt(6), 1e-15);
    without_limit("logistic --sweep r=1.5:2.9", 0, "period 1 is still stable");
}

Test(feigenbaum_findings, cascades_that_break_off) {
    without_limit("-e 'x(t+1) = exp(-4*x^2) + b; par b=1; init x=0.3' --sweep b=-1:1", 2,
                  "merges back into period 2");
    without_limit("-e 'x(t+1) = -r*x - x^3; par r=0; init x=0.01' --sweep r=0:3", 1,
                  "no stable cycle of period 2 follows the flip at r = 1.");
    without_limit("-e 'x(t+1) = x^2 + c; par c=0' --sweep c=0:1", 0,
                  "c = 0.25 with a multiplier of +1");
}

/* Unequal curvatures on the two sides of the maximum make the ratios alternate for ever. */
Test(feigenbaum_findings, ratios_without_a_limit) {
    without_limit("-e 'x(t+1) = 1 - m*x^2*(1 + 0.3*sign(x)); par m=1; init x=0.4' --sweep m=0.3:2 "
                  "--levels 12",
                  12, "not settled");
}

Test(feigenbaum_findings, orbits_that_show_no_attractor) {
    without_limit("logistic --sweep r=4.1:5:300", 0, "escape at 300");
    without_limit("logistic --set x=0 --sweep r=2:4:300", 0, "unstable or neutral cycle at 300");
    without_limit("logistic-flow --sweep r=1:2:300", 0, "no returns at 300");
}

/* Orbits spiral into the fixed point so slowly that they nearly repeat after three steps. */
Test(feigenbaum_findings, a_fixed_point_is_not_taken_for_a_longer_cycle) {
    without_limit("-e 'x(t+1) = y; y(t+1) = -0.995*x - a*y; par a=1; init x=1' --sweep a=0.99:1.01 "
                  "--period 3",
                  0, "no stable cycle in the range grows from period 3");
}

Test(feigenbaum_findings, refusals_name_their_cause) {
    refused("one --sweep", "feigenbaum birth");
    refused("one --sweep", "feigenbaum logistic --sweep r=3,3.5");
    refused("one --sweep", "feigenbaum henon --sweep a=0:1 --sweep b=0:1");
    refused("needs a parameter", "feigenbaum logistic --sweep x=0:1");
    refused("--order is for the universal", "feigenbaum logistic --order 4");
    refused("a map is 30", "feigenbaum logistic --digits 31");
    refused("a flow is 5", "feigenbaum rossler --digits 6");
    refused("the limit is 29", "feigenbaum logistic --period 3 --levels 30");
    refused("--strobe", "feigenbaum pendulum --maxima u");
    refused("too coarse", "feigenbaum rossler --solver euler");
    refused("depends on t", "feigenbaum -e 'x(t+1) = r*x*(1 - x) + sin(t); par r=1' --sweep r=2:4");
}

Test(feigenbaum_findings, warns_of_decimals_that_were_not_reached) {
    expect_text(computed("feigenbaum logistic --digits 12 --levels 8").err, "fewer than the 12");
}

Test(feigenbaum_findings, every_kind_of_result_is_drawn_and_exported) {
    const char *const jobs[] = {"logistic --levels 8", "tent", "--digits 20"};
    const char *const labels[] = {"distance of r from the limit", "no cascade", "g(g(x))"};
    const char *const headers[] = {"level,period,doubling,", "level,period,doubling,", "x,g\n-1,"};
    for (size_t i = 0; i < COUNT_OF(jobs); i++) {
        cr_assert_eq(feigen("feigenbaum %s -o out.h5 --figure svg", jobs[i]).status, 0);
        expect_text(scratch_read(scratch_path("out.svg"), NULL), labels[i]);
        expect_text(feigen("export out.h5").out, headers[i]);
    }
}
