#include "continuation/problems/equilibrium.h"

#include "continuation/problems/borders.h"
#include "dynamics/block.h"
#include "model/derivative.h"
#include "model/query.h"
#include "model/sizes.h"
#include "numerics/newton.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define TYPICAL_PLACE 0.618    /* in a sweep; not the middle, where the parameter may be 0 */
#define MAX_DISAGREEMENT 300.0 /* of an initial value with the size that the equations give */

enum { STEP_OPERATIONS = 10 }; /* to interpret one step of a formula */

typedef struct {
    Problem problem;
    const Axis *axis;
    BoundedFormula rules, derivatives;
    Borders borders;
    BoundedFormula margins, switch_eigenvalues; /* of a SlidingFlow */
    size_t *entries; /* where each derivative that is not zero goes in a matrix */
    double *inputs, *input_errors;
    double *state, *state_errors; /* within those */
    double *next_errors, *next_slopes, *next_slope_errors;
} EquilibriumProblem;

static double log_span(const Axis *axis) {
    return elementary_unary(ELEMENTARY_LOG, axis->to / axis->from);
}

double equilibrium_parameter(const Axis *axis, double place) {
    if (place == 1)
        return axis->to;
    if (axis->spacing == SPACING_LOG)
        return axis->from * elementary_unary(ELEMENTARY_EXP, place * log_span(axis));
    return axis->from + place * (axis->to - axis->from);
}

/* Returns d parameter / d place. */
static double load(const EquilibriumProblem *self, const double *u) {
    const Axis *axis = self->axis;
    const size_t n = self->problem.n;
    memcpy(self->state, u, n * sizeof *u);
    if (!axis)
        return 0;
    const double value = self->inputs[axis->slot] = equilibrium_parameter(axis, u[n]);
    const double rate =
        axis->spacing == SPACING_LOG ? value * log_span(axis) : axis->to - axis->from;
    self->input_errors[axis->slot] = DBL_EPSILON * (fabs(value) + fabs(rate * u[n]));
    return rate;
}

/* Returns true if a term was lost. */
static bool run(EquilibriumProblem *self, const BoundedFormula *bounded, bool with_errors) {
    self->problem.operations +=
        (with_errors ? 4 : 1) * STEP_OPERATIONS * (double)bounded->formula.length;
    formula_evaluate_with(bounded->values, &bounded->formula, self->inputs, bounded->steps,
                          bounded->fallback);
    return with_errors && roundoff_bound(bounded, self->input_errors);
}

/* The chain rule, from the slopes and errors so far to those after one more step. */
static void chain(EquilibriumProblem *self, double rate, bool first, bool with_errors) {
    Problem *problem = &self->problem;
    const size_t n = problem->n, width = n + 1, bytes = n * width * sizeof(double);
    const BoundedFormula *derivatives = &self->derivatives;
    double *slopes = memset(self->next_slopes, 0, bytes);
    double *slope_errors = memset(self->next_slope_errors, 0, bytes);
    double *errors = memcpy(self->next_errors, self->rules.errors, n * sizeof *errors);
    for (size_t entry = 0; entry < derivatives->formula.root_count; entry++) {
        const size_t at = self->entries[entry], i = at / width, k = at % width;
        const double factor = k == n ? rate : 1, slope = factor * derivatives->values[entry];
        const double error = with_errors ? fabs(factor) * derivatives->errors[entry] : 0;
        if (first || k == n) {
            slopes[at] += slope;
            slope_errors[at] += error;
            continue;
        }
        errors[i] += fabs(slope) * problem->residual_errors[k];
        for (size_t j = 0; j < width; j++) {
            const double earlier = problem->slopes[k * width + j];
            slopes[i * width + j] += slope * earlier;
            slope_errors[i * width + j] +=
                fabs(slope) * problem->slope_errors[k * width + j] + error * fabs(earlier);
        }
        problem->operations += (double)(4 * width);
    }
    memcpy(problem->slopes, slopes, bytes);
    memcpy(problem->slope_errors, slope_errors, bytes);
    memcpy(problem->residual_errors, errors, n * sizeof *errors);
}

/* The bound for a value that was taken as a limit leaves out the round-off of its inputs. */
static void bound_by_slopes(EquilibriumProblem *self) {
    const size_t n = self->problem.n;
    const BoundedFormula *derivatives = &self->derivatives;
    double *sums = memset(self->next_errors, 0, n * sizeof *sums);
    for (size_t entry = 0; entry < derivatives->formula.root_count; entry++) {
        const size_t i = self->entries[entry] / (n + 1), k = self->entries[entry] % (n + 1);
        sums[i] += fabs(derivatives->values[entry]) *
                   (k < n ? self->state_errors[k] : self->input_errors[self->axis->slot]);
    }
    for (size_t i = 0; i < n; i++)
        if (isfinite(sums[i]))
            self->rules.errors[i] = fmax(self->rules.errors[i], sums[i]);
}

