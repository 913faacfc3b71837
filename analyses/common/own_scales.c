#include "common/own_scales.h"

#include "common/outcomes.h"

#include <math.h>
#include <string.h>

Column unsettled_column(GridSweep *sweep) {
    const Dataset unsettled = {"unsettled", "1 if the orbit was still drifting after the transient",
                               .element = ELEMENT_U8};
    return grid_sweep_column(sweep, unsettled);
}

PaceColumns pace_columns(GridSweep *sweep, const Setup *setup) {
    if (!setup->paces_transient && !setup->paces_time)
        return (PaceColumns){0};
    const Dataset transient = {"transient_time", "the time discarded", .element = ELEMENT_F64};
    const Dataset time = {"measured_time", "the time allowed for measuring",
                          .element = ELEMENT_F64};
    PaceColumns columns = {.transient = grid_sweep_column(sweep, transient)};
    columns.time = grid_sweep_column(sweep, time);
    columns.unsettled = unsettled_column(sweep);
    return columns;
}

void pace_store(const BlockOutput *output, PaceColumns columns, const Pace *pace) {
    if (!columns.transient.cells)
        return;
    double *transient = block_output_cells(output, columns.transient);
    double *time = block_output_cells(output, columns.time);
    uint8_t *unsettled = block_output_cells(output, columns.unsettled);
    for (size_t lane = 0; lane < output->block->lanes; lane++) {
        const size_t point = block_output_index(output, lane);
        transient[point] = pace->transient[lane];
        time[point] = pace->failed[lane] != 0
                          ? (double)NAN
                          : pace->durations.time * output->block->time_unit[lane];
        unsettled[point] = pace->unsettled[lane] != 0 && isnan(output->block->stop_time[lane]);
    }
}

typedef struct {
    double least, greatest, first_value;
    size_t count, first; /* of the values that are not 0 */
} Tally;

static void add_values(void *context, const double *values, size_t first, size_t count) {
    Tally *tally = context;
    for (size_t i = 0; i < count; i++) {
        tally->least = fmin(tally->least, values[i]);
        tally->greatest = fmax(tally->greatest, values[i]);
        if (values[i] != 0 && tally->count++ == 0)
            tally->first = first + i, tally->first_value = values[i];
    }
}

static fg_status tally_dataset(Tally *tally, const Result *result, const char *name, Arena *arena,
                               Diagnostic *diagnostic) {
    *tally = (Tally){.least = NAN, .greatest = NAN};
    return result_find(result, name)
               ? outcomes_scan(result, name, add_values, tally, arena, diagnostic)
               : FG_OK;
}

/* Empty if there is only one point. */
static fg_status describe_places(const char **text, const Tally *tally, const Result *result,
                                 Arena *arena, Diagnostic *diagnostic) {
    TRY(outcomes_place(text, result, tally->first % result_grid(result)->points, arena,
                       diagnostic));
    if (**text)
        *text = string_format(arena, " at %zu point%s, first at %s", tally->count,
                              tally->count == 1 ? "" : "s", *text);
    return FG_OK;
}

static fg_status summarise_duration(Summary *summary, const Result *result, const char *name,
                                    Arena *arena, Diagnostic *diagnostic) {
    Tally tally;
    TRY(tally_dataset(&tally, result, name, arena, diagnostic));
    if (tally.least == tally.greatest)
        summary_number(summary, name, tally.least, 4);
    else if (tally.least < tally.greatest)
        summary_text(summary, name, "%.4g to %.4g", tally.least, tally.greatest);
    return FG_OK;
}

fg_status own_scales_summarise(Summary *summary, const Result *result, Arena *arena,
                               Diagnostic *diagnostic) {
    Tally tally;
    const char *places;
    TRY(summarise_duration(summary, result, "transient_time", arena, diagnostic));
    TRY(summarise_duration(summary, result, "measured_time", arena, diagnostic));
    TRY(tally_dataset(&tally, result, "unsettled", arena, diagnostic));
    if (tally.count > 0) {
        TRY(describe_places(&places, &tally, result, arena, diagnostic));
        summary_warn(
            summary,
            "the orbit was still drifting when the transient ended%s, so what was measured "
            "may not be its attractor; a longer --transient lets it settle, if it ever does",
            places);
    }
    TRY(tally_dataset(&tally, result, "swamped", arena, diagnostic));
    if (tally.count > 0) {
        const StringList names =
            string_split(arena, result_text_or(result, "state_names", ""), ' ');
        const bool named = tally.first_value >= 1 && tally.first_value <= (double)names.count;
        TRY(describe_places(&places, &tally, result, arena, diagnostic));
        const char *name = named ? names.items[(size_t)tally.first_value - 1] : "a variable";
        if (strstr(result_text_or(result, "solver", ""), SCALED_ATOL))
            summary_warn(
                summary,
                "%s fell below the range of doubles%s, and was held there until it grew again. So "
                "it came back too soon, and times, periods and exponents that include such a dip "
                "are wrong. Write the model in its logarithm, or add a small source",
                name, places);
        else
            summary_warn(summary,
                         "the absolute tolerance swamps %s%s: that variable stays or dips below "
                         "what atol can resolve, so the result may be wrong. Leave out --atol, and "
                         "any atol in the model, and each variable gets one of its own scale",
                         name, places);
    }
    return FG_OK;
}
