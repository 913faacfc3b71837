/* Limits that hold a variable until its rate changes sign. */
#include "events/expect.h"

TestSuite(stops, .init = scratch_open, .fini = scratch_close);

enum { POINTS = 48 };

static double amplitude_at(size_t point) {
    return 1 + 2 * (double)point / (POINTS - 1);
}

/* It leaves the upper limit at t = pi / 2, modulo 2 pi. */
Test(stops, a_clamped_integrator_leaves_its_limit_at_every_turn) {
    const Computed run = computed("orbit -e 'par a=1; u=a*cos(t); x'=if((x>=1)&(u>0))then(0)else("
                                  "if((x<=0)&(u<0))then(0)else(u))' --transient 200*pi --time 2 "
                                  "--dt 2 --sweep a=1:3:%d",
                                  POINTS);
    for (size_t i = 0; i < POINTS; i++)
        EXPECT_NEAR(value_of(run, "state", 2 * i + 1), 1 + amplitude_at(i) * (sin(2) - 1), 1e-7);
}

/* The follower trails a rising input by the play, and waits at a - 0.3 as that turns. */
Test(stops, backlash_trails_its_input) {
    const char *model = "-e 'par a=1; u=a*sin(t); "
                        "y'=a*cos(t)*(((u-y)>=0.3)*(cos(t)>0)+((u-y)<=(-0.3))*(cos(t)<0))'";
    const Computed run =
        computed("orbit %s --transient 400*pi --time 2 --dt 2 --sweep a=1:3:%d", model, POINTS);
    const Computed rates = computed("lyapunov %s --sweep a=1:3:%d", model, POINTS);
    for (size_t i = 0; i < POINTS; i++) {
        EXPECT_NEAR(value_of(run, "state", 2 * i), -0.3, 1e-7);
        EXPECT_NEAR(value_of(run, "state", 2 * i + 1), amplitude_at(i) - 0.3, 1e-7);
        cr_expect_eq(value_of(rates, "exponents", i), -INFINITY);
    }
}

/* No force depends on x, and yielding wipes out the spring's memory. */
Test(stops, an_elastic_plastic_oscillator_yields_and_unloads) {
    const Computed run = computed("lyapunov -e 'par a=1; x'=v; v'=-z-0.05*v+a*cos(t); "
                                  "z'=v*(1-(z>=1)*(v>0)-(z<=(-1))*(v<0))' --sweep a=1:3:%d",
                                  POINTS);
    for (size_t i = 0; i < POINTS; i++) {
        EXPECT_NEAR(value_of(run, "exponents", 3 * i), 0, 1e-7);
        cr_expect_eq(value_of(run, "exponents", 3 * i + 2), -INFINITY);
    }
}

/* Karnopp's band. The block slips on a circle about x = 1 from x = 2 to 0, and is carried back. */
Test(stops, a_band_of_static_friction_keeps_its_cycle_at_any_width) {
    const Computed run = computed("period -e 'par d=1; x'=v; v'=if((abs(v-1)<=d)&(abs(x)<2))then(0)"
                                  "else(-x-sign(v-1)); init v=1' --sweep d=1e-9:1e-6:%d:log",
                                  POINTS);
    for (size_t i = 0; i < POINTS; i++)
        EXPECT_NEAR(value_of(run, "period_time", i), 2 + 1.5 * M_PI, 1e-5);
}

/* The integrator is frozen beyond the limit, so the orbit slides along the limit's own corner. */
Test(stops, a_controller_with_anti_windup_slides_along_its_limit) {
    const Computed run = computed("orbit -e 'par r=2; u=2*(r-x)+z; x'=-0.5*x+max(-1,min(1,u)); "
                                  "z'=if(abs(u)<1)then(3*(r-x))else(0)' --transient 200 --time 1 "
                                  "--dt 1 --sweep r=2:3:50");
    for (size_t i = 0; i < 50; i++)
        EXPECT_NEAR(value_of(run, "state", 4 * i + 2), 2, 1e-8);
}

/* The fast variable settles to round-off between switches, and lets the step outgrow stability. */
Test(stops, a_rate_limited_actuator_switches_from_an_accurate_state) {
    const Computed run = computed("orbit -e 'x'=v; v'=-0.2*v+u; u'=max(-1,min(1,20*(max(-2,min(2,"
                                  "3*(sin(t)-x)-v))-u)))' --transient 600*pi --time 600*pi "
                                  "--strobe 6*pi");
    for (size_t i = 3; i < count_of(run, "state"); i++)
        EXPECT_NEAR(value_of(run, "state", i), value_of(run, "state", i % 3), 1e-6);
    cr_expect_geq(count_of(run, "state"), 300);
}
