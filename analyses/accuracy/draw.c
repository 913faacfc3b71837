/* Error against step, work and time, and the solutions over the true one. */
#include "accuracy/accuracy.h"

#include "accuracy/scores.h"

#include <math.h>

enum { SHAPES = 4 /* of markers, each filled and open */, MAX_GUIDES = 16 };
#define GUIDE_DROP 0.045 /* a slope guide runs this share of the panel below the curves */

/* The errors of stable runs, with room above for the marks of unstable ones. */
static Scale error_scale(const Scores *scores, const char *label, const char *name) {
    double low = INFINITY, high = 0;
    for (size_t solver = 0; solver < scores->solver_count; solver++) {
        const SolverScores *this = &scores->solvers[solver];
        Cursor *errors = scores_table(scores, this, name, 0);
        for (size_t i = 0; i < this->count; i++) {
            const double error = cursor_at(errors, solver_cell(this, i));
            if (error > 0 && isfinite(error) && !solver_is_unstable(this, i)) {
                low = fmin(low, error);
                high = fmax(high, error);
            }
        }
    }
    const double room = fmax(pow(high / low, 0.06), 2);
    return high > 0 ? (Scale){label, true, .low = low / room, .high = high * room * room}
                    : (Scale){label, true, .low = 1e-17, .high = 1};
}

/* One solver's dataset `name` against `x`, which is its steps or tolerances if NULL. */
static void draw_solver(const Scores *scores, Panel *panel, const Scale *y,
                        const SolverScores *solver, Cursor *x, const char *name) {
    const Marker shape = (Marker)(solver->index % SHAPES);
    const SeriesStyle points = {SERIES_POINTS, NULL, solver->colour, shape, .weight = 0.75};
    SeriesStyle open = points, crossed = points;
    open.marker = (Marker)(MARKER_OPEN_DISC + shape);
    crossed.marker = MARKER_CROSS;
    crossed.weight = 1;
    Series *line = panel_series(panel, (SeriesStyle){solver->adaptive ? SERIES_DASHED : SERIES_LINE,
                                                     .colour = solver->colour, .weight = 0.7});
    Series *used = panel_series(panel, points), *left_out = panel_series(panel, open);
    Series *unstable = panel_series(panel, crossed);
    Cursor *errors = scores_table(scores, solver, name, 0);
    const double top = y->high * pow(y->low / y->high, 0.025);
    for (size_t rank = 0; rank < solver->count; rank++) {
        const size_t i = solver->order[rank], cell = solver_cell(solver, i);
        const double at = x ? cursor_at(x, cell) : cursor_at(solver->settings, i);
        const double error = cursor_at(errors, cell);
        series_add(line, at, error);
        if (solver_is_unstable(solver, i))
            series_add(unstable, at, fmin(error, top));
        else
            series_add(solver->adaptive || solver_role(solver, i) == FIT_USED ? used : left_out, at,
                       error);
    }
}

/* A line of slope `order`, under the fitted steps of the solvers that should have that order. */
static void draw_slope_guide(const Scores *scores, Panel *panel, double order) {
    double constant = INFINITY, from = INFINITY, to = 0;
    for (size_t solver = 0; solver < scores->solver_count; solver++) {
        const SolverScores *this = &scores->solvers[solver];
        if (this->adaptive || this->expected_order != order)
            continue;
        for (size_t i = 0; i < this->count; i++)
            if (solver_role(this, i) == FIT_USED) {
                const double step = cursor_at(this->settings, i);
                constant = fmin(constant, solver_error(this, i) / pow(step, order));
                from = fmin(from, step);
                to = fmax(to, step);
            }
    }
    if (!(to > from))
        return;
    const double start = from * pow(to / from, 0.2), end = from * pow(to / from, 0.6);
    const Scale y = error_scale(scores, NULL, "error");
    const double factor = constant * pow(y.low / y.high, GUIDE_DROP);
    Series *guide = panel_series(panel, (SeriesStyle){SERIES_DASHED, .weight = 0.5, .guide = true});
    series_add(guide, start, factor * pow(start, order));
    series_add(guide, end, factor * pow(end, order));
    panel_note(panel, start, factor * pow(start, order),
               string_format(scores->drawing->arena, "slope %g", order), COLOUR_BLACK);
}

