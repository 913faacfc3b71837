#include "support/digits.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

TestSuite(feigenbaum_maps, .init = scratch_open, .fini = scratch_close);

/* OEIS A098587 */
#define LOGISTIC_LIMIT "3.569945671870944901842005151386498936763836911514832378"

static void expect_values(Computed run, const char *dataset, const double *expected, size_t count) {
    cr_assert_geq(count_of(run, dataset), count);
    for (size_t k = 0; k < count; k++)
        EXPECT_NEAR(value_of(run, dataset, k), expected[k], 1e-15);
}

static void expect_start(const char *text, const char *start) {
    cr_expect(strncmp(text, start, strlen(start)) == 0, "%s does not start with %s", text, start);
}

/* Doublings: OEIS A086180, A086181 and A091517. Superstable values: NumberDB. */
Test(feigenbaum_maps, logistic_by_default) {
    const Computed run = computed("feigenbaum logistic");
    const double superstable[] = {2, 3.236067977499789696409, 3.498561699327701519999,
                                  3.554640862768824865366};
    cr_expect_eq(value_of(run, "doubling", 0), 3);
    expect_start(text_of(run, "doubling_decimal", 1), "3.44948974278317809819728407");
    expect_start(text_of(run, "doubling_decimal", 2), "3.54409035955192285361596598");
    expect_start(text_of(run, "doubling_decimal", 3), "3.56440726609543259777355758");
    expect_values(run, "superstable", superstable, COUNT_OF(superstable));
    EXPECT_NEAR(value_of(run, "ratio", 2), (sqrt(6) - 2) / (3.5440903595519229 - 1 - sqrt(6)),
                1e-12);
    for (size_t k = 0; k < count_of(run, "level"); k++) {
        cr_expect_eq(value_of(run, "period", k), ldexp(1, (int)k));
        cr_expect_eq(value_of(run, "critical_point", k), 0.5);
    }
    cr_expect_geq(expect_true_digits(run, "delta", TRUE_DELTA), 15);
    cr_expect_geq(expect_true_digits(run, "alpha", TRUE_ALPHA), 12);
    cr_expect_geq(expect_true_digits(run, "accumulation", LOGISTIC_LIMIT), 22);
}

/* OEIS A086179 */
Test(feigenbaum_maps, the_window_of_period_three) {
    const Computed run = computed("feigenbaum logistic --period 3 --levels 11");
    expect_start(text_of(run, "doubling_decimal", 0), "3.84149900754350784631070244");
    cr_expect_eq(value_of(run, "period", 2), 12);
    cr_expect_geq(expect_true_digits(run, "delta", TRUE_DELTA), 4);
}

/* The doublings were solved with mpmath. Ricker's critical point is 1 / r. */
Test(feigenbaum_maps, ricker_sine_and_henon) {
    const double ricker[] = {2, 2.526467725853819, 2.656353265157177, 2.684623358294224,
                             2.690708802601216};
    const double sine[] = {0.7199616829795352, 0.8332663537456857, 0.8586090599021182,
                           0.864084173708717};
    const double henon[] = {
        0.3675, 0.9125, 1.025855405073781, 1.051125662035171, 1.056563758158788, 1.057730839594023};
    Computed run = computed("feigenbaum ricker --levels 8");
    expect_values(run, "doubling", ricker, COUNT_OF(ricker));
    for (size_t k = 0; k < 8; k++)
        EXPECT_NEAR(value_of(run, "critical_point", k), 1 / value_of(run, "superstable", k), 1e-15);
    run = computed("feigenbaum -e 'x(t+1) = r*sin(pi*x); par r=0.5; init x=0.3' --sweep r=0.4:1 "
                   "--levels 8");
    expect_values(run, "doubling", sine, COUNT_OF(sine));
    run = computed("feigenbaum henon --digits 8");
    expect_values(run, "doubling", henon, COUNT_OF(henon));
    cr_expect_geq(expect_true_digits(run, "delta", TRUE_DELTA), 8);
    cr_expect_geq(expect_true_digits(run, "alpha", TRUE_ALPHA), 4);
    cr_expect(isnan(value_of(run, "superstable", 1)));
}

/* Henon's fixed point doubles at a = 3 (1 - b)^2 / 4. A double's 0.3 would show in decimal 17. */
Test(feigenbaum_maps, decimals_and_set_values_keep_their_full_value) {
    cr_expect_str_eq(text_of(computed("feigenbaum henon --levels 1"), "doubling_decimal", 0),
                     "0.3675");
    expect_start(
        text_of(computed("feigenbaum henon --set b=1/3 --levels 1"), "doubling_decimal", 0),
        "0.33333333333333333333333333");
}

/* The limits other than the logistic map's were extrapolated with mpmath from 13 superstable
 * levels, or follow from the logistic map's by a change of variables. */
