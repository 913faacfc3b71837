/* Each solver's order, stability limit and best run; for a few steps, every run. */
#include "accuracy/accuracy.h"

#include "accuracy/scores.h"

#include <math.h>

enum { MAX_LISTED_RUNS = 24 };

#define LOST_ORDER 0.5 /* an order this far below the theory's is not a matter of the fit */

static size_t best_run(const SolverScores *solver) {
    size_t best = 0;
    for (size_t i = 0; i < solver->count; i++)
        if (solver_error(solver, i) < solver_error(solver, best) ||
            isnan(solver_error(solver, best)))
            best = i;
    return best;
}

/* Every run of one kind of solver if they are few, and else each solver's most accurate. */
static void list_runs(Summary *summary, const Scores *scores, bool adaptive) {
    static const struct {
        const char *name;
        int digits;
    } fields[] = {{"error", 3}, {"final_error", 3},  {"local_error", 3},
                  {"drift", 3}, {"evaluations", 12}, {"seconds", 2}};
    const SolverScores *kind = NULL, *end = scores->solvers + scores->solver_count;
    size_t runs = 0;
    for (const SolverScores *solver = scores->solvers; solver < end; solver++)
        if (solver->adaptive == adaptive)
            kind = solver, runs += solver->count;
    if (runs == 0)
        return;
    const bool all = runs <= MAX_LISTED_RUNS;
    const char *columns[2 + COUNT_OF(fields)] = {"solver", adaptive ? "tolerance" : "dt"};
    Cursor *values[COUNT_OF(fields)] = {0};
    size_t count = 2;
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        if (adaptive && string_equal(fields[i].name, "local_error"))
            continue;
        Cursor *field = scores_table(scores, kind, fields[i].name, 0);
        if (!string_equal(fields[i].name, "drift") || cursor_has_numbers(field))
            values[i] = field, columns[count++] = fields[i].name;
    }
    const char *key = string_format(scores->drawing->arena, "%s%s_runs", all ? "" : "best_",
                                    adaptive ? "adaptive" : "fixed_step");
    SummaryTable *table = summary_table(summary, key, columns, count);
    for (const SolverScores *solver = scores->solvers; solver < end; solver++)
        for (size_t run = 0; solver->adaptive == adaptive && run < solver->count; run++) {
            if (!all && run != best_run(solver))
                continue;
            table_text(table, solver->name);
            table_number(table, cursor_at(solver->settings, run), 4);
            for (size_t i = 0; i < COUNT_OF(fields); i++)
                if (values[i])
                    table_number(table, cursor_at(values[i], solver_cell(solver, run)),
                                 all && i == 0 ? 6 : fields[i].digits);
        }
}

static size_t count_role(const SolverScores *solver, FitRole role) {
    size_t count = 0;
    for (size_t i = 0; i < solver->count; i++)
        count += solver_role(solver, i) == role;
    return count;
}

static const char *why_no_order(const SolverScores *solver) {
    const size_t unstable = count_role(solver, FIT_UNSTABLE);
    if (count_role(solver, FIT_IRREGULAR) >= 3)
        return "its error follows no power law over these steps; try smaller ones";
    if (count_role(solver, FIT_ROUND_OFF) > unstable)
        return "fewer than three steps have an error above round-off; try larger ones";
    return unstable ? "fewer than three steps are stable; try smaller ones"
                    : "that takes three steps or more";
}

/* A limit that is itself one of the steps is only known to lie above the step before. */
static double last_stable(const SolverScores *solver, double limit) {
    double below = NAN;
    bool tried = false;
    for (size_t i = 0; i < solver->count; i++) {
        const double step = cursor_at(solver->settings, i);
        tried |= step == limit;
        below = step < limit ? fmax(below, step) : below;
    }
    return tried ? below : limit;
}

static void list_order(SummaryTable *table, Drawing *reading, const SolverScores *solver) {
    double from = NAN, to = NAN;
    for (size_t i = 0; i < solver->count; i++)
        if (solver_role(solver, i) == FIT_USED) {
            from = fmin(from, cursor_at(solver->settings, i));
            to = fmax(to, cursor_at(solver->settings, i));
        }
    const double limit = cursor_at(cursor_open(reading, "stability_limit", 1), solver->index);
    table_text(table, solver->name);
    table_number(table, solver->observed_order, 3);
    table_number(table, cursor_at(cursor_open(reading, "order_error", 1), solver->index), 1);
    table_number(table, solver->expected_order, 2);
    table_number(table, from, 3);
    table_number(table, to, 3);
    table_number(table, last_stable(solver, limit), 4);
    table_number(table, limit, 4);
}

static void list_orders(Summary *summary, const Scores *scores, bool trusted) {
    const char *const columns[] = {"solver",  "order", "error",     "in_theory",
                                   "from_dt", "to_dt", "stable_to", "unstable_from"};
    SummaryTable *table = summary_table(summary, "orders", columns, COUNT_OF(columns));
    const bool has_switches = result_number_attribute(scores->drawing->result, "has_switches") > 0;
    bool falls_short = false;
    for (const SolverScores *solver = scores->solvers;
         solver < scores->solvers + scores->solver_count; solver++) {
        if (solver->adaptive)
            continue;
        list_order(table, scores->drawing, solver);
        const bool is_irregular =
            isnan(solver->observed_order) && count_role(solver, FIT_IRREGULAR) >= 3;
        falls_short |= is_irregular || solver->observed_order < solver->expected_order - LOST_ORDER;
        if (isnan(solver->observed_order) && trusted && !(has_switches && is_irregular))
            summary_warn(summary, "no order is fitted for %s: %s", solver->name,
                         why_no_order(solver));
    }
    if (has_switches && falls_short)
        summary_warn(summary,
                     "a fixed step passes blindly over the switches in these equations. That "
                     "leaves an error of order 1 at a jump and 2 at a corner, which depends on "
                     "where in a step the switch falls, and so may follow no power law");
}

/* Returns whether the truth can be trusted to the end. */
static bool describe_truth(Summary *summary, Drawing *reading) {
    const char *truth = drawing_text(reading, "truth", "");
    const double horizon = result_number_attribute(reading->result, "reference_horizon");
    Cursor *times = cursor_open(reading, "t", 1);
    const bool trusted = !(horizon < cursor_at(times, cursor_size(times, 0) - 1));
    summary_text(summary, "truth", "%s", truth);
    if (string_equal(truth, "reference"))
        summary_number(summary, "reference_error",
                       result_number_attribute(reading->result, "reference_error"), 2);
    if (!trusted)
        summary_warn(summary,
                     "the horizon is too long for any reference in double precision: errors grow "
                     "so fast, as in chaos, that it fails after t = %.3g. No global error is "
                     "given; choose a --time well below that",
                     horizon);
    return trusted;
}

fg_status accuracy_summarise(Summary *summary, const Result *result, Arena *arena,
                             Diagnostic *diagnostic) {
    Drawing reading = drawing_open(result, arena, diagnostic);
    const Scores scores = scores_read(&reading);
    const bool trusted = describe_truth(summary, &reading);
    if (scores.any_fixed)
        list_orders(summary, &scores, trusted);
    list_runs(summary, &scores, false);
    list_runs(summary, &scores, true);
    return reading.status;
}
