#include "feigenbaum/universal/constants.h"
#include "support/digits.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

TestSuite(feigenbaum_universal, .init = scratch_open, .fini = scratch_close);

Test(feigenbaum_universal, gives_exactly_the_decimals_wanted) {
    /* Nines follow decimal 12 of delta, and decimal 85 of alpha. */
    const int wanted[] = {1, 12, 85, 100};
    for (size_t i = 0; i < COUNT_OF(wanted); i++) {
        const Computed run = computed("feigenbaum --digits %d", wanted[i]);
        cr_expect_eq(expect_true_digits(run, "delta", TRUE_DELTA), wanted[i]);
        cr_expect_eq(expect_true_digits(run, "alpha", TRUE_ALPHA), wanted[i]);
    }
}

Test(feigenbaum_universal, many_digits_are_the_same_on_any_threads) {
    const Computed one = computed("feigenbaum --digits 300 --threads 1");
    const Computed three = computed("feigenbaum --digits 300 --threads 3");
    cr_expect_eq(expect_true_digits(three, "delta", TRUE_DELTA), 300);
    cr_expect_eq(expect_true_digits(three, "alpha", TRUE_ALPHA), 300);
    cr_expect_str_eq(text_of(one, "delta_error", 0), text_of(three, "delta_error", 0));
    expect_same_datasets(one, three);
}

/* Solved with mpmath from the fixed point. Alpha of order 4 is OEIS A195102. */
Test(feigenbaum_universal, orders_three_and_four) {
    const Computed cubic = computed("feigenbaum --order 3 --digits 26");
    cr_expect_str_eq(text_of(cubic, "delta", 0), "6.08468907426212189604612106");
    cr_expect_str_eq(text_of(cubic, "alpha", 0), "1.92769096384764084494999435");
    const Computed quartic = computed("feigenbaum --order 4 --digits 26");
    cr_expect_str_eq(text_of(quartic, "delta", 0), "7.28468621707334336430893056");
    cr_expect_str_eq(text_of(quartic, "alpha", 0), "1.69030297140524485334378015");
}

/* The fixed point and the cascade of 1 - mu |x|^z are computed in ways that share nothing. */
Test(feigenbaum_universal, every_order_agrees_with_its_cascade) {
    const char *const orders[] = {"1.1", "5/2", "5", "6", "7", "8", "16"};
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        const Computed exact = computed("feigenbaum --order %s --digits 20", orders[i]);
        const Computed run =
            computed("feigenbaum quadratic --set z=%s --sweep mu=0.2:2:256 --levels 11", orders[i]);
        const char *delta = text_of(exact, "delta", 0);
        expect_true_digits(run, "delta", delta);
        cr_expect_geq(expect_true_digits(run, "alpha", text_of(exact, "alpha", 0)), 1);
        EXPECT_NEAR(result_number_attribute(run.result, "delta_extrapolated"), strtod(delta, NULL),
                    i + 1 < COUNT_OF(orders) ? 1e-2 : 0.5);
        cr_expect_null(result_text_attribute(run.result, "caveat"));
    }
}

Test(feigenbaum_universal, refuses_what_is_out_of_reach) {
    refused("the limit at order 2 is 5000", "feigenbaum --digits 5001");
    refused("the limit at order 8 is 1250", "feigenbaum --digits 2000 --order 8");
    refused("from 1.1 to 16", "feigenbaum --order 1");
    refused("from 1.1 to 16", "feigenbaum --order 17");
    refused("--levels needs a model", "feigenbaum --levels 5");
}

static bool stop_early(void *context, double done, double total) {
    double *reached = context;
    cr_expect_geq(done / total, *reached);
    *reached = done / total;
    return *reached < 0.1;
}

Test(feigenbaum_universal, reports_progress_and_stops_when_told) {
    double reached = 0;
    const Reporter reporter = {.progress = stop_early, .context = &reached};
    Graph *graph = graph_new(scratch_arena);
    Universal universal;
    Diagnostic diagnostic;
    cr_expect_eq(universal_solve(&universal, scratch_arena, graph, graph_constant(graph, 2), 200,
                                 (Parallel){1, {.reporter = &reporter}}, &diagnostic),
                 FG_CANCELLED);
    cr_expect(reached >= 0.1 && reached < 0.5);
}
