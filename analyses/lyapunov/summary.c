/* The spectrum and what it means, or over a grid the span of the largest exponent. */

#include "common/outcomes.h"
#include "lyapunov/lyapunov.h"

#include <math.h>

static const char *verdict(const Result *result, const double *exponents, const double *errors,
                           size_t count, bool at_rest) {
    const bool has_zero = string_equal(result_text_or(result, "kind", ""), "flow") &&
                          result_number_attribute(result, "autonomous") == 1;
    const double duration = result_number_attribute(result, "duration");
    const int first = regime_exponent_sign(exponents[0], errors[0], duration);
    const int second = count > 1 ? regime_exponent_sign(exponents[1], errors[1], duration) : 0;
    if (first > 0)
        return second > 0 ? "chaotic, in more than one direction" : "chaotic";
    if (first < 0)
        return has_zero ? "at rest, on a stable equilibrium" : "a stable fixed point or cycle";
    if (at_rest)
        return "at rest, with a direction in which it is not drawn back";
    if (has_zero && second < 0)
        return "a cycle: one exponent is zero, and the next is negative";
    return "undecided: the largest exponent is zero within its error; `feigen period` can tell "
           "more";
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
    double at_rest = 0;
    if (result_find(result, "at_rest"))
        TRY(result_read(&at_rest, result, "at_rest", 0, 1, diagnostic));
    if (settled)
        summary_text(summary, "verdict", "%s",
                     verdict(result, exponents, errors, count, at_rest != 0));
    return FG_OK;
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
    double least, greatest, telling;
} ExponentRange;

static void widen_range(void *context, const double *values, size_t first, size_t count) {
    ExponentRange *range = context;
    for (size_t i = (range->width - first % range->width) % range->width; i < count;
         i += range->width) {
        range->least = values[i] < range->least || isnan(range->least) ? values[i] : range->least;
        range->greatest =
            values[i] > range->greatest || isnan(range->greatest) ? values[i] : range->greatest;
        range->positive += values[i] > range->telling;
    }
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
    ExponentRange range = {exponents->sizes[exponents->rank - 1], 0, NAN, NAN,
                           DECISIVE_GROWTH / result_number_attribute(result, "duration")};
    if (outcomes.points <= MAX_LISTED_POINTS)
        return list_points(summary, result, range.width, arena, diagnostic);
    TRY(outcomes_scan(result, "exponents", widen_range, &range, arena, diagnostic));
    summary_number(summary, "largest_exponent_from", range.least, 3);
    summary_number(summary, "largest_exponent_to", range.greatest, 3);
    summary_count(summary, "clearly_positive", range.positive);
    return FG_OK;
}
