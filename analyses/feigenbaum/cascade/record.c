
#include "feigenbaum/cascade/result.h"
#include "feigenbaum/feigenbaum.h"

#include <limits.h>
#include <math.h>

static void record_doublings(Layout *layout, DimensionId level, const CascadeResult *result) {
    Arena *arena = layout->arena;
    const Level *levels = result->cascade.levels.items;
    const size_t count = result->cascade.levels.count;
    double *period =
        layout_column(layout, level, "period", "of the cycle that doubles", ELEMENT_F64);
    double *doubling =
        layout_column(layout, level, "doubling", "where its multiplier is -1", ELEMENT_F64);
    double *error =
        layout_column(layout, level, "doubling_error", "before rounding to a double", ELEMENT_F64);
    double *ratio = layout_column(layout, level, "ratio", "the last gap but one, over the last gap",
                                  ELEMENT_F64);
    double *distance = layout_column(layout, level, "distance",
                                     "from the doubling to the accumulation", ELEMENT_F64);
    const char **digits = layout_column(layout, level, "doubling_decimal",
                                        "the doubling, rounded to its known digits", ELEMENT_TEXT);
    for (size_t k = 0; k < count; k++) {
        mpfr_srcptr parameter = levels[k].cycle.parameter;
        period[k] = (double)levels[k].cycle.period;
        doubling[k] = to_double(parameter);
        error[k] = result->errors[k];
        digits[k] = decimal_rounded(arena, parameter, error[k]);
        if (k >= 2)
            ratio[k] = cascade_ratio(&result->cascade, k);
        if (result->limits.accumulation.value)
            distance[k] = fabs(precise_difference(result->limits.accumulation.value, parameter));
    }
}

static void record_superstable(Layout *layout, DimensionId level, const CascadeResult *result) {
    mpfr_srcptr parameters = result->superstable.parameters;
    double *value = layout_column(layout, level, "superstable", "where the cycle's multiplier is 0",
                                  ELEMENT_F64);
    double *ratio = layout_column(layout, level, "superstable_ratio", "as `ratio`, of those values",
                                  ELEMENT_F64);
    double *critical = layout_column(layout, level, "critical_point",
                                     "that the cycle then passes through", ELEMENT_F64);
    double *spacing =
        layout_column(layout, level, "spacing_ratio",
                      "by which the cycle's spacing at the fold has shrunk", ELEMENT_F64);
    for (size_t k = 0; k < result->cascade.levels.count; k++) {
        value[k] = to_double(parameters + k);
        critical[k] = to_double(result->superstable.critical_points + k);
        if (k >= 2)
            ratio[k] = precise_difference(parameters + k - 1, parameters + k - 2) /
                       precise_difference(parameters + k, parameters + k - 1);
        if (k >= 1)
            spacing[k] =
                fabs(to_double(result->spacings + k - 1) / to_double(result->spacings + k));
    }
}

static double unrounded(Estimate estimate) {
    return estimate.value ? to_double(estimate.value) : (double)NAN;
}

void record_cascade(Layout *layout, const CascadeResult *result) {
    const Cascade *cascade = &result->cascade;
    const DimensionId level = layout_dimension(
        layout, (Dimension){"level", "the doubling's number", cascade->levels.count,
                            .coordinate = coordinate_from_one});
    record_doublings(layout, level, result);
    record_superstable(layout, level, result);
    record_constants(layout, result->limits.delta, result->limits.alpha, LONG_MAX);
    record_estimate(layout, "accumulation", "the limit of the doublings",
                    result->limits.accumulation, LONG_MAX);
    layout_text(layout, "finding", "what was found, and why the search ended",
                describe_cascade(result, layout->arena));
    Text caveats = text_new(layout->arena);
    for (size_t i = 0; i < result->caveats.count; i++)
        text_add_item(&caveats, "; and ", result->caveats.items[i]);
    layout_attribute(layout, (Attribute){"caveat", .text = caveats.chars});
    layout_attribute(layout, (Attribute){"table", .text = "period doubling doubling_error ratio "
                                                          "superstable superstable_ratio "
                                                          "spacing_ratio"});
    layout_attribute(layout,
                     (Attribute){"delta_extrapolated", .number = unrounded(result->limits.delta)});
    layout_attribute(layout,
                     (Attribute){"alpha_extrapolated", .number = unrounded(result->limits.alpha)});
    layout_attribute(layout, (Attribute){"order", .number = result->superstable.order});
    const bool broken = !cascade_is_unbroken(cascade) && cascade->ending != END_DISAGREEMENT;
    layout_attribute(
        layout, (Attribute){"breakdown", .number = broken ? cascade->end_parameter : (double)NAN});
}