static void draw_legend(const Scores *scores, Panel *panel) {
    bool left_out = false, unstable = false, vanishes = false;
    for (size_t solver = 0; solver < scores->solver_count; solver++) {
        const SolverScores *this = &scores->solvers[solver];
        const double order = this->observed_order;
        const char *label = isnan(order) ? this->name
                                         : string_format(scores->drawing->arena, "%s, order %.2f",
                                                         this->name, order);
        panel_series(panel, (SeriesStyle){SERIES_LINE_POINTS, label, this->colour,
                                          .marker = (Marker)(solver % SHAPES)});
        for (size_t i = 0; i < this->count; i++) {
            unstable |= solver_is_unstable(this, i);
            left_out |=
                !this->adaptive && !solver_is_unstable(this, i) && solver_role(this, i) != FIT_USED;
            vanishes |= solver_error(this, i) == 0;
        }
    }
    if (left_out)
        panel_series(
            panel, (SeriesStyle){SERIES_POINTS, "left out of the fit", .marker = MARKER_OPEN_DISC});
    if (unstable)
        panel_series(panel,
                     (SeriesStyle){SERIES_POINTS, "unstable or failed", .marker = MARKER_CROSS});
    if (vanishes)
        figure_remark(scores->drawing->figure, "errors of exactly 0 are not drawn");
}

/* Against the step, or against the tolerance if no solver has a fixed step. */
static Panel *draw_against_setting(const Scores *scores, const char *title, const char *label,
                                   const char *name) {
    const Scale y = error_scale(scores, label, name);
    const Scale x = {scores->any_fixed ? "step" : "tolerance", .log = true};
    Panel *panel =
        figure_panel(scores->drawing->figure, (PanelStyle){title, PANEL_HALF, x, .y = y});
    for (size_t i = 0; i < scores->solver_count; i++)
        if (scores->solvers[i].adaptive != scores->any_fixed)
            draw_solver(scores, panel, &y, &scores->solvers[i], NULL, name);
    return panel;
}

static void draw_against_work(const Scores *scores, const char *title, const char *label,
                              const char *name) {
    const Scale y = error_scale(scores, label, name), x = {"evaluations", .log = true};
    Panel *panel =
        figure_panel(scores->drawing->figure, (PanelStyle){title, PANEL_HALF, x, .y = y});
    for (const SolverScores *solver = scores->solvers;
         solver < scores->solvers + scores->solver_count; solver++)
        draw_solver(scores, panel, &y, solver, scores_table(scores, solver, "evaluations", 0),
                    name);
}

static Scale time_scale(const Scores *scores) {
    const Cursor *truth = cursor_open(scores->drawing, "truth", 2);
    Cursor *clock = cursor_open(scores->drawing, cursor_scale(truth, 1), 1);
    return (Scale){"t", .low = cursor_at(clock, 0),
                   .high = cursor_at(clock, cursor_size(clock, 0) - 1)};
}

static void draw_histories(const Scores *scores) {
    Drawing *drawing = scores->drawing;
    const DrawnRuns picks = scores_pick(scores, PICK_MIDDLE, "Error");
    bool all_stray = true;
    for (size_t i = 0; i < picks.count; i++)
        all_stray &= picks.items[i].strays;
    Panel *panel =
        figure_panel(drawing->figure, (PanelStyle){picks.title, PANEL_HALF, time_scale(scores),
                                                   .y = {"error", .log = true}});
    for (const DrawnRun *pick = picks.items; pick < picks.items + picks.count; pick++) {
        Cursor *history = scores_table(scores, pick->solver, "error_history", 1);
        Cursor *times = scores_table(scores, pick->solver, "solution_time", 1);
        Series *series = panel_series(
            panel, (SeriesStyle){pick->solver->adaptive ? SERIES_DASHED : SERIES_LINE, pick->label,
                                 pick->colour, .weight = 0.7, .guide = pick->strays && !all_stray});
        const size_t spans = cursor_size(history, 0);
        for (size_t i = pick->cell * spans; i < (pick->cell + 1) * spans; i++)
            if (cursor_at(history, i) > 0)
                series_add(series, cursor_at(times, i), cursor_at(history, i));
    }
}

