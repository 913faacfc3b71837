#include "model/drive.h"

#include "model/discrete.h"
#include "model/monomial.h"
#include "model/periodicity.h"

/* What a shift by half the period does to a step, apart from its slope. */
typedef enum { PARITY_NONE, PARITY_EVEN, PARITY_ODD } Parity;

/* The formula without the terms that this job switches off, by a factor 0 or by a condition. */
static Formula without_silent_terms(Arena *arena, const Model *model, const ParameterSpace *space,
                                    const Formula *formula) {
    Node *image = NEW(arena, Node, formula->length), *roots = NEW(arena, Node, formula->root_count);
    double *values = NEW(arena, double, formula->length); /* NaN unless the same all through */
    for (size_t i = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        const Node *args = step->args;
        values[i] = operation_apply(step, values[args[0]], values[args[1]], values[args[2]]);
        image[i] = graph_intern(model->graph, formula_step_on(formula, i, image));
        if (step->op == OP_INPUT && step->index < model_time_slot(model) &&
            !grid_axis_of(space->grid, step->index))
            values[i] = space->inputs[step->index];
        else if (step->op == OP_MUL && (values[args[0]] == 0 || values[args[1]] == 0))
            image[i] = graph_constant(model->graph, values[i] = 0);
        else if (step->op == OP_SELECT && !isnan(values[args[0]]))
            image[i] = image[args[values[args[0]] != 0 ? 1 : 2]];
    }
    for (size_t i = 0; i < formula->root_count; i++)
        roots[i] = image[formula->roots[i]];
    return formula_new(arena, model->graph, roots, formula->root_count);
}

static Parity parity_of_odd_argument(Elementary function) {
    switch (function) {
    case ELEMENTARY_COS:
    case ELEMENTARY_COSH: return PARITY_EVEN;
    case ELEMENTARY_SIN:
    case ELEMENTARY_TAN:
    case ELEMENTARY_ASIN:
    case ELEMENTARY_ATAN:
    case ELEMENTARY_SINH:
    case ELEMENTARY_TANH:
    case ELEMENTARY_ERF: return PARITY_ODD;
    default: return PARITY_NONE;
    }
}

static Parity parity_of_step(const Formula *formula, size_t index, const Parity *parities) {
    const Operation *step = &formula->steps[index];
    size_t odd = 0;
    for (size_t j = 0; j < op_arity(step->op); j++) {
        if (parities[step->args[j]] == PARITY_NONE)
            return PARITY_NONE;
        odd += parities[step->args[j]] == PARITY_ODD;
    }
    if (odd == 0)
        return PARITY_EVEN;
    const Operation *second = &formula->steps[step->args[1]];
    switch (step->op) {
    case OP_NEG: return PARITY_ODD;
    case OP_ABS: return PARITY_EVEN;
    case OP_ADD:
    case OP_SUB: return odd == 2 ? PARITY_ODD : PARITY_NONE;
    case OP_MUL:
    case OP_DIV: return odd == 2 ? PARITY_EVEN : PARITY_ODD;
    case OP_UNARY: return parity_of_odd_argument((Elementary)step->index);
    case OP_BINARY:
        return step->index == ELEMENTARY_POW && second->op == OP_CONSTANT &&
                       fmod(second->value, 2) == 0
                   ? PARITY_EVEN
                   : PARITY_NONE;
    default: return PARITY_NONE;
    }
}

/* As for sin(t)^2 or abs(cos(t)): a sine that turns an odd number of times only changes sign. */
static bool repeats_in(Node half, Arena *arena, const Periodicity *found,
                       const ParameterSpace *space) {
    const Formula *formula = &found->formula;
    Parity *parities = NEW(arena, Parity, formula->length);
    const Wave *wave = found->waves.items;
    for (size_t i = 0, left = found->waves.count; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        parities[i] = parity_of_step(formula, i, parities);
        for (; left > 0 && wave->step == i; wave++, left--)
            if (wave->coordinate == TIME_COORDINATE && !is_multiple(space, half, wave->period)) {
                const Node rest = monomial_sum(space->graph, half,
                                               monomial_scaled(space->graph, wave->period, 0.5));
                const bool flips = step->op == OP_UNARY && step->index != ELEMENTARY_TAN &&
                                   parities[step->args[0]] == PARITY_EVEN &&
                                   is_multiple(space, rest, wave->period);
                parities[i] = flips ? PARITY_ODD : PARITY_NONE;
            }
    }
    for (size_t i = 0; i < formula->root_count; i++)
        if (parities[formula->roots[i]] != PARITY_EVEN)
            return false;
    return true;
}

static Drive drive_of(Arena *arena, const Model *model, const ParameterSpace *space,
                      Formula formula) {
    if (!formula_reads(&formula, model_time_slot(model), 1))
        return (Drive){.kind = DRIVE_NONE};
    const Periodicity found = periodicity_of(arena, model, formula);
    bool aperiodic = found.is_aperiodic[TIME_COORDINATE];
    for (size_t i = 0; i < formula.root_count; i++)
        aperiodic |= linear_slope(periodicity_root(&found, i), TIME_COORDINATE) != NO_NODE;
    Node period = NO_NODE;
    for (size_t i = 0; !aperiodic && i < found.waves.count; i++) {
        const Wave wave = found.waves.items[i];
        if (wave.coordinate != TIME_COORDINATE)
            continue;
        const Node common = common_multiple(space, period, wave.period);
        if (!common)
            return (Drive){DRIVE_INCOMMENSURATE, period, wave.period};
        period = common;
    }
    if (!period)
        return (Drive){.kind = DRIVE_APERIODIC};
    const Node half = monomial_scaled(model->graph, period, 0.5);
    return (Drive){DRIVE_PERIODIC,
                   .period = repeats_in(half, arena, &found, space) ? half : period};
}

Drive drive_find(const Model *model, const ParameterSpace *space) {
    Arena *arena = arena_child(graph_arena(model->graph));
    const Formula whole = discrete_dynamics(arena, model);
    Drive drive = drive_of(arena, model, space, without_silent_terms(arena, model, space, &whole));
    if (drive.kind == DRIVE_NONE) {
        drive = drive_of(arena, model, space, whole);
        drive.kind = drive.kind == DRIVE_PERIODIC ? DRIVE_SILENT : drive.kind;
    }
    arena_free(arena);
    return drive;
}
