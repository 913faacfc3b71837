#include "accuracy/summary.h"

#include "accuracy/fit.h"
#include "common/outcomes.h"

#include <math.h>

enum { MAX_LISTED_RUNS = 24 };

/* The runs of one kind of solver, as [solver, setting]. */
typedef struct {
    const char **solvers;
    size_t solver_count, count;
    double *settings, *errors, *finals, *drifts, *evaluations, *seconds;
} RunTable;

static fg_status read_sized(double **values, size_t expected, const Result *result,
                            const char *name, Diagnostic *diagnostic) {
    size_t count;
    TRY(result_numbers(values, &count, result, name, diagnostic));
    if (count != expected)
        return REFUSE(diagnostic, "%s: '%s' has the wrong shape", result_path(result), name);
    return FG_OK;
}

static fg_status read_runs(RunTable *runs, const Result *result, const char *setting,
                           const char *prefix, Arena *arena, Diagnostic *diagnostic) {
    const char *const names[] = {"error", "final_error", "drift", "evaluations", "seconds"};
    double **const targets[] = {&runs->errors, &runs->finals, &runs->drifts, &runs->evaluations,
                                &runs->seconds};
    TRY(result_strings(&runs->solvers, &runs->solver_count, result, "solver", diagnostic));
    TRY(result_numbers(&runs->settings, &runs->count, result, setting, diagnostic));
    if (runs->count == 0)
        return REFUSE(diagnostic, "%s: '%s' is empty", result_path(result), setting);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        TRY(read_sized(targets[i], runs->solver_count * runs->count, result,
                       string_format(arena, "%s%s", prefix, names[i]), diagnostic));
    return FG_OK;
}

static bool has_runs(const RunTable *runs, size_t solver) {
    return !isnan(runs->evaluations[solver * runs->count]);
}

static size_t best_run(const RunTable *runs, size_t solver) {
    size_t best = solver * runs->count;
    for (size_t cell = best; cell < (solver + 1) * runs->count; cell++)
        if (runs->errors[cell] < runs->errors[best] || isnan(runs->errors[best]))
            best = cell;
    return best;
}

/* Every run if they are few, and else each solver's most accurate. */
static void list_runs(Summary *summary, const RunTable *runs, const char *kind, const char *setting,
                      const double *local_errors, Arena *arena) {
    size_t count = 0;
    bool drifts = false;
    for (size_t cell = 0; cell < runs->solver_count * runs->count; cell++) {
        count += has_runs(runs, cell / runs->count);
        drifts |= !isnan(runs->drifts[cell]);
    }
    const bool all = count <= MAX_LISTED_RUNS;
    const char *const names[] = {setting, "error",       "final_error", "local_error",
                                 "drift", "evaluations", "seconds"};
    const double *const values[] = {NULL,
                                    runs->errors,
                                    runs->finals,
                                    local_errors,
                                    drifts ? runs->drifts : NULL,
                                    runs->evaluations,
                                    runs->seconds};
    const int digits[] = {4, all ? 6 : 3, 3, 3, 3, 12, 2};
    StringList columns = {0};
    PUSH(arena, columns, "solver");
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (i == 0 || values[i])
            PUSH(arena, columns, names[i]);
    if (count == 0)
        return;
    SummaryTable *table =
        summary_table(summary, string_format(arena, all ? "%s_runs" : "best_%s_runs", kind),
                      columns.items, columns.count);
    for (size_t cell = 0; cell < runs->solver_count * runs->count; cell++) {
        const size_t solver = cell / runs->count;
        if (!has_runs(runs, solver) || !(all || cell == best_run(runs, solver)))
            continue;
        table_text(table, runs->solvers[solver]);
        for (size_t i = 0; i < COUNT_OF(names); i++)
            if (i == 0 || values[i])
                table_number(table, i ? values[i][cell] : runs->settings[cell % runs->count],
                             digits[i]);
    }
}

static const char *why_no_order(const double *roles, size_t count) {
    size_t counts[FIT_ABSENT + 1] = {0};
    for (size_t i = 0; i < count; i++)
        counts[roles[i] >= 0 && roles[i] < FIT_ABSENT ? (size_t)roles[i] : FIT_ABSENT]++;
    if (counts[FIT_IRREGULAR] >= 3)
        return "its error follows no power law over these steps; try smaller ones";
    if (counts[FIT_ROUND_OFF] > counts[FIT_UNSTABLE])
        return "fewer than three steps have an error above round-off; try larger ones";
    return counts[FIT_UNSTABLE] ? "fewer than three steps are stable; try smaller ones"
                                : "that takes three steps or more";
}