static bool can_slide(EquilibriumProblem *self, const double *u) {
    load(self, u);
    run(self, &self->margins, true);
    for (size_t i = 0; i < self->margins.formula.root_count; i++)
        if (!(self->margins.values[i] > self->margins.errors[i]))
            return false;
    return true;
}

/* Newton's steps may pass where the flow cannot slide. Only the test for a root fails there. */
static void evaluate(Problem *problem, const double *u, ProblemParts parts) {
    EquilibriumProblem *self = (EquilibriumProblem *)problem;
    const bool with_errors = parts == PROBLEM_ERRORS;
    const double rate = load(self, u);
    double *state = self->state;
    problem->lost_a_term = false;
    for (size_t step = 0; step < problem->period; step++) {
        for (size_t i = 0; i < problem->n && with_errors; i++)
            self->state_errors[i] = problem_roundoff(problem, state[i], i);
        problem->lost_a_term |= run(self, &self->rules, with_errors);
        if (parts != PROBLEM_RESIDUAL) {
            run(self, &self->derivatives, with_errors);
            if (with_errors && roundoff_meets_limit(&self->rules))
                bound_by_slopes(self);
            chain(self, rate, step == 0, with_errors);
        }
        memcpy(state, self->rules.values, problem->n * sizeof *state);
    }
    for (size_t i = 0; i < problem->n; i++) {
        problem->residual[i] =
            problem->is_map ? problem_difference(problem, state, u, i) : state[i];
        if (problem->is_map && with_errors)
            problem->residual_errors[i] += problem_roundoff(problem, u[i], i);
    }
    if (with_errors && self->margins.formula.root_count > 0 && !can_slide(self, u))
        problem->residual[0] = NAN;
}

static void advance(Problem *problem, double *u) {
    EquilibriumProblem *self = (EquilibriumProblem *)problem;
    load(self, u);
    run(self, &self->rules, false);
    memcpy(u, self->rules.values, problem->n * sizeof *u);
}

static void find_sides(Problem *problem, const double *u, double margin, double *sides) {
    EquilibriumProblem *self = (EquilibriumProblem *)problem;
    load(self, u);
    for (size_t step = 0; step < problem->period; step++) {
        for (size_t i = 0; i < problem->n; i++)
            self->state_errors[i] = margin * problem_unit(problem, self->state, i);
        borders_find_sides(sides + step * self->borders.levels.formula.root_count, &self->borders,
                           self->inputs, margin > 0 ? self->input_errors : NULL);
        run(self, &self->rules, false);
        memcpy(self->state, self->rules.values, problem->n * sizeof *u);
    }
}

void equilibrium_report_modes(Mode *modes, Problem *problem, const double *u) {
    EquilibriumProblem *self = (EquilibriumProblem *)problem;
    const BoundedFormula *own = &self->switch_eigenvalues;
    if (own->formula.root_count == 0 || isnan(modes[0].real))
        return;
    load(self, u);
    run(self, own, false);
    for (size_t k = 0; k < own->formula.root_count; k++) {
        const double value = own->values[k], limit = copysign(INFINITY, value);
        size_t at = 0;
        for (size_t i = 1; i < problem->n; i++)
            if (hypot(modes[i].real - value, modes[i].imaginary) <
                hypot(modes[at].real - value, modes[at].imaginary))
                at = i;
        for (; value > 0 && at > 0; at--)
            modes[at] = modes[at - 1];
        for (; value < 0 && at + 1 < problem->n; at++)
            modes[at] = modes[at + 1];
        modes[at] = (Mode){limit, 0, limit, 0};
    }
}

static void differentiate(EquilibriumProblem *self, Arena *arena, const Model *model) {
    const size_t n = self->problem.n;
    Node *by_state = NEW(arena, Node, n * n), *by_parameter = NEW(arena, Node, n);
    derivative_jacobian(by_state, &self->rules.formula, model_state_slot(model), n);
    if (self->axis)
        derivative_jacobian(by_parameter, &self->rules.formula, self->axis->slot, 1);
    Node *nodes = NEW(arena, Node, n * (n + 1));
    self->entries = NEW(arena, size_t, n * (n + 1));
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= n; j++) {
            nodes[count] = j < n ? by_state[i * n + j] : by_parameter[i];
            self->entries[count] = i * (n + 1) + j;
            count += nodes[count] != NO_NODE;
        }
    self->derivatives = bounded_formula_new(arena, formula_new(arena, model->graph, nodes, count));
}

