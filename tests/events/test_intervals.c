/* --resets and --variable interval. */
#include "events/expect.h"

#include <string.h>

TestSuite(intervals, .init = scratch_open, .fini = scratch_close);

#define LEAKY_TEXT "par i=1.5; v'=i-v; global 1 v-1 {v=0}"
#define LEAKY "-e '" LEAKY_TEXT "'"

/* The interval is the threshold h, which follows the logistic map. */
#define LOGISTIC "-e 'par r=3.2; x'=1; h'=0; init h=0.5; global 1 x-h {x=0; h=r*h*(1-h)}'"

Test(intervals, an_orbit_has_the_state_before_each_reset_and_the_time_since_the_last) {
    const Computed run = computed("orbit " LOGISTIC " --resets --time 2");
    expect_all(run, "time", 1e-9, VALUES(0.5, 1.3, 1.812));
    expect_all(run, "state", 1e-9, VALUES(0.5, 0.5, 0.8, 0.8, 0.512, 0.512));
    expect_last(run, "interval", 1e-9, VALUES(0.8, 0.512));
}

Test(intervals, a_tree_shows_the_intervals_unless_told_otherwise) {
    const char *job = "bifurcation " LEAKY " --resets --sweep i=1.5,2 --keep 2 --time 20";
    const Computed run = computed("%s", job);
    expect_all(run, "samples", 1e-8, VALUES(log(3), log(3), log(2), log(2)));
    expect_same_datasets(run, computed("%s --variable interval", job));
    expect_all(computed("%s --variable i*v/interval", job), "samples", 1e-8,
               VALUES(1.5 / log(3), 1.5 / log(3), 2 / log(2), 2 / log(2)));
}

/* The map's multipliers are 2 - r and 4 + 2r - r^2, and its 2-cycle adds up to 1 + 1/r. */
Test(intervals, a_period_counts_resets) {
    const Computed run = computed("period " LOGISTIC " --resets --sweep r=2.8,3.2");
    expect_all(run, "period", 0, VALUES(1, 2));
    expect_all(run, "period_time", 1e-8, VALUES(1 - 1 / 2.8, 1 + 1 / 3.2));
    expect_all(run, "multiplier", 1e-7, VALUES(-0.8, 0.16));
}

Test(intervals, sections_and_maxima_have_intervals_too) {
    const char *circle = "-e 'x'=-w*y; y'=w*x; par w=1; init x=1' --variable interval --time 20";
    expect_last(computed("orbit %s --section x=0", circle), "interval", 1e-8,
                VALUES(2 * M_PI, 2 * M_PI));
    expect_all(computed("bifurcation %s --maxima y --sweep w=1,2 --keep 1", circle), "samples",
               1e-8, VALUES(2 * M_PI, M_PI));
}

Test(intervals, a_neuron_that_does_not_fire_has_none) {
    const Computed run = computed("bifurcation " LEAKY " --resets --sweep i=0.5,2 --keep 1");
    cr_expect(isnan(value_of(run, "samples", 0)));
    expect_last(run, "samples", 1e-8, VALUES(log(2)));
    expect_all(computed("period " LEAKY " --resets --sweep i=0.5,2"), "regime", 0,
               VALUES(REGIME_EQUILIBRIUM, REGIME_PERIODIC));
}

Test(intervals, a_model_can_suggest_them) {
    expect_same_datasets(computed("bifurcation " LEAKY " --resets --sweep i=1.5,2"),
                         computed("bifurcation -e '" LEAKY_TEXT
                                  "; #: resets yes; #: variable interval' "
                                  "--sweep i=1.5,2"));
}

Test(intervals, what_makes_no_sense_is_refused) {
    const char *const analyses[] = {"orbit", "bifurcation", "period"};
    for (size_t i = 0; i < COUNT_OF(analyses); i++) {
        refused("the model has none", "%s lorenz --resets", analyses[i]);
        refused("--resets", "%s logistic --resets", analyses[i]);
        refused("give only one of", "%s " LEAKY " --resets --section v=0.5", analyses[i]);
        refused("--direction", "%s " LEAKY " --resets --direction down", analyses[i]);
    }
    refused("needs --section", "orbit " LEAKY " --variable interval");
    refused("interval", "bifurcation logistic --variable interval");
    refused("interval", "orbit " LEAKY " --section interval=1");
}

Test(intervals, a_result_repeats_from_its_file_and_from_a_study) {
    const char *const analyses[] = {"orbit", "bifurcation", "period"};
    for (size_t i = 0; i < COUNT_OF(analyses); i++) {
        const Computed first = computed("%s " LOGISTIC " --resets --sweep r=3:4:5", analyses[i]);
        expect_same_datasets(first, computed("run %s", first.path));
    }
    const char *study = "[a]\nanalysis = orbit\nfigure = none\nresets = yes\ntime = 4\n"
                        "equations = x'=1; h'=0; init h=1; global 1 x-h {x=0; h=h+1}\n";
    scratch_write(scratch_path("s.ini"), study, strlen(study));
    const Ran ran = feigen("run s.ini");
    cr_assert_eq(ran.status, 0, "%s", ran.err);
    expect_all(computed("run results/s/a.h5"), "time", 1e-9, VALUES(1, 3));
}

/* One step covers a whole rise, so every step ends at the same value. */
Test(intervals, a_perfect_integrator_is_not_at_rest) {
    expect_all(computed("period -e 'v'=i; par i=1; global 1 v-1 {v=0}' --resets --sweep i=0.5,1,4"),
               "period_time", 1e-9, VALUES(2, 1, 0.25));
}