Test(feigenbaum_maps, claimed_digits_are_true_at_any_depth) {
    const char *quartic_delta = "7.284686217073343364", *quartic_alpha = "1.690302971405244853";
    const struct {
        const char *job, *delta, *alpha, *limit;
    } cases[] = {{"logistic", TRUE_DELTA, TRUE_ALPHA, LOGISTIC_LIMIT},
                 {"ricker", TRUE_DELTA, TRUE_ALPHA, "2.692368854390512859"},
                 {"sine", TRUE_DELTA, TRUE_ALPHA, "0.865579268818637626"},
                 {"henon", TRUE_DELTA, TRUE_ALPHA, ""},
                 {"henon --set b=0.6 --sweep a=0:1.2", TRUE_DELTA, TRUE_ALPHA, ""},
                 {"two-sex", TRUE_DELTA, TRUE_ALPHA, ""},
                 {"gauss", TRUE_DELTA, TRUE_ALPHA, ""},
                 {"quadratic --set z=4 --sweep mu=0.2:2", quartic_delta, quartic_alpha,
                  "1.594901356228820564"},
                 {"-e 'x(t+1) = r/9 + 1 - r*(x - r/9)^4; par r=1; init x=0.3' --sweep r=0.2:2",
                  quartic_delta, quartic_alpha, "1.594901356228820564"}};
    const int depths[] = {5, 6, 8, 12};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        int decimals = 0;
        for (size_t j = 0; j < COUNT_OF(depths); j++) {
            const Computed run = computed("feigenbaum %s --levels %d", cases[i].job, depths[j]);
            cr_expect_eq(count_of(run, "doubling"), (size_t)depths[j], "%s", run.out);
            decimals = expect_true_digits(run, "delta", cases[i].delta);
            expect_true_digits(run, "alpha", cases[i].alpha);
            if (*cases[i].limit)
                expect_true_digits(run, "accumulation", cases[i].limit);
        }
        cr_expect_geq(decimals, 3, "%s", cases[i].job);
    }
}

/* The first map's ratios dwell near the quartic 7.28, and the second's near the 8.72 of maps that
 * keep area. Both are quadratic in the end. */
Test(feigenbaum_maps, a_crossover_gives_no_false_digits) {
    for (int levels = 6; levels <= 14; levels += 2) {
        const Computed flat = computed("feigenbaum -e 'x(t+1) = 1 - m*(x^4 + x^2/10000); par m=1; "
                                       "init x=0.4' --sweep m=0.3:2 --levels %d",
                                       levels);
        expect_true_digits(flat, "delta", TRUE_DELTA);
        expect_true_digits(flat, "alpha", TRUE_ALPHA);
        const Computed undamped = computed("feigenbaum henon --set b=-0.95 --set x=0.35 --set "
                                           "y=-0.33 --sweep a=2.5:4.1 --levels %d",
                                           levels - 1);
        cr_expect_eq(count_of(undamped, "doubling"), (size_t)levels - 1);
        expect_true_digits(undamped, "delta", TRUE_DELTA);
    }
}

/* Each is the logistic map in disguise, or over an awkward range. */
Test(feigenbaum_maps, finds_the_cascade_wherever_it_lies) {
    const struct {
        const char *job, *limit;
    } cases[] = {
        {"logistic --sweep r=4:2.8", LOGISTIC_LIMIT},
        {"logistic --sweep r=0:100", LOGISTIC_LIMIT},
        {"logistic --sweep r=0.1:4:log", LOGISTIC_LIMIT},
        {"logistic --sweep r=3.55:3.7", LOGISTIC_LIMIT},
        {"logistic --sweep r=3.5699:3.57", LOGISTIC_LIMIT},
        {"logistic --sweep r=-2:0", "-1.569945671870944901842005"},
        {"-e 'x(t+1) = x^2 + (2*r - r^2)/4; par r=1; init x=0' --sweep r=2:4", LOGISTIC_LIMIT},
        {"-e 'x(t+1) = r*x*(1 - x*1e40); par r=1; init x=3e-41' --sweep r=2:4", LOGISTIC_LIMIT},
        {"-e 'x(t+1) = 1e6 + (r - 1e9)*(x - 1e6)*(1 - x + 1e6); par r=1; init x=1000000.3' "
         "--sweep r=1e9+2:1e9+4",
         "1000000003.569945671870944901842005"},
        {"-e 'x(t+1) = r*x*(1 - x); y(t+1) = y/2 + 1e9*x; z(t+1) = z/2; par r=1; init x=0.3, z=1' "
         "--sweep r=2:4",
         LOGISTIC_LIMIT}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const Computed run = computed("feigenbaum %s --levels 9", cases[i].job);
        cr_expect_geq(expect_true_digits(run, "accumulation", cases[i].limit), 6, "%s",
                      cases[i].job);
        cr_expect_geq(expect_true_digits(run, "delta", TRUE_DELTA), 2, "%s", cases[i].job);
    }
}

/* The 2-cycle of x^3 - r x is born at r = 1, loses its symmetry at 2, and doubles at sqrt(5). */
Test(feigenbaum_maps, goes_on_through_a_broken_symmetry) {
    const Computed run = computed(
        "feigenbaum -e 'x(t+1) = x^3 - r*x; par r=0; init x=0.4' --sweep r=0:3 --levels 9");
    expect_values(run, "doubling", (double[]){1, sqrt(5)}, 2);
    cr_expect_geq(expect_true_digits(run, "delta", TRUE_DELTA), 2);
}

/* The angle gains a turn in each step, and its fixed point at pi has the multiplier 1 - k. */
Test(feigenbaum_maps, cycles_of_an_angle_close_after_whole_turns) {
    const Computed run = computed("feigenbaum -e 'x(t+1) = x + 2*pi + k*sin(x); par k=1; init x=3\n"
                                  "#: angle x = 2*pi' --sweep k=1:4 --levels 9");
    cr_expect_str_eq(text_of(run, "doubling_decimal", 0), "2");
    cr_expect_geq(expect_true_digits(run, "delta", TRUE_DELTA), 2);
}

Test(feigenbaum_maps, threads_engines_and_repeats_give_the_same_bits) {
    const Computed run = computed("feigenbaum henon --levels 9 --threads 1 --engine interpreted");
    expect_same_datasets(run,
                         computed("feigenbaum henon --levels 9 --threads 3 --engine compiled"));
    const Computed again = computed("run %s", run.path);
    expect_same_datasets(run, again);
    cr_expect_str_eq(text_of(run, "accumulation", 0), text_of(again, "accumulation", 0));
}
