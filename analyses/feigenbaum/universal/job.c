
#include "feigenbaum/feigenbaum.h"
#include "feigenbaum/universal/constants.h"

#include <math.h>

enum { USUAL_DECIMALS = 50, FUNCTION_POINTS = 401 };

/* -log10 |a - b|, which may be far beyond the range of a double's exponent. */
static double agreement(mpfr_srcptr a, mpfr_srcptr b) {
    MPFR_DECL_INIT(difference, 53);
    mpfr_sub(difference, a, b, MPFR_RNDN);
    mpfr_abs(difference, difference, MPFR_RNDN);
    mpfr_log10(difference, difference, MPFR_RNDN);
    return mpfr_number_p(difference) ? -to_double(difference) : (double)NAN;
}

static void record_universal(Layout *layout, const Universal *universal, size_t decimals) {
    Arena *arena = layout->arena;
    record_constants(layout, universal->delta, universal->alpha, (long)decimals);
    layout_attribute(layout, (Attribute){"order", .number = to_double(universal->point.order)});
    layout_attribute(layout, (Attribute){"table", .text = "g"});

    double *x = NEW(arena, double, FUNCTION_POINTS);
    const DimensionId along_x =
        layout_dimension(layout, (Dimension){"x", "the argument", FUNCTION_POINTS, .values = x});
    double *g =
        layout_column(layout, along_x, "g", "the fixed point of renormalisation", ELEMENT_F64);
    double *twice = layout_column(layout, along_x, "g_twice", "g(g(x))", ELEMENT_F64);
    for (size_t i = 0; i < FUNCTION_POINTS; i++) {
        x[i] = (2 * (double)i - (FUNCTION_POINTS - 1)) / (FUNCTION_POINTS - 1);
        g[i] = universal_function(universal, arena, x[i]);
        twice[i] = universal_function(universal, arena, g[i]);
    }

    const size_t count = universal->stages.count;
    double *nodes = NEW(arena, double, count);
    const DimensionId along_nodes =
        layout_dimension(layout, (Dimension){"nodes", "the size of each run", count,
                                             .spacing = SPACING_LIST, .values = nodes});
    double *delta = layout_column(layout, along_nodes, "delta_decimals", "shared with the last run",
                                  ELEMENT_F64);
    double *alpha = layout_column(layout, along_nodes, "alpha_decimals", "shared with the last run",
                                  ELEMENT_F64);
    for (size_t i = 0; i < count; i++) {
        const UniversalStage *stage = &universal->stages.items[i];
        nodes[i] = (double)stage->nodes;
        delta[i] = agreement(stage->delta, universal->delta.value);
        alpha[i] = agreement(stage->alpha, universal->alpha.value);
    }
}

fg_status universal_job_check(const Plan *plan, Diagnostic *diagnostic) {
    for (OptionId option = 0; option_is_stored(option); option++)
        if (settings_has(plan->settings, option) && option != OPTION_DIGITS &&
            option != OPTION_ORDER)
            return REFUSE(diagnostic, "--%s needs a model", option_table[option].name);
    const double order = settings_number(plan->settings, OPTION_ORDER, 2);
    return universal_check(order, settings_count(plan->settings, OPTION_DIGITS, USUAL_DECIMALS),
                           diagnostic);
}

fg_status universal_job_run(Plan *plan, Diagnostic *diagnostic) {
    const size_t decimals = settings_count(plan->settings, OPTION_DIGITS, USUAL_DECIMALS);
    Graph *graph = graph_new(plan->arena);
    Node order;
    TRY(model_constant(&order, graph, settings_text(plan->settings, OPTION_ORDER, NULL), "--order",
                       diagnostic));
    reporter_begin(plan->reporter, "solving the renormalisation equation");
    Universal universal;
    TRY(universal_solve(&universal, plan->arena, graph, order, decimals,
                        (Parallel){plan->threads, {.reporter = plan->reporter}}, diagnostic));
    reporter_begin(plan->reporter, "tabulating the function");
    record_universal(&plan->layout, &universal, decimals);
    return FG_OK;
}