/* An initial value gives the scale if the equations roughly agree. It may be a mere seed. */
static void set_sizes(EquilibriumProblem *self, Arena *arena, const Model *model) {
    Problem *problem = &self->problem;
    if (self->axis)
        self->inputs[self->axis->slot] = equilibrium_parameter(self->axis, TYPICAL_PLACE);
    const VariableSize *sizes = model_sizes(arena, model, self->inputs);
    for (size_t i = 0; i < problem->n; i++) {
        const VariableSize *own = &sizes[i];
        const double initial = self->inputs[model_initial_slot(model) + i];
        problem->origins[i] = own->origin;
        problem->guess[i] = initial != 0 ? initial : own->origin;
        const double offset = fabs(problem->guess[i] - own->origin);
        const double given = offset > 0 ? offset : own->size;
        const bool agrees =
            given > own->size / MAX_DISAGREEMENT && given < own->size * MAX_DISAGREEMENT;
        problem->scales[i] = problem->turns[i] > 0 ? problem->turns[i] / 4
                             : agrees              ? given
                                                   : own->size;
        problem->sizes[i] = (RootSizes){fmin(own->least, given), fmax(own->size, given),
                                        fmax(own->greatest, given)};
    }
}

static Problem *problem_of_rules(Arena *arena, const Model *model, const Axis *axis, size_t period,
                                 Formula rules) {
    const size_t n = model->variables.count;
    EquilibriumProblem *self = NEW(arena, EquilibriumProblem, 1);
    *self = (EquilibriumProblem){problem_new(arena, n),
                                 axis,
                                 bounded_formula_new(arena, rules),
                                 .borders = borders_new(arena, model, &rules),
                                 .inputs = model_inputs(arena, model),
                                 .input_errors = NEW(arena, double, model_slot_count(model)),
                                 .next_errors = NEW(arena, double, n),
                                 .next_slopes = NEW(arena, double, n *(n + 1)),
                                 .next_slope_errors = NEW(arena, double, n *(n + 1))};
    self->state = self->inputs + model_state_slot(model);
    self->state_errors = self->input_errors + model_state_slot(model);
    for (size_t slot = 0; slot < model->parameters.count; slot++)
        self->input_errors[slot] = DBL_EPSILON * fabs(self->inputs[slot]);
    differentiate(self, arena, model);

    Problem *problem = &self->problem;
    problem->evaluate = evaluate;
    problem->advance = advance;
    problem->is_map = model->kind == MODEL_MAP;
    problem->period = period;
    problem->borders = period * self->borders.levels.formula.root_count;
    problem->thresholds = model->resets.count;
    problem->find_sides = find_sides;
    const Op switches[] = {OP_ABS, OP_FLOOR, OP_LESS, OP_LESS_EQUAL, OP_EQUAL, OP_SELECT};
    for (size_t i = 0; i < COUNT_OF(switches); i++)
        problem->is_piecewise |= formula_uses(&self->rules.formula, switches[i]);
    for (size_t i = 0; i < n; i++) {
        const Node turn = model->variables.items[i].angle_period;
        problem->turns[i] = turn ? fabs(formula_value(model->graph, turn, self->inputs)) : 0;
        problem->turn_starts[i] = angle_start(model->kind, problem->turns[i]);
    }
    set_sizes(self, arena, model);
    return problem;
}

Problem *equilibrium_problem_new(Arena *arena, const Model *model, const Axis *axis,
                                 size_t period) {
    return problem_of_rules(arena, model, axis, period, model_rules(arena, model));
}

/* Newton's method does not move along a line of roots, so its first start is put where one is. */
Problem *equilibrium_problem_sliding(Arena *arena, const Model *model, const Axis *axis,
                                     const SlidingFlow *flow) {
    Graph *g = model->graph;
    const size_t n = model->variables.count;
    Problem *problem =
        problem_of_rules(arena, model, axis, 1, formula_new(arena, g, flow->rules, n));
    EquilibriumProblem *self = (EquilibriumProblem *)problem;
    self->margins =
        bounded_formula_new(arena, formula_new(arena, g, flow->margins.items, flow->margins.count));
    self->switch_eigenvalues = bounded_formula_new(
        arena, formula_new(arena, g, flow->eigenvalues.items, flow->eigenvalues.count));
    const Newton mean = newton_new(
        arena, problem_of_rules(arena, model, NULL, 1, formula_new(arena, g, flow->mean_rules, n)));
    double *middle = memcpy(NEW(arena, double, n + 1), problem->guess, n * sizeof *middle);
    if (newton_solve(&mean, middle, FIXED_PARAMETER, NEWTON_FROM_AFAR))
        problem->guess = middle;
    return problem;
}