static void draw_solutions(const Scores *scores) {
    Drawing *drawing = scores->drawing;
    const DrawnRuns picks = scores_pick(scores, PICK_COARSEST, "Solution");
    Cursor *truth = cursor_open(drawing, "truth", 2);
    Cursor *clock = cursor_open(drawing, cursor_scale(truth, 1), 1);
    const Scale variable = {.label = drawing_name(drawing, cursor_scale(truth, 0), 0)};
    Panel *panel = figure_panel(
        drawing->figure, (PanelStyle){picks.title, PANEL_HALF, time_scale(scores), .y = variable});
    Series *wide =
        panel_series(panel, (SeriesStyle){SERIES_LINE, .colour = 0xc4c4c4, .weight = 3.5});
    double size = 0;
    for (size_t i = 0; i < cursor_size(truth, 1); i++) {
        const double value = cursor_at(truth, i * cursor_size(truth, 0));
        series_add(wide, cursor_at(clock, i), value);
        size = fmax(size, fabs(value));
    }
    figure_remark(drawing->figure, "the %s solution is grey",
                  drawing_text(drawing, "truth", "true"));
    for (const DrawnRun *pick = picks.items; pick < picks.items + picks.count; pick++) {
        Cursor *states = scores_table(scores, pick->solver, "solution", 2);
        Cursor *times = scores_table(scores, pick->solver, "solution_time", 1);
        Series *series = panel_series(
            panel,
            (SeriesStyle){pick->solver->adaptive ? SERIES_POINTS : SERIES_LINE, NULL, pick->colour,
                          (Marker)(pick->solver->index % SHAPES), 0.7,
                          pick->strays && !(cursor_at(pick->solver->errors, pick->cell) < size)});
        const size_t spans = cursor_size(states, 1), width = cursor_size(states, 0);
        for (size_t i = pick->cell * spans; i < (pick->cell + 1) * spans; i++)
            if (!isnan(cursor_at(times, i)))
                series_add(series, cursor_at(times, i), cursor_at(states, i * width));
    }
}

static bool has_drift(const Scores *scores) {
    for (const SolverScores *solver = scores->solvers;
         solver < scores->solvers + scores->solver_count; solver++) {
        Cursor *drift = scores_table(scores, solver, "drift", 0);
        for (size_t i = 0; i < solver->count; i++)
            if (cursor_at(drift, solver_cell(solver, i)) > 0)
                return true;
    }
    return false;
}

fg_status accuracy_draw(Figure *figure, const Result *result, Arena *arena,
                        Diagnostic *diagnostic) {
    Drawing drawing = drawing_begin(figure, result, arena, diagnostic, "Accuracy of the solvers");
    const Scores scores = scores_read(&drawing);
    TRY(drawing.status);
    Panel *first = draw_against_setting(&scores, "Convergence", "largest error", "error");
    for (int order = 1; order <= MAX_GUIDES; order++)
        draw_slope_guide(&scores, first, order);
    draw_legend(&scores, first);
    draw_against_work(&scores, "Work and precision", "largest error", "error");
    draw_histories(&scores);
    draw_solutions(&scores);
    if (has_drift(&scores)) {
        draw_against_setting(&scores, "Drift of conserved values", "largest drift", "drift");
        draw_against_work(&scores, "Work and drift", "largest drift", "drift");
    }
    return drawing.status;
}
