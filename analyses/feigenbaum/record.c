#include "feigenbaum/record.h"

#include <limits.h>
#include <math.h>

enum { FUNCTION_POINTS = 401 };

static void record_estimate(Layout *layout, const char *name, const char *description,
                            Estimate estimate, long max_decimals) {
    const Decimal decimal = estimate_decimal(layout->arena, estimate, max_decimals);
    layout_text(layout, name, description, decimal.digits);
    layout_text(layout, string_format(layout->arena, "%s_error", name),
                "how far those digits may lie from the true value", decimal.error);
}

static void record_constants(Layout *layout, Estimate delta, Estimate alpha, long max_decimals) {
    record_estimate(layout, "delta", "the limit of the ratios between doublings", delta,
                    max_decimals);
    record_estimate(layout, "alpha", "the limit of the ratios between spacings", alpha,
                    max_decimals);
}

static double *column(Layout *layout, DimensionId along, const char *name,
                      const char *description) {
    return layout_blank_dataset(
        layout, (Dataset){name, description, ELEMENT_F64, 1, .dimensions = {along}});
}

static double gap_ratio(mpfr_srcptr first, mpfr_srcptr second, mpfr_srcptr third) {
    return parameter_difference(second, first) / parameter_difference(third, second);
}

static void record_doublings(Layout *layout, DimensionId level, const Findings *findings) {
    Arena *arena = layout->arena;
    const Level *levels = findings->cascade.levels.items;
    const size_t count = findings->cascade.levels.count;
    double *period = column(layout, level, "period", "of the cycle that doubles");
    double *doubling = column(layout, level, "doubling", "where its multiplier is -1");
    double *error = column(layout, level, "doubling_error", "before rounding to a double");
    double *ratio = column(layout, level, "ratio", "the last gap but one, over the last gap");
    double *distance = column(layout, level, "distance", "from the doubling to the accumulation");
    const char **digits = NEW(arena, const char *, count);
    layout_dataset(layout, (Dataset){"doubling_decimal",
                                     "the doubling, rounded to its known digits",
                                     ELEMENT_TEXT,
                                     1,
                                     {level},
                                     .data = digits});
    for (size_t k = 0; k < count; k++) {
        mpfr_srcptr parameter = levels[k].cycle.parameter;
        period[k] = (double)levels[k].cycle.period;
        doubling[k] = mpfr_get_d(parameter, MPFR_RNDN);
        error[k] = findings->errors[k];
        digits[k] = decimal_rounded(arena, parameter, error[k]);
        if (k >= 2)
            ratio[k] =
                gap_ratio(levels[k - 2].cycle.parameter, levels[k - 1].cycle.parameter, parameter);
        if (findings->accumulation.value)
            distance[k] = fabs(parameter_difference(findings->accumulation.value, parameter));
    }
}

static void record_superstable(Layout *layout, DimensionId level, const Findings *findings) {
    mpfr_srcptr parameters = findings->superstable.parameters;
    double *value = column(layout, level, "superstable", "where the cycle's multiplier is 0");
    double *ratio = column(layout, level, "superstable_ratio", "as `ratio`, of those values");
    double *critical =
        column(layout, level, "critical_point", "that the cycle then passes through");
    double *spacing = column(layout, level, "spacing_ratio",
                             "by which the cycle's spacing at the fold has shrunk");
    for (size_t k = 0; k < findings->cascade.levels.count; k++) {
        value[k] = mpfr_get_d(parameters + k, MPFR_RNDN);
        critical[k] = mpfr_get_d(findings->superstable.critical_points + k, MPFR_RNDN);
        if (k >= 2)
            ratio[k] = gap_ratio(parameters + k - 2, parameters + k - 1, parameters + k);
        if (k >= 1)
            spacing[k] = fabs(mpfr_get_d(findings->spacings + k - 1, MPFR_RNDN) /
                              mpfr_get_d(findings->spacings + k, MPFR_RNDN));
    }
}

static void record_number(Layout *layout, const char *name, double number) {
    layout_attribute(layout, (Attribute){name, .number = number});
}

static double unrounded(Estimate estimate) {
    return estimate.value ? mpfr_get_d(estimate.value, MPFR_RNDN) : (double)NAN;
}

void record_findings(Layout *layout, const Findings *findings) {
    const Cascade *cascade = &findings->cascade;
    const DimensionId level = layout_dimension(
        layout, (Dimension){"level", "the doubling's number", cascade->levels.count,
                            .coordinate = coordinate_from_one});
    record_doublings(layout, level, findings);
    record_superstable(layout, level, findings);
    record_constants(layout, findings->delta, findings->alpha, LONG_MAX);
    record_estimate(layout, "accumulation", "the limit of the doublings", findings->accumulation,
                    LONG_MAX);
    layout_text(layout, "finding", "what was found, and why the search ended",
                findings_in_words(findings, layout->arena));
    Text caveats = text_new(layout->arena);
    for (size_t i = 0; i < findings->caveats.count; i++)
        text_printf(&caveats, "%s%s", i ? "; and " : "", findings->caveats.items[i]);
    layout_attribute(layout, (Attribute){"caveat", .text = caveats.chars});
    layout_attribute(layout, (Attribute){"table", .text = "period doubling doubling_error ratio "
                                                          "superstable superstable_ratio "
                                                          "spacing_ratio"});
    record_number(layout, "delta_extrapolated", unrounded(findings->delta));
    record_number(layout, "alpha_extrapolated", unrounded(findings->alpha));
    record_number(layout, "order", findings->superstable.order);
    const bool broken = !cascade_is_unbroken(cascade) && cascade->ending != END_DISAGREEMENT;
    record_number(layout, "breakdown", broken ? cascade->end_parameter : (double)NAN);
}

/* -log10 |a - b|, which may be far beyond the range of a double's exponent. */
static double agreement(mpfr_srcptr a, mpfr_srcptr b) {
    MPFR_DECL_INIT(difference, 53);
    mpfr_sub(difference, a, b, MPFR_RNDN);
    mpfr_abs(difference, difference, MPFR_RNDN);
    mpfr_log10(difference, difference, MPFR_RNDN);
    return mpfr_number_p(difference) ? -mpfr_get_d(difference, MPFR_RNDN) : (double)NAN;
}

void record_universal(Layout *layout, const Universal *universal, size_t decimals) {
    Arena *arena = layout->arena;
    record_constants(layout, universal->delta, universal->alpha, (long)decimals);
    record_number(layout, "order", mpfr_get_d(universal->point.order, MPFR_RNDN));
    layout_attribute(layout, (Attribute){"table", .text = "g"});

    double *x = NEW(arena, double, FUNCTION_POINTS);
    const DimensionId along_x =
        layout_dimension(layout, (Dimension){"x", "the argument", FUNCTION_POINTS, .values = x});
    double *g = column(layout, along_x, "g", "the fixed point of renormalisation");
    double *twice = column(layout, along_x, "g_twice", "g(g(x))");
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
    double *delta = column(layout, along_nodes, "delta_decimals", "shared with the last run");
    double *alpha = column(layout, along_nodes, "alpha_decimals", "shared with the last run");
    for (size_t i = 0; i < count; i++) {
        const UniversalStage *stage = &universal->stages.items[i];
        nodes[i] = (double)stage->nodes;
        delta[i] = agreement(stage->delta, universal->delta.value);
        alpha[i] = agreement(stage->alpha, universal->alpha.value);
    }
}
