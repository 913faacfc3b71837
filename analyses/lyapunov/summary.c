/* The spectrum and what it means, or over a grid the span of the largest exponent. */

#include "base/rows.h"
#include "common/outcomes.h"
#include "lyapunov/clocks.h"
#include "lyapunov/lyapunov.h"

#include <math.h>

/* A dataset that the file lacks reads as 0. */
static fg_status read_optional(double *value, const Result *result, const char *name,
                               Diagnostic *diagnostic) {
    *value = 0;
    return result_find(result, name) ? result_read(value, result, name, 0, 1, diagnostic) : FG_OK;
}

static fg_status add_verdict(Summary *summary, const Result *result, LonePoint point,
                             Diagnostic *diagnostic) {
    double at_rest, behaviour;
    TRY(read_optional(&at_rest, result, "at_rest", diagnostic));
    TRY(read_optional(&behaviour, result, "behaviour", diagnostic));
    point.duration = result_number_attribute(result, "duration");
    point.variables = result_number_attribute(result, "continuous_variables");
    point.is_flow = string_equal(result_text_or(result, "kind", ""), "flow");
    point.is_driven = result_number_attribute(result, "autonomous") != 1;
    point.at_rest = at_rest != 0;
    point.behaviour =
        behaviour > 0 && behaviour < BEHAVIOUR_COUNT ? (Behaviour)behaviour : BEHAVIOUR_UNKNOWN;
    summary_text(summary, "verdict", "%s", lyapunov_verdict(&point));
    return FG_OK;
}

/* Enough digits to show two of the error. */
static int digits_for(double value, double error) {
    if (!(error > 0) || !isfinite(value) || value == 0)
        return 6;
    return (int)fmin(fmax(floor(log10(fabs(value))) - floor(log10(error)) + 2, 1), 15);
}

static fg_status summarise_point(Summary *summary, const Result *result, bool settled,
                                 Diagnostic *diagnostic) {
    double *exponents, *errors, dimension;
    size_t count, error_count;
    TRY(result_numbers(&exponents, &count, result, "exponents", diagnostic));
    TRY(result_numbers(&errors, &error_count, result, "exponent_error", diagnostic));
    TRY(result_read(&dimension, result, "kaplan_yorke", 0, 1, diagnostic));
    if (count == 0 || count != error_count || isnan(exponents[0]))
        return FG_OK;
    const char *const columns[] = {"index", "exponent", "error"};
    SummaryTable *table = summary_table(summary, "exponents", columns, COUNT_OF(columns));
    for (size_t k = 0; k < count; k++) {
        table_count(table, k + 1);
        table_number(table, exponents[k], digits_for(exponents[k], errors[k]));
        table_number(table, errors[k], 2);
    }
    summary_number(summary, "kaplan_yorke", dimension, 4);
    const double clocks = fmin(fmax(result_number_attribute(result, "clocks"), 0), (double)count);
    count = exponents_remove_clocks(exponents, errors, count, (size_t)clocks);
    const LonePoint point = {exponents, errors, .count = count};
    return settled ? add_verdict(summary, result, point, diagnostic) : FG_OK;
}

static fg_status list_points(Summary *summary, const Result *result, size_t width, Arena *arena,
                             Diagnostic *diagnostic) {
    const char *const columns[] = {"point", "largest_exponent", "error"};
    SummaryTable *table = summary_table(summary, "points", columns, COUNT_OF(columns));
    for (size_t point = 0; point < result_grid(result)->points; point++) {
        const char *place;
        double exponent, error;
        TRY(outcomes_place(&place, result, point, arena, diagnostic));
        TRY(result_read(&exponent, result, "exponents", point * width, 1, diagnostic));
        TRY(result_read(&error, result, "exponent_error", point * width, 1, diagnostic));
        table_text(table, place);
        table_number(table, exponent, digits_for(exponent, error));
        table_number(table, error, 2);
    }
    return FG_OK;
}

typedef struct {
    size_t width, positive;
    double least, greatest;
    const Result *result;
    Diagnostic *diagnostic;
    fg_status status;
} ExponentRange;

/* Points are numbered on through the second pass. */
static double measured_time(ExponentRange *range, size_t point) {
    const size_t points = result_grid(range->result)->points;
    const char *name = point < points ? "measured_time" : "measured_time_down";
    double time = NAN;
    if (range->status == FG_OK)
        range->status =
            result_read(&time, range->result, name, point % points, 1, range->diagnostic);
    return time;
}

static void widen_range(void *context, const double *values, size_t first, size_t count) {
    ExponentRange *range = context;
    const double duration = result_number_attribute(range->result, "duration");
    const bool paced = result_find(range->result, "measured_time") != NULL;
    const size_t width = range->width, start = (width - first % width) % width;
    double least = INFINITY, greatest = -INFINITY;
    size_t positive = 0;
#pragma omp simd reduction(min : least) reduction(max : greatest) reduction(+ : positive)
    for (size_t i = start; i < count; i += width) {
        least = lesser(isnan(values[i]) ? INFINITY : values[i], least);
        greatest = greater(isnan(values[i]) ? -INFINITY : values[i], greatest);
        positive += values[i] * duration > DECISIVE_GROWTH;
    }
    if (least <= greatest) {
        range->least = fmin(least, range->least);
        range->greatest = fmax(greatest, range->greatest);
    }
    range->positive += paced ? 0 : positive;
    for (size_t i = start; paced && i < count; i += width)
        range->positive += values[i] > 0 &&
                           values[i] * measured_time(range, (first + i) / width) > DECISIVE_GROWTH;
}

fg_status lyapunov_summarise(Summary *summary, const Result *result, Arena *arena,
                             Diagnostic *diagnostic) {
    Outcomes outcomes;
    const ResultDataset *exponents;
    TRY(outcomes_summarise(&outcomes, summary, result, arena, diagnostic));
    TRY(own_scales_summarise(summary, result, arena, diagnostic));
    TRY(result_grid_dataset(&exponents, result, "exponents", 1, diagnostic));
    if (outcomes.points == 1)
        return summarise_point(summary, result, outcomes.counts[POINT_OK] == 1, diagnostic);
    ExponentRange range = {
        exponents->sizes[exponents->rank - 1], 0, NAN, NAN, result, diagnostic, FG_OK};
    if (outcomes.points <= MAX_LISTED_POINTS)
        return list_points(summary, result, range.width, arena, diagnostic);
    TRY(outcomes_scan(result, "exponents", widen_range, &range, arena, diagnostic));
    TRY(range.status);
    summary_number(summary, "largest_exponent_from", range.least, 3);
    summary_number(summary, "largest_exponent_to", range.greatest, 3);
    summary_count(summary, "clearly_positive", range.positive);
    return FG_OK;
}