/* A limit that is itself one of the steps is only known to lie above the step before. */
static double last_stable(const RunTable *runs, double limit) {
    double below = NAN;
    bool tried = false;
    for (size_t i = 0; i < runs->count; i++) {
        tried |= runs->settings[i] == limit;
        below = runs->settings[i] < limit ? fmax(below, runs->settings[i]) : below;
    }
    return tried ? below : limit;
}

static fg_status list_orders(Summary *summary, const RunTable *runs, const Result *result,
                             bool trusted, Diagnostic *diagnostic) {
    double *roles, *orders, *errors, *expected, *limits;
    TRY(read_sized(&roles, runs->solver_count * runs->count, result, "fit", diagnostic));
    TRY(read_sized(&orders, runs->solver_count, result, "order", diagnostic));
    TRY(read_sized(&errors, runs->solver_count, result, "order_error", diagnostic));
    TRY(read_sized(&expected, runs->solver_count, result, "expected_order", diagnostic));
    TRY(read_sized(&limits, runs->solver_count, result, "stability_limit", diagnostic));
    const char *const columns[] = {"solver",  "order", "error",     "in_theory",
                                   "from_dt", "to_dt", "stable_to", "unstable_from"};
    SummaryTable *table = NULL;
    for (size_t solver = 0; solver < runs->solver_count; solver++) {
        if (!has_runs(runs, solver))
            continue;
        double from = NAN, to = NAN;
        for (size_t i = 0; i < runs->count; i++)
            if (roles[solver * runs->count + i] == FIT_USED)
                from = fmin(from, runs->settings[i]), to = fmax(to, runs->settings[i]);
        table = table ? table : summary_table(summary, "orders", columns, COUNT_OF(columns));
        const double cells[] = {orders[solver],
                                errors[solver],
                                expected[solver],
                                from,
                                to,
                                last_stable(runs, limits[solver]),
                                limits[solver]};
        const int digits[] = {3, 1, 2, 3, 3, 4, 4};
        table_text(table, runs->solvers[solver]);
        for (size_t i = 0; i < COUNT_OF(cells); i++)
            table_number(table, cells[i], digits[i]);
        if (isnan(orders[solver]) && trusted)
            summary_warn(summary, "no order is fitted for %s: %s", runs->solvers[solver],
                         why_no_order(roles + solver * runs->count, runs->count));
    }
    return FG_OK;
}

static fg_status describe_truth(bool *trusted, Summary *summary, const Result *result,
                                Diagnostic *diagnostic) {
    const char *truth = result_text_or(result, "truth", "");
    const double horizon = result_number_attribute(result, "reference_horizon");
    double *times;
    size_t count;
    TRY(result_numbers(&times, &count, result, "t", diagnostic));
    *trusted = count == 0 || !(horizon < times[count - 1]);
    summary_text(summary, "truth", "%s", truth);
    if (string_equal(truth, "reference"))
        summary_number(summary, "reference_error",
                       result_number_attribute(result, "reference_error"), 2);
    if (!*trusted)
        summary_warn(summary,
                     "the horizon is too long for any reference in double precision: errors grow "
                     "so fast, as in chaos, "
                     "that it fails after t = %.3g. No global error is given; choose a --time well "
                     "below that",
                     horizon);
    return FG_OK;
}

fg_status accuracy_summarise(Summary *summary, const Result *result, Arena *arena,
                             Diagnostic *diagnostic) {
    RunTable runs;
    double *local_errors;
    bool trusted;
    TRY(describe_truth(&trusted, summary, result, diagnostic));
    TRY(read_runs(&runs, result, "dt", "", arena, diagnostic));
    TRY(read_sized(&local_errors, runs.solver_count * runs.count, result, "local_error",
                   diagnostic));
    TRY(list_orders(summary, &runs, result, trusted, diagnostic));
    list_runs(summary, &runs, "fixed_step", "dt", local_errors, arena);
    if (!result_find(result, "tolerance"))
        return FG_OK;
    TRY(read_runs(&runs, result, "tolerance", "adaptive_", arena, diagnostic));
    list_runs(summary, &runs, "adaptive", "tolerance", NULL, arena);
    return FG_OK;
}
