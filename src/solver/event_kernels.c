#include "solver/event_kernels.h"

#include "model/algebra.h"
#include "model/derivative.h"
#include "solver/step_curve.h"
#include "solver/taylor_dense.h"

typedef struct {
    Arena *arena;
    Graph *graph;
    const Model *model;
    KernelSet *kernels;
    EventKernels *events;
    Node *levels, *pushes, *seeds;
    NodeList outputs;
} EventBuilder;

static void output(EventBuilder *builder, const Node *nodes, size_t count) {
    for (size_t i = 0; i < count; i++)
        PUSH(builder->arena, builder->outputs, nodes[i]);
}

static const Kernel *finish(EventBuilder *builder) {
    const NodeList outputs = builder->outputs;
    builder->outputs = (NodeList){0};
    return kernels_add(builder->kernels,
                       (KernelSpec){.outputs = outputs.items, .output_count = outputs.count});
}

/* How the roots change as the time and state change by `seeds`. */
static Node *changes_along(const EventBuilder *builder, const Node *roots, size_t count,
                           const Node *seeds) {
    Node *changes = NEW(builder->arena, Node, count);
    const Formula formula = formula_new(builder->arena, builder->graph, roots, count);
    derivative_along(changes, &formula, model_time_slot(builder->model), seeds,
                     1 + builder->model->variables.count);
    return changes;
}

static void add_probes(EventBuilder *builder) {
    EventKernels *events = builder->events;
    const size_t n = builder->model->variables.count;
    Node *flow = NEW(builder->arena, Node, 1 + n);
    flow[0] = graph_constant(builder->graph, 1);
    for (size_t i = 0; i < n; i++)
        flow[1 + i] = events->filippov.rules[i];
    output(builder, builder->levels, events->count);
    output(builder, changes_along(builder, builder->levels, events->count, flow), events->count);
    output(builder, flow + 1, n);
    output(builder, builder->pushes, 2 * events->filippov.sliders.count);
    output(builder, &events->filippov.is_ambiguous, 1);
    const Formula levels =
        formula_new(builder->arena, builder->graph, builder->levels, events->count);
    Node *round_off = NEW(builder->arena, Node, events->count);
    if (events->filippov.sliders.count > 0) /* only their sides are chosen by it */
        derivative_round_off(round_off, &levels);
    output(builder, round_off, events->count);
    events->probe = finish(builder);
    output(builder, changes_along(builder, builder->levels, events->count, builder->seeds),
           events->count);
    events->changes = finish(builder);
}

static Node *state_inputs(const EventBuilder *builder) {
    return graph_inputs(builder->arena, builder->graph, model_state_slot(builder->model),
                        builder->model->variables.count);
}

/* The resets that fire together apply in the order of their lines. */
static void add_reset(EventBuilder *builder) {
    const Model *model = builder->model;
    const size_t n = model->variables.count;
    Node *state = state_inputs(builder);
    builder->events->fire_slot = kernels_add_slots(builder->kernels, model->resets.count);
    for (size_t r = 0; r < model->resets.count; r++) {
        Arena *scratch = arena_child(builder->arena);
        const Reset *reset = &model->resets.items[r];
        const Node fires = graph_input(builder->graph, builder->events->fire_slot + r);
        Node *values = NEW(scratch, Node, reset->actions.count);
        for (size_t i = 0; i < reset->actions.count; i++)
            values[i] = reset->actions.items[i].value;
        const Formula formula = formula_new(scratch, builder->graph, values, reset->actions.count);
        formula_substitute(values, &formula, model_state_slot(model), state, n);
        for (size_t i = 0; i < reset->actions.count; i++) {
            Node *variable = &state[reset->actions.items[i].variable];
            *variable = graph_op3(builder->graph, OP_SELECT, fires, values[i], *variable);
        }
        arena_free(scratch);
    }
    output(builder, state, n);
    output(builder, changes_along(builder, state, n, builder->seeds), n);
    builder->events->reset = finish(builder);
}

static void add_projection(EventBuilder *builder) {
    const EventKernels *events = builder->events;
    const Filippov *filippov = &events->filippov;
    const size_t n = builder->model->variables.count, count = filippov->sliders.count;
    Node *excess = NEW(builder->arena, Node, count), *state = state_inputs(builder);
    for (size_t j = 0; j < count; j++) {
        const size_t k = filippov->sliders.items[j].index;
        const Node edge = algebra_add(builder->graph, switch_mode(&events->switching, k),
                                      graph_constant(builder->graph, 1));
        excess[j] = algebra_subtract(builder->graph, builder->levels[k],
                                     events->switching.switches.items[k].is_floor ? edge : NO_NODE);
    }
    filippov_correct(state, filippov, excess);
    output(builder, state, n);
    Node *tangent = graph_inputs(builder->arena, builder->graph, events->seed_slot + 1, n);
    derivative_along(excess, &filippov->levels, model_state_slot(builder->model), tangent, n);
    filippov_correct(tangent, filippov, excess);
    output(builder, tangent, n);
    builder->events->project = finish(builder);
}

