#include "equilibria/field.h"

#include "dynamics/block.h"
#include "equilibria/roundoff.h"
#include "model/derivative.h"
#include "model/query.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define SLACK 4.0           /* on the bound of the round-off */
#define ZERO_FLOOR 1e-3     /* of a scale: the size whose round-off a variable at zero has */
#define LOOSEST_RETURN 1e-6 /* a cycle that closes no better than this is not known to close */

enum { STEP_WORK = 10 };

static Evaluator evaluator_new(Arena *arena, Formula formula) {
    return (Evaluator){formula, NEW(arena, double, formula.length),
                       NEW(arena, double, formula.length), NEW(arena, double, formula.root_count),
                       NEW(arena, double, formula.root_count)};
}

static void differentiate(Field *field, Arena *arena) {
    const size_t n = field->n;
    Node *by_state = NEW(arena, Node, n * n), *by_parameter = NEW(arena, Node, n);
    derivative_jacobian(by_state, &field->rules.formula, model_state_slot(field->model), n);
    if (field->axis)
        derivative_jacobian(by_parameter, &field->rules.formula, field->axis->slot, 1);
    Node *nodes = NEW(arena, Node, n * (n + 1));
    field->entries = NEW(arena, size_t, n * (n + 1));
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= n; j++) {
            nodes[count] = j < n ? by_state[i * n + j] : by_parameter[i];
            field->entries[count] = i * (n + 1) + j;
            count += nodes[count] != NO_NODE;
        }
    field->derivatives =
        evaluator_new(arena, formula_new(arena, field->model->graph, nodes, count));
}

Field *field_new(Arena *arena, const Model *model, const Axis *axis, size_t period) {
    const size_t n = model->variables.count, size = n * (n + 1);
    Field *field = NEW(arena, Field, 1);
    *field = (Field){model, axis, n, period, .is_map = model->kind == MODEL_MAP};
    double **vectors[] = {&field->scales, &field->turns, &field->residual, &field->residual_error,
                          &field->carried};
    double **matrices[] = {&field->slopes, &field->slope_errors, &field->product,
                           &field->product_errors};
    for (size_t i = 0; i < COUNT_OF(vectors); i++)
        *vectors[i] = NEW(arena, double, n);
    for (size_t i = 0; i < COUNT_OF(matrices); i++)
        *matrices[i] = NEW(arena, double, size);
    field->rules = evaluator_new(arena, model_rules(arena, model));
    differentiate(field, arena);
    const Op seams[] = {OP_ABS, OP_FLOOR, OP_LESS, OP_LESS_EQUAL, OP_EQUAL, OP_SELECT};
    for (size_t i = 0; i < COUNT_OF(seams); i++)
        field->is_piecewise |= formula_uses(&field->rules.formula, seams[i]);
    field->inputs = model_inputs(arena, model);
    field->input_errors = NEW(arena, double, model_slot_count(model));
    for (size_t slot = 0; slot < model->parameters.count; slot++)
        field->input_errors[slot] = DBL_EPSILON * fabs(field->inputs[slot]);
    for (size_t i = 0; i < n; i++) {
        const Node turn = model->variables.items[i].angle_period;
        const double initial = fabs(field->inputs[model_initial_slot(model) + i]);
        field->turns[i] = turn ? fabs(formula_value(model->graph, turn, field->inputs)) : 0;
        field->scales[i] = turn ? field->turns[i] / 4 : initial > 0 ? initial : 1;
    }
    return field;
}

static double log_span(const Axis *axis) {
    return elementary_unary(ELEMENTARY_LOG, axis->to / axis->from);
}

double field_parameter(const Field *field, double place) {
    const Axis *axis = field->axis;
    if (!axis)
        return NAN;
    if (place == 1)
        return axis->to;
    if (axis->spacing == SPACING_LOG)
        return axis->from * elementary_unary(ELEMENTARY_EXP, place * log_span(axis));
    return axis->from + place * (axis->to - axis->from);
}

/* Returns d parameter / d place. */
static double load(Field *field, const double *u) {
    const Axis *axis = field->axis;
    memcpy(field->inputs + model_state_slot(field->model), u, field->n * sizeof *u);
    if (!axis)
        return 0;
    const double value = field->inputs[axis->slot] = field_parameter(field, u[field->n]);
    const double rate =
        axis->spacing == SPACING_LOG ? value * log_span(axis) : axis->to - axis->from;
    field->input_errors[axis->slot] = DBL_EPSILON * (fabs(value) + fabs(rate * u[field->n]));
    return rate;
}

static bool run(Field *field, const Evaluator *evaluator, bool with_errors) {
    field->work += (with_errors ? 4 : 1) * STEP_WORK * (double)evaluator->formula.length;
    formula_evaluate(evaluator->values, &evaluator->formula, field->inputs, evaluator->steps);
    return with_errors && roundoff_bound(evaluator->errors, &evaluator->formula, evaluator->steps,
                                         field->input_errors, evaluator->step_errors);
}

