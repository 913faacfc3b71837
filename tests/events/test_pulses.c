/* Switches in time, and smooth features that are narrow beside the step. */
#include "events/expect.h"

TestSuite(pulses, .init = scratch_open, .fini = scratch_close);

static void expect_integral(const char *rule, double time, double integral) {
    for (size_t i = 0; i < COUNT_OF(adaptive_solvers); i++)
        expect_last(computed("orbit -e 'x'=%s' --time %.17g --dt %.17g --solver %s", rule, time,
                             time, adaptive_solvers[i]),
                    "state", 1e-6 * integral, VALUES(integral));
}

Test(pulses, a_late_step_is_passed_at_a_tight_tolerance) {
    expect_last(computed("orbit -e 'x'=-x+1000*heav(t-120000); "
                         "@ meth=cvode,toler=1e-10,atoler=1e-10,dt=20,total=720000'"),
                "state", 1e-6, VALUES(1000));
}

Test(pulses, every_daily_dose_is_given) {
    expect_last(computed("orbit -e 'x'=heav(1-mod(t-8,24))' --time 2400"), "state", 1e-9,
                VALUES(100));
    expect_integral("((t-24*flr(t/24))>8)&((t-24*flr(t/24))<9)", 2400, 100);
    expect_integral("heav(sin(pi*t/12)-cos(pi/24))", 2400, 100);
}

/* x = 100 (1 - exp(-0.01)) exp(-2.29) / (1 - exp(-2.4)) */
Test(pulses, a_dosed_decay_has_its_cycle) {
    const Computed run = computed("period -e 'x'=-0.1*x+10*heav(0.1-mod(t-1,24))' --strobe 24");
    expect_cycle(run, 24, exp(-2.4), 1e-8);
    expect_last(run, "points", 1e-9, VALUES(0.1108146955));
}

/* The widths are powers of 2, so both ends are exact. */
Test(pulses, no_pulse_is_too_short_or_too_late) {
    expect_integral("2^30*heav(t-5)*heav(5+2^(-30)-t)", 100, 1);
    expect_integral("2^10*(heav(t-1e6)-heav(t-1e6-2^(-10)))", 3e6, 1);
    expect_integral("if(abs(t-77777)<(2^(-8)))then(2^7)else(0)", 1e6, 1);
    expect_integral("max(0,1-1000*abs(t-700))", 1000, 1e-3);
    expect_integral("max(0,1-(1000*(t-700))^2)", 1000, 4e-3 / 3);
}

Test(pulses, a_clock_that_is_a_variable_serves_as_well) {
    expect_last(computed("orbit -e 's'=1; x'=heav(1-mod(s-8,24))' --time 2400"), "state", 1e-8,
                VALUES(2400, 100));
}

Test(pulses, a_smooth_pulse_is_seen_however_it_is_written) {
    expect_integral("exp(-((t-7.3)/0.0002)^2)/0.0002/sqrt(pi)", 20, 1);
    expect_integral("1000*(1-tanh(1000*(t-73))^2)", 100, 2);
    expect_integral("50*(tanh(5000*(t-73))-tanh(5000*(t-73.01)))", 100, 1);
    expect_integral("50*(erf(5000*(t-73))-erf(5000*(t-73.01)))", 100, 1);
    expect_integral("1e4/(1+(1e4*(t-73))^8)", 100, M_PI / 4 / sin(M_PI / 8));
}

/* Far from the pulse these overflow, and so have no derivative for an implicit solver. */
Test(pulses, a_pulse_whose_tails_overflow_is_seen) {
    expect_last(computed("orbit -e 'x'=1000/cosh(1000*(t-73))' --time 100"), "state", 1e-6,
                VALUES(M_PI));
    expect_last(
        computed("orbit -e 'x'=100/(1+exp(-5000*(t-73)))/(1+exp(5000*(t-73.01)))' --time 100"),
        "state", 1e-6, VALUES(1));
}

/* The mean of sin^2n is C(2n, n) / 4^n, and that of exp(k (cos - 1)) is exp(-k) I0(k). */
Test(pulses, a_smooth_train_loses_no_pulse) {
    expect_integral("sin(pi*t/10)^2000", 200,
                    200 * exp(lgamma(2001) - 2 * lgamma(1001) - 1000 * log(4)));
    expect_integral("exp(1e4*(cos(t-1)-1))", 20 * M_PI,
                    20 * M_PI * (1 + 1 / 8e4) / sqrt(2e4 * M_PI));
}

/* The barrier's height is 5, and the energy 1/2. The position is by quadrature. */
Test(pulses, a_particle_is_reflected_by_a_distant_barrier) {
    for (size_t i = 0; i < COUNT_OF(adaptive_solvers); i++)
        expect_last(computed("orbit -e 'x'=v; v'=10*(x-50)*exp(-(x-50)^2); init v=1' --time 100 "
                             "--solver %s",
                             adaptive_solvers[i]),
                    "state", 1e-6, VALUES(-2.190127, -1));
}

/* The error estimate is 0, and would let one step cover many turns. */
Test(pulses, a_steady_phase_meets_its_section_on_every_turn) {
    const char *const runs[] = {
        "-e 'x'=1; #: angle x = 2*pi' --section x=0.5", "-e 'x'=1' --section sin(x-0.5)=0",
        "-e 'x'=1' --section mod(x,2*pi)=0.5", "-e 'x'=1' --section mod(x/(2*pi),1)=0.25/pi"};
    for (size_t i = 0; i < COUNT_OF(runs); i++)
        for (size_t j = 0; j < COUNT_OF(adaptive_solvers); j++) {
            const Computed run =
                computed("orbit %s --time 100 --solver %s", runs[i], adaptive_solvers[j]);
            cr_assert_eq(count_of(run, "time"), 16, "%s", run.command);
            for (size_t turn = 0; turn < 16; turn++)
                EXPECT_NEAR(value_of(run, "time", turn), 0.5 + 2 * M_PI * (double)turn, 1e-7);
        }
    expect_all(computed("orbit -e 'x'=1' --section mod(x,2)=3"), "status", 0,
               VALUES(POINT_NO_CROSSING));
}
