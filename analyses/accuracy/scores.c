#include "accuracy/scores.h"

#include "dynamics/outcome.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_DRAWN_SOLVERS = 32, SETTINGS_SHOWN = 7 };

Cursor *scores_table(const Scores *scores, const SolverScores *solver, const char *name,
                     size_t inner_rank) {
    Drawing *drawing = scores->drawing;
    return cursor_open(
        drawing, string_format(drawing->arena, "%s%s", solver->adaptive ? "adaptive_" : "", name),
        2 + inner_rank);
}

FitRole solver_role(const SolverScores *solver, size_t setting) {
    return solver->adaptive
               ? FIT_ABSENT
               : (FitRole)cursor_index(solver->roles, solver_cell(solver, setting), FIT_ABSENT);
}

bool solver_is_unstable(const SolverScores *solver, size_t setting) {
    return solver_role(solver, setting) == FIT_UNSTABLE ||
           cursor_at(solver->statuses, solver_cell(solver, setting)) != POINT_OK;
}

static int coarser_first(const void *a, const void *b, void *settings) {
    const double x = cursor_at(settings, *(const size_t *)a);
    const double y = cursor_at(settings, *(const size_t *)b);
    return (x < y) - (x > y);
}

Scores scores_read(Drawing *drawing) {
    Cursor *roles = cursor_open(drawing, "fit", 2);
    Cursor *work = cursor_open(drawing, "evaluations", 2);
    const size_t count = size_min(cursor_size(roles, 1), MAX_DRAWN_SOLVERS);
    Scores scores = {drawing, count, NEW(drawing->arena, SolverScores, count), false};
    for (size_t i = 0; i < count; i++) {
        SolverScores *solver = &scores.solvers[i];
        *solver = (SolverScores){i, drawing_name(drawing, cursor_scale(roles, 1), i), colour_nth(i),
                                 .adaptive = isnan(cursor_at(work, i * cursor_size(work, 0))),
                                 .roles = roles};
        solver->observed_order = cursor_at(cursor_open(drawing, "order", 1), i);
        solver->expected_order = cursor_at(cursor_open(drawing, "expected_order", 1), i);
        solver->errors = scores_table(&scores, solver, "error", 0);
        solver->statuses = scores_table(&scores, solver, "status", 0);
        solver->settings = cursor_open(drawing, cursor_scale(solver->errors, 0), 1);
        solver->count = cursor_size(solver->errors, 0);
        size_t *order = NEW(drawing->arena, size_t, solver->count + 1);
        for (size_t j = 0; j < solver->count; j++)
            order[j] = j;
        qsort_r(order, solver->count, sizeof *order, coarser_first, solver->settings);
        solver->order = order;
        scores.any_fixed |= !solver->adaptive;
    }
    return scores;
}

static const char *setting_text(const Scores *scores, const SolverScores *solver, size_t setting) {
    return string_format(scores->drawing->arena, "%s %.3g", solver->adaptive ? "tolerance" : "step",
                         cursor_at(solver->settings, setting));
}

static DrawnRuns pick_settings(const Scores *scores, const SolverScores *solver,
                               const char *subject) {
    const size_t count = size_min(solver->count, SETTINGS_SHOWN);
    const DrawnRuns picks = {subject, count, NEW(scores->drawing->arena, DrawnRun, count)};
    for (size_t i = 0; i < count; i++) {
        const size_t setting = solver->order[count > 1 ? i * (solver->count - 1) / (count - 1) : 0];
        picks.items[i] =
            (DrawnRun){solver, solver_cell(solver, setting), setting_text(scores, solver, setting),
                       colour_nth(i + 1), solver_is_unstable(solver, setting)};
    }
    return picks;
}

/* Among the solvers of the same kind as `kind`. */
static size_t shared_setting(const Scores *scores, const SolverScores *kind, PickRule rule) {
    size_t fewest = SIZE_MAX, best = 0;
    for (size_t rank = 0; rank < kind->count; rank++) {
        size_t unstable = 0;
        for (size_t i = 0; i < scores->solver_count; i++)
            unstable += scores->solvers[i].adaptive == kind->adaptive &&
                        solver_is_unstable(&scores->solvers[i], kind->order[rank]);
        if (unstable < fewest) {
            fewest = unstable;
            best = rank;
        }
    }
    return kind->order[rule == PICK_MIDDLE ? (best + kind->count) / 2 : best];
}

DrawnRuns scores_pick(const Scores *scores, PickRule rule, const char *subject) {
    if (scores->solver_count == 1)
        return pick_settings(scores, scores->solvers, subject);
    Arena *arena = scores->drawing->arena;
    DrawnRuns picks = {subject, scores->solver_count, NEW(arena, DrawnRun, scores->solver_count)};
    size_t settings[2] = {SIZE_MAX, SIZE_MAX};
    for (size_t i = 0; i < picks.count; i++) {
        const SolverScores *solver = &scores->solvers[i];
        size_t *setting = &settings[solver->adaptive];
        if (*setting == SIZE_MAX) {
            *setting = shared_setting(scores, solver, rule);
            picks.title = string_format(arena, "%s%s %s", picks.title, i == 0 ? " at" : ",",
                                        setting_text(scores, solver, *setting));
        }
        picks.items[i] = (DrawnRun){solver, solver_cell(solver, *setting), NULL, solver->colour,
                                    solver_is_unstable(solver, *setting)};
    }
    return picks;
}