/* The chain rule, from the slopes and errors so far to those after one more step. */
static void chain(Field *field, double rate, bool first, bool with_errors) {
    const size_t n = field->n, width = n + 1;
    const Evaluator *derivatives = &field->derivatives;
    memset(field->product, 0, n * width * sizeof(double));
    memset(field->product_errors, 0, n * width * sizeof(double));
    memcpy(field->carried, field->rules.errors, n * sizeof(double));
    for (size_t entry = 0; entry < derivatives->formula.root_count; entry++) {
        const size_t at = field->entries[entry], i = at / width, k = at % width;
        const double factor = k == n ? rate : 1, slope = factor * derivatives->values[entry];
        const double error = with_errors ? fabs(factor) * derivatives->errors[entry] : 0;
        if (first || k == n) {
            field->product[at] += slope;
            field->product_errors[at] += error;
            continue;
        }
        field->carried[i] += fabs(slope) * field->residual_error[k];
        for (size_t j = 0; j < width; j++) {
            const double earlier = field->slopes[k * width + j];
            field->product[i * width + j] += slope * earlier;
            field->product_errors[i * width + j] +=
                fabs(slope) * field->slope_errors[k * width + j] + error * fabs(earlier);
        }
        field->work += (double)(4 * width);
    }
    memcpy(field->slopes, field->product, n * width * sizeof(double));
    memcpy(field->slope_errors, field->product_errors, n * width * sizeof(double));
    memcpy(field->residual_error, field->carried, n * sizeof(double));
}

bool field_evaluate(Field *field, const double *u, FieldParts parts) {
    const size_t n = field->n, first_slot = model_state_slot(field->model);
    const bool with_errors = parts == FIELD_ERRORS;
    const double rate = load(field, u);
    double *state = field->inputs + first_slot, *state_errors = field->input_errors + first_slot;
    field->lost_a_term = false;
    for (size_t step = 0; step < field->period; step++) {
        for (size_t i = 0; i < n && with_errors; i++)
            state_errors[i] = field_blur(field, state[i], i);
        field->lost_a_term |= run(field, &field->rules, with_errors);
        if (parts != FIELD_RESIDUAL) {
            run(field, &field->derivatives, with_errors);
            chain(field, rate, step == 0, with_errors);
        }
        memcpy(state, field->rules.values, n * sizeof *state);
    }
    bool finite = true;
    for (size_t i = 0; i < n; i++) {
        field->residual[i] = field->is_map ? field_difference(field, state, u, i) : state[i];
        if (field->is_map && with_errors)
            field->residual_error[i] += field_blur(field, u[i], i);
        finite &= isfinite(field->residual[i]) != 0;
    }
    return finite;
}

bool field_vanishes(Field *field, const double *u) {
    if (!field_evaluate(field, u, FIELD_ERRORS))
        return false;
    for (size_t i = 0; i < field->n; i++) {
        const double size = fabs(field->residual[i]);
        if (size > 0 && !(size <= SLACK * field->residual_error[i]))
            return false;
        if (field->is_map && size > LOOSEST_RETURN * field_unit(field, u, i))
            return false;
    }
    return true;
}

void field_advance(Field *field, double *u) {
    load(field, u);
    run(field, &field->rules, false);
    memcpy(u, field->rules.values, field->n * sizeof *u);
}

double field_unit(const Field *field, const double *u, size_t j) {
    if (j == field->n)
        return 1;
    return field->turns[j] > 0 || !(fabs(u[j]) > field->scales[j]) ? field->scales[j] : fabs(u[j]);
}

double field_blur(const Field *field, double value, size_t j) {
    return DBL_EPSILON * (fabs(value) + field->turns[j] + ZERO_FLOOR * field->scales[j]);
}

double field_difference(const Field *field, const double *a, const double *b, size_t j) {
    return j < field->n && field->turns[j] > 0 ? remainder(a[j] - b[j], field->turns[j])
                                               : a[j] - b[j];
}

double field_distance(const Field *field, const double *a, const double *b) {
    double sum = 0;
    for (size_t j = 0; j <= field->n; j++) {
        const double gap = field_difference(field, a, b, j) / field_unit(field, a, j);
        sum += gap * gap;
    }
    return sqrt(sum);
}

double field_dot(const Field *field, const double *u, const double *a, const double *b) {
    double sum = 0;
    for (size_t j = 0; j <= field->n; j++) {
        const double unit = field_unit(field, u, j);
        sum += a[j] / unit * (b[j] / unit);
    }
    return sum;
}

void field_between(double *out, const Field *field, const double *a, const double *b,
                   double share) {
    for (size_t j = 0; j <= field->n; j++)
        out[j] = a[j] + share * field_difference(field, b, a, j);
}

void field_wrap(const Field *field, double *u) {
    for (size_t i = 0; i < field->n; i++) {
        const double turn = field->turns[i], start = angle_start(field->model->kind, turn);
        /* An angle a hair below the end of the range is the one at its start. */
        if (turn > 0)
            u[i] -= turn * floor((u[i] - start) / turn + 1e-12);
    }
}

double *field_copy(Arena *arena, const Field *field, const double *u) {
    return memcpy(NEW(arena, double, field->n + 1), u, (field->n + 1) * sizeof *u);
}
