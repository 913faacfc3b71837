/* `lyapunov` says chaos, rest or a cycle only where the orbit bears its exponents out. */
#include "support/run.h"

#include <criterion/criterion.h>
#include <string.h>

TestSuite(verdicts, .init = scratch_open, .fini = scratch_close);

/* The rest of the output, from the verdict on. */
static const char *verdict_of(const char *job) {
    const char *verdict = strstr(computed("lyapunov %s --json", job).out, "\"verdict\": \"");
    cr_assert_not_null(verdict, "%s", job);
    return verdict + strlen("\"verdict\": \"");
}

static void expect_verdict(const char *job, const char *start) {
    const char *verdict = verdict_of(job);
    cr_expect_eq(strncmp(verdict, start, strlen(start)), 0, "%s: %s", job, verdict);
}

Test(verdicts, a_driven_system_that_contracts_is_not_chaotic_and_no_more) {
    const char *const jobs[] = {"-e 'x(t+1) = 0.5*x + cos(t)' --time 2000",
                                "-e 'dx/dt = -x + cos(t) + cos(sqrt(2)*t)' --time 100"};
    for (size_t i = 0; i < COUNT_OF(jobs); i++) {
        expect_verdict(jobs[i], "not chaotic");
        cr_expect_null(strstr(verdict_of(jobs[i]), "cycle"));
    }
}

Test(verdicts, running_away_is_not_chaos) {
    const char *away = "not chaotic: nearby orbits part because the orbit is running away";
    expect_verdict("-e 'x(t+1) = 1.0005*x; init x=1'", away);
    expect_verdict("-e 'dx/dt = 0.01*x; init x=1' --transient 0 --time 2000", away);
    expect_verdict("-e 'dx/dt = x/10 - y; dy/dt = x + y/10; init x=1e-20' --transient 0 --time 200",
                   away);
}

Test(verdicts, an_unstable_cycle_or_torus_is_not_chaos) {
    const char *regular = "not chaotic: nearby orbits parted, but the orbit ends regular";
    expect_verdict("-e 'g = 1 - x^2 - y^2; dx/dt = g*x - y; dy/dt = g*y + x; dz/dt = z; "
                   "init x=1' --time 400",
                   regular);
    expect_verdict("-e 'x(t+1) = x + sqrt(2); z(t+1) = 1.1*z; #: angle x=1'", regular);
}

/* The second has a Cauchy law, and the third diffuses without bound. */
Test(verdicts, chaos_is_chaos_with_narrow_bands_heavy_tails_or_no_bound) {
    expect_verdict("logistic --set r=3.56995", "chaotic");
    expect_verdict("-e 'x(t+1) = (x - 1/x)/2; init x=0.3'", "chaotic");
    expect_verdict("-e 'x(t+1) = x + 1.2*sin(2*pi*x); init x=0.1'", "chaotic");
}

Test(verdicts, a_cycle_must_come_back) {
    expect_verdict("integrate-and-fire --time 200", "a cycle");
    expect_verdict("van-der-pol --time 200", "a cycle");
    expect_verdict("-e 'dx/dt = 0.001*x; dy/dt = -y; init x=1, y=1' --transient 0 --time 200",
                   "undecided");
}

/* Its slope is 0.1 everywhere, and it goes up by about 1 at each step. */
Test(verdicts, contraction_alone_shows_no_fixed_point) {
    expect_verdict("-e 'x(t+1) = x + 1 - 0.9*(x - flr(x) - 0.5); #: angle x = none' --time 2000",
                   "not chaotic");
    expect_verdict("logistic --set r=3.5", "a stable fixed point or cycle");
}