/* Term j of an interpolant is s^a (1 - s)^b, with a = j / 2 + 1 and b = (j + 1) / 2. */
static double term_coefficient(size_t term, size_t k) {
    const size_t a = term / 2 + 1, b = (term + 1) / 2;
    return k < a || k + b > LEVEL_DEGREE ? 0
                                         : bernstein_binomial(LEVEL_DEGREE - a - b, k - a) /
                                               bernstein_binomial(LEVEL_DEGREE, k);
}

static StepCurve dense_curve(const EventBuilder *builder, size_t terms, size_t step_slot) {
    EventKernels *events = builder->events;
    Graph *g = builder->graph;
    const size_t n = builder->model->variables.count;
    const Formula fitted = formula_new(builder->arena, g, builder->levels,
                                       events->count + 2 * events->filippov.sliders.count);
    for (size_t i = 0; i < n; i++)
        if (formula_reads(&fitted, model_state_slot(builder->model) + i, 1))
            PUSH(builder->arena, events->watched, i);
    events->term_slot =
        kernels_add_slots(builder->kernels, events->term_count * events->watched.count);
    Node *offsets = NEW(builder->arena, Node, LEVEL_DEGREE * (1 + n));
    for (size_t k = 1; k <= LEVEL_DEGREE; k++) {
        Node *point = offsets + (k - 1) * (1 + n);
        point[0] = algebra_multiply(g, graph_constant(g, term_coefficient(0, k)),
                                    graph_input(g, step_slot));
        for (size_t i = 0; i < events->watched.count; i++)
            for (size_t term = 0; term < terms; term++) {
                Node *sum = &point[1 + events->watched.items[i]];
                const double weight = term_coefficient(term, k);
                *sum = algebra_multiply_add(
                    g, weight == 0 ? NO_NODE : graph_constant(g, weight),
                    graph_input(g, events->term_slot + i * events->term_count + term), *sum);
            }
    }
    return (StepCurve){builder->arena, builder->model, LEVEL_DEGREE, offsets, NO_NODE};
}

/* What the terms after the fitted ones add to a root's error, at the middle of the step. */
static void add_truncation(const EventBuilder *builder, Node *fits, const Node *roots,
                           size_t count) {
    const EventKernels *events = builder->events;
    Graph *g = builder->graph;
    Node *seeds = NEW(builder->arena, Node, 1 + builder->model->variables.count);
    for (size_t term = LEVEL_DEGREE; term < events->term_count; term++) {
        for (size_t i = 0; i < events->watched.count; i++)
            seeds[1 + events->watched.items[i]] =
                graph_input(g, events->term_slot + i * events->term_count + term);
        const Node *changes = changes_along(builder, roots, count, seeds);
        const Node weight = graph_constant(g, ldexp(1, -(int)term - 1));
        for (size_t k = 0; k < count; k++) {
            Node *error = &fits[k * LEVEL_ROUND_OFF + LEVEL_ERROR];
            *error = algebra_multiply_add(
                g, weight, changes[k] ? graph_op1(g, OP_ABS, changes[k]) : NO_NODE, *error);
        }
    }
}

/* The round-off matters only to a fit that is not exact, in sliding, and to the height of a bounce.
 */
static void output_fits(EventBuilder *builder, const StepCurve *curve, const Node *roots,
                        size_t count, SwitchTraits *traits) {
    Node *fits = step_curve_fit(curve, roots, count);
    for (size_t k = 0; traits && k < count; k++)
        traits[k].is_affine = fits[k * LEVEL_ROUND_OFF + LEVEL_ERROR] == NO_NODE;
    add_truncation(builder, fits, roots, count);
    const Formula formula = formula_new(builder->arena, builder->graph, roots, count);
    Node *round_off = NEW(builder->arena, Node, count);
    derivative_round_off(round_off, &formula);
    const bool slides = builder->events->filippov.sliders.count > 0;
    for (size_t k = 0; k < count; k++, fits += LEVEL_ROUND_OFF) {
        const bool is_exact = fits[LEVEL_ERROR] == NO_NODE;
        output(builder, fits, LEVEL_ROUND_OFF);
        PUSH(builder->arena, builder->outputs,
             !is_exact || slides || (traits && traits[k].has_resets) ? round_off[k] : NO_NODE);
    }
}

