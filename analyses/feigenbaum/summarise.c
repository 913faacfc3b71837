#include "common/drawing.h"
#include "feigenbaum/feigenbaum.h"

#include <math.h>

enum { RATIO_DIGITS = 12, PARAMETER_DIGITS = 16 };

/* The digits of `value` that an error leaves, but at least two. */
static int digits_within(double value, double error, int most) {
    const double digits = floor(log10(fabs(value) / error));
    return digits < most ? (int)fmax(digits, 2) : most;
}

static void summarise_levels(Summary *summary, Drawing *reading) {
    Cursor *period = cursor_open(reading, "period", 1);
    Cursor *doubling = cursor_open(reading, "doubling", 1);
    Cursor *error = cursor_open(reading, "doubling_error", 1);
    Cursor *ratio = cursor_open(reading, "ratio", 1);
    Cursor *superstable = cursor_open(reading, "superstable", 1);
    Cursor *spacing = cursor_open(reading, "spacing_ratio", 1);
    const bool with_superstable = cursor_has_numbers(superstable);
    const char *const keys[] = {"level", "period",        "doubling",
                                "ratio", "spacing_ratio", "superstable"};
    SummaryTable *table =
        summary_table(summary, "levels", keys, COUNT_OF(keys) - !with_superstable);
    for (size_t k = 0; k < cursor_size(doubling, 0) && reading->status == FG_OK; k++) {
        const double value = cursor_at(doubling, k), own_error = cursor_at(error, k);
        const double gap = k > 0 ? value - cursor_at(doubling, k - 1) : 1;
        const int ratio_digits = digits_within(gap, 4 * own_error, RATIO_DIGITS);
        table_count(table, k + 1);
        table_count(table, cursor_index(period, k, SIZE_MAX / 2));
        table_number(table, fabs(value) > own_error ? value : 0,
                     digits_within(value, own_error, PARAMETER_DIGITS));
        table_number(table, cursor_at(ratio, k), ratio_digits);
        table_number(table, cursor_at(spacing, k), ratio_digits);
        if (with_superstable)
            table_number(table, cursor_at(superstable, k), PARAMETER_DIGITS);
    }
}

static bool summarise_estimate(Summary *summary, Drawing *reading, const char *name) {
    const char *error_name = string_format(reading->arena, "%s_error", name);
    const char *digits = drawing_name(reading, name, 0);
    if (string_equal(digits, "nan")) {
        summary_number(summary, name, NAN, 1);
        return false;
    }
    summary_text(summary, name, "%s", digits);
    summary_text(summary, error_name, "%s", drawing_name(reading, error_name, 0));
    return true;
}

fg_status feigenbaum_summarise(Summary *summary, const Result *result, Arena *arena,
                               Diagnostic *diagnostic) {
    Drawing reading = drawing_open(result, arena, diagnostic);
    const bool has_model = result_find(result, "doubling") != NULL;
    if (has_model) {
        summary_text(summary, "finding", "%s", drawing_name(&reading, "finding", 0));
        summarise_levels(summary, &reading);
    }
    const double order = result_number_attribute(result, "order");
    if (!isnan(order))
        summary_number(summary, "order", order, has_model ? 4 : 15);
    if (!summarise_estimate(summary, &reading, "delta"))
        summary_warn(summary, "no digit of delta is known; the finding says why");
    summarise_estimate(summary, &reading, "alpha");
    if (has_model)
        summarise_estimate(summary, &reading, "accumulation");
    if (*drawing_text(&reading, "caveat", ""))
        summary_warn(summary, "%s", drawing_text(&reading, "caveat", ""));
    return reading.status;
}
