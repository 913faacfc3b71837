/* Cascades of flows with switches and resets. */
#include "support/digits.h"

#include <criterion/criterion.h>
#include <math.h>

TestSuite(feigenbaum_switches, .init = scratch_open, .fini = scratch_close);

static void expect_doublings(Computed run, const double *doublings, size_t count,
                             double tolerance) {
    cr_assert_geq(count_of(run, "doubling"), count, "%s", run.out);
    for (size_t k = 0; k < count; k++)
        EXPECT_NEAR(value_of(run, "doubling", k), doublings[k], tolerance);
}

/* Each kick and the decay after it make the logistic map. The third doubling is OEIS A086181. */
Test(feigenbaum_switches, kicks_that_are_counted_and_coincide_with_the_strobe) {
    const Computed run = computed(
        "feigenbaum -e 'dx/dt=-x; dn/dt=0; global 1 sin(2*pi*t) {x=exp(1)*r*x*(1-x); n=n+1}; "
        "par r=3; init x=0.3' --sweep r=2.8:3.6:256 --strobe 1 --levels 3 --transient 100");
    expect_doublings(run, (const double[]){3, 1 + sqrt(6), 3.544090359552}, 3, 1e-9);
}

#define IZHIKEVICH \
    "feigenbaum -e 'dv/dt=0.04*v^2+5*v+140-u+i; du/dt=a*(b*v-u); global 1 v-30 {v=c; u=u+d}; "

/* Solved with SciPy, as are those below. */
Test(feigenbaum_switches, a_neuron_on_any_section) {
    const char *const sections[] = {"--resets", "--maxima v", "--section v=0"};
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        expect_doublings(computed(IZHIKEVICH "par a=0.02,b=0.2,c=-55,i=10,d=0.8; init v=-55,u=-4' "
                                             "--sweep d=0.8:0.89:256 --levels 2 %s",
                                  sections[i]),
                         (const double[]){0.83666891, 0.88329172}, 2, 1e-8);
}

/* The second iterate has the cubic term +0.012 there. */
Test(feigenbaum_switches, a_subcritical_flip) {
    const Computed run =
        computed(IZHIKEVICH "par a=0.2,b=2,c=-56,i=-99,d=-11; init v=-56,u=-110' "
                            "--sweep d=-10:-11.8:256 --resets --transient 300 --time 600");
    expect_doublings(run, (const double[]){-11.79385675}, 1, 1e-8);
    expect_text(run.out, "no stable cycle of period 2 follows");
}

/* From the closed form between impacts. A free maximum of the 8-cycle reaches the wall. */
Test(feigenbaum_switches, grazing_cuts_a_cascade_short) {
    const Computed run = computed(
        "feigenbaum -e 'dx/dt=v; dv/dt=-x-0.1*v+cos(2.8*t); global 1 x-s {v=-0.8*v}; par s=0; "
        "init x=-0.5' --sweep s=0.19:0.173:256 --strobe 2*pi/2.8 --period 4 --transient 200");
    expect_doublings(run, (const double[]){0.17806493}, 1, 1e-9);
    expect_text(run.out, "period 8 meets a border");
    EXPECT_NEAR(result_number_attribute(run.result, "breakdown"), 0.1737522, 2e-7);
}

/* The fixed point meets the corner at r = 1, where its multiplier jumps from 0.5 to -1.5. */
Test(feigenbaum_switches, a_border_collision) {
    const Computed run =
        computed("feigenbaum -e 'dx/dt=-x; global 1 sin(2*pi*t) {x=exp(1)*(r+0.5*x-2*max(x-2,0))}; "
                 "par r=0.5; init x=0.3' --sweep r=0.5:1.5:256 --strobe 1 --transient 100");
    expect_text(run.out, "period 1 meets a border");
    EXPECT_NEAR(result_number_attribute(run.result, "breakdown"), 1, 1e-7);
}

Test(feigenbaum_switches, corners_cost_chua_no_accuracy) {
    const Computed run =
        computed("feigenbaum chua --sweep alpha=8:8.46:256 --levels 5 --transient 100 --time 200");
    expect_doublings(run, (const double[]){8.17520835, 8.39923606, 8.44457792}, 3, 1e-8);
    cr_expect_lt(value_of(run, "doubling_error", 4), 1e-9);
    EXPECT_NEAR(value_of(run, "ratio", 4), 4.6692, 0.02);
}