/* Taken a little way along the step, as its start may still be on the switch. */
static void output_definedness(EventBuilder *builder, const StepCurve *curve) {
    Graph *g = builder->graph;
    const size_t width = 1 + builder->model->variables.count;
    Node definedness = builder->events->switching.definedness;
    Node *point = graph_inputs(builder->arena, g, model_time_slot(builder->model), width);
    const Node share = graph_constant(g, LEVEL_DEGREE * DEFINEDNESS_FRACTION);
    for (size_t i = 0; definedness && i < width; i++)
        point[i] = algebra_multiply_add(g, share, curve->offsets[i], point[i]);
    const Formula formula = formula_new(builder->arena, g, &definedness, 1);
    formula_substitute(&definedness, &formula, model_time_slot(builder->model), point, width);
    output(builder, &definedness, 1);
}

static void add_scans(EventBuilder *builder, size_t terms, size_t step_slot) {
    EventKernels *events = builder->events;
    const StepCurve curve = dense_curve(builder, terms, step_slot);
    output_fits(builder, &curve, builder->levels, events->count, events->traits);
    output_definedness(builder, &curve);
    events->scan = finish(builder);
    const size_t pushes = 2 * events->filippov.sliders.count;
    if (pushes == 0)
        return;
    output_fits(builder, &curve, builder->pushes, pushes, NULL);
    events->scan_pushes = finish(builder);
}

static void describe_switches(EventBuilder *builder) {
    EventKernels *events = builder->events;
    const Model *model = builder->model;
    const size_t sliders = events->filippov.sliders.count;
    builder->levels = NEW(builder->arena, Node, events->count + 2 * sliders);
    builder->pushes = builder->levels + events->count;
    events->traits = NEW(builder->arena, SwitchTraits, events->count);
    for (size_t k = 0; k < events->count; k++) {
        Arena *scratch = arena_child(builder->arena);
        builder->levels[k] = events->switching.switches.items[k].level;
        const Formula level = formula_new(scratch, builder->graph, &builder->levels[k], 1);
        events->traits[k] =
            (SwitchTraits){NO_SLIDER, .reads_state = formula_reads(&level, model_state_slot(model),
                                                                   model->variables.count)};
        arena_free(scratch);
    }
    for (size_t j = 0; j < sliders; j++) {
        const Slider *slider = &events->filippov.sliders.items[j];
        events->traits[slider->index].slider = j;
        builder->pushes[2 * j] = slider->push[0];
        builder->pushes[2 * j + 1] = slider->push[1];
    }
    for (size_t r = 0; r < model->resets.count; r++) {
        const Trigger trigger = events->switching.triggers[r];
        events->traits[trigger.index].has_resets = true;
        events->traits[trigger.index].fires[0] |= trigger.direction <= 0;
        events->traits[trigger.index].fires[1] |= trigger.direction >= 0;
    }
}

const EventKernels *event_kernels_new(Arena *arena, KernelSet *kernels, const Model *model,
                                      const Method *method, bool blind, size_t step_slot) {
    const bool adaptive = method_is_adaptive(method);
    const size_t phase_slot = kernels_add_slots(kernels, 0), n = model->variables.count;
    const Switching switching =
        switches_find(arena, model, phase_slot + 1, SWITCH_ROWS, adaptive || !blind);
    bool stops = false;
    for (size_t k = 0; k < switching.switches.count; k++)
        stops |= adaptive || switching.switches.items[k].jumps;
    if (!stops)
        return NULL;
    EventKernels *events = NEW(arena, EventKernels, 1);
    events->switching = switching;
    events->term_count = method->has_series ? TAYLOR_DENSE_TERMS : method_dense_terms(method);
    events->count = switching.switches.count;
    events->phase_slot = phase_slot;
    events->mode_rows = 1 + SWITCH_ROWS * events->count;
    events->filippov = filippov_new(arena, &events->switching);
    kernels_add_slots(kernels, events->mode_rows);
    events->seed_slot = kernels_add_slots(kernels, 1 + n);
    EventBuilder builder = {
        arena,  model->graph,
        model,  kernels,
        events, .seeds = graph_inputs(arena, model->graph, events->seed_slot, 1 + n)};
    describe_switches(&builder);
    add_probes(&builder);
    if (model->resets.count > 0)
        add_reset(&builder);
    if (events->filippov.sliders.count > 0)
        add_projection(&builder);
    add_scans(&builder, method_dense_terms(method), step_slot);
    return events;
}
