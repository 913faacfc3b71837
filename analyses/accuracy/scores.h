/* An accuracy result as it is read back: fixed-step and adaptive solvers alike. */
#pragma once

#include "accuracy/fit.h"
#include "common/drawing.h"

typedef struct {
    size_t index;
    const char *name;
    Colour colour;
    bool adaptive;
    double observed_order, expected_order;
    size_t count;        /* of its settings: steps or tolerances */
    const size_t *order; /* of the settings, from the coarsest */
    Cursor *settings, *errors, *statuses, *roles;
} SolverScores;

typedef struct {
    Drawing *drawing;
    size_t solver_count;
    SolverScores *solvers;
    bool any_fixed;
} Scores;

Scores scores_read(Drawing *drawing);

/* The dataset [solver, setting, `inner_rank` more] for this kind of solver. */
Cursor *scores_table(const Scores *scores, const SolverScores *solver, const char *name,
                     size_t inner_rank);

static inline size_t solver_cell(const SolverScores *solver, size_t setting) {
    return solver->index * solver->count + setting;
}

static inline double solver_error(const SolverScores *solver, size_t setting) {
    return cursor_at(solver->errors, solver_cell(solver, setting));
}

FitRole solver_role(const SolverScores *solver, size_t setting);
bool solver_is_unstable(const SolverScores *solver, size_t setting);

/* A run to draw against time. */
typedef struct {
    const SolverScores *solver;
    size_t cell;
    const char *label;
    Colour colour;
    bool strays; /* it is unstable, and may leave the panel */
} DrawnRun;

typedef struct {
    const char *title;
    size_t count;
    DrawnRun *items;
} DrawnRuns;

typedef enum { PICK_COARSEST, PICK_MIDDLE } PickRule;

/* A lone solver at several settings, or else every solver at one step and one tolerance: the
 * coarsest or the middle one of those at which the most solvers are stable. */
DrawnRuns scores_pick(const Scores *scores, PickRule rule, const char *subject);
