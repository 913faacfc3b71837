#include "solver/scheme.h"

#include "model/algebra.h"
#include "model/derivative.h"
#include "model/query.h"
#include "model/turns.h"
#include "solver/narrow_features.h"
#include "solver/stages.h"
#include "solver/stiff_kernels.h"
#include "solver/taylor_scheme.h"

/* The operations beyond which an unrolled adaptive step takes too long to compile. */
enum { LARGEST_UNROLLED = 1600 };

/* Steps this many times shorter fit a section's sine to 1e-10 with degree 7, and to 1e-7 with a
 * lower one. */
#define SECTION_SHORTER 4.0
#define SECTION_SHORTER_LOW 25.0

typedef struct {
    Arena *arena;
    Graph *graph;
    Scheme *scheme;
    KernelSet *kernels;
    Formula rules; /* of the state and its tangents */
} Builder;

static Node *inputs_from(const Builder *builder, size_t first_slot, size_t count) {
    return graph_inputs(builder->arena, builder->graph, first_slot, count);
}

/* The rules, then their derivatives along each tangent vector. */
static Formula rules_with_tangents(const Builder *builder, const Model *model) {
    const Scheme *scheme = builder->scheme;
    const size_t n = scheme->variables, state_slot = model_state_slot(model);
    Node *roots = NEW(builder->arena, Node, scheme->width);
    for (size_t i = 0; i < n; i++)
        roots[i] =
            scheme->events ? scheme->events->filippov.rules[i] : model->variables.items[i].rule;
    const Formula rules = formula_symbolic(builder->arena, builder->graph, roots, n);
    derivative_tangents(roots + n, &rules, state_slot,
                        inputs_from(builder, state_slot + n, scheme->width - n), n,
                        scheme->tangents);
    return formula_symbolic(builder->arena, builder->graph, roots, scheme->width);
}

/* The rules at `point`: a time, then a state with its tangents. */
static Node *rules_at(const Builder *builder, const Node *point) {
    const Scheme *scheme = builder->scheme;
    Node *values = NEW(builder->arena, Node, scheme->width);
    formula_substitute(values, &builder->rules, scheme->time_slot, point, 1 + scheme->width);
    return values;
}

static void add_step(const Builder *builder, const Node *next, const Node *turns,
                     const Assignment *clock, size_t clock_count) {
    Scheme *scheme = builder->scheme;
    Assignment *assignments =
        NEW(builder->arena, Assignment, scheme->width + scheme->variables + clock_count);
    size_t count = 0;
    for (; count < scheme->width; count++)
        assignments[count] = (Assignment){scheme->time_slot + 1 + count, next[count]};
    for (size_t i = 0; turns && i < scheme->variables; i++)
        if (turns[i])
            assignments[count++] = (Assignment){scheme->clock_slot + CLOCK_ROWS + i, turns[i]};
    /* A model that never reads the time leaves it to the caller, and saves the registers. */
    if (formula_reads(&builder->rules, scheme->time_slot, 1))
        for (size_t i = 0; i < clock_count; i++)
            assignments[count++] = clock[i];
    scheme->step = kernels_add(builder->kernels,
                               (KernelSpec){.assignments = assignments, .assignment_count = count});
}

static void add_map_step(const Builder *builder, const Model *model) {
    const Scheme *scheme = builder->scheme;
    Graph *g = builder->graph;
    const Node *now = inputs_from(builder, scheme->time_slot, 1 + scheme->width);
    const Assignment tick = {scheme->time_slot, algebra_add(g, now[0], graph_constant(g, 1))};
    Node *next = rules_at(builder, now), *turns = NEW(builder->arena, Node, scheme->variables);
    turns_reduce_step(next, turns, model, scheme->clock_slot + CLOCK_ROWS);
    add_step(builder, next, turns, &tick, 1);
}

static Stages stages_from(const Builder *builder, size_t start_slot) {
    const Scheme *scheme = builder->scheme;
    return (Stages){builder->arena,
                    &builder->rules,
                    scheme->time_slot,
                    scheme->choice.method->tableau,
                    inputs_from(builder, start_slot, 1 + scheme->width),
                    graph_input(builder->graph, scheme->clock_slot + CLOCK_STEP),
                    NEW(builder->arena, Node, MAX_STAGES * scheme->width)};
}

static void add_runge_kutta_step(const Builder *builder, const Tableau *tableau) {
    const Scheme *scheme = builder->scheme;
    Graph *g = builder->graph;
    const Node *clock = inputs_from(builder, scheme->clock_slot, CLOCK_ROWS);
    const Stages stages = stages_from(builder, scheme->time_slot);
    stages_evaluate(&stages, 0, tableau->stages);
    const Node count = algebra_add(g, clock[CLOCK_COUNT], graph_constant(g, 1));
    const Assignment ticks[] = {
        {scheme->clock_slot + CLOCK_COUNT, count},
        {scheme->time_slot, graph_op3(g, OP_FMA, count, clock[CLOCK_STEP], clock[CLOCK_ORIGIN])}};
    add_step(
        builder,
        stages_combine(&stages, stages.start + 1, tableau->a[tableau->stages], tableau->stages),
        NULL, ticks, COUNT_OF(ticks));
}

static void append(const Builder *builder, NodeList *list, const Node *nodes, size_t count) {
    for (size_t i = 0; i < count; i++)
        PUSH(builder->arena, *list, nodes[i]);
}

static void add_attempt(const Builder *builder, const Tableau *tableau) {
    const size_t width = builder->scheme->width, count = tableau->stages + 1;
    const Stages stages = stages_from(builder, builder->scheme->time_slot);
    stages_evaluate(&stages, 0, count);
    NodeList outputs = {0};
    for (AttemptPart part = 0; part < ATTEMPT_SLOPES; part++) {
        double weights[MAX_STAGES];
        attempt_weights(weights, tableau, part);
        append(
            builder, &outputs,
            stages_combine(&stages, part == ATTEMPT_END ? stages.start + 1 : NULL, weights, count),
            width);
    }
    append(builder, &outputs, stages.slopes, count * width);
    builder->scheme->attempt = kernels_add(
        builder->kernels, (KernelSpec){.outputs = outputs.items, .output_count = outputs.count});
}

static void add_dense(const Builder *builder, const Tableau *tableau) {
    const Scheme *scheme = builder->scheme;
    const size_t width = scheme->width;
    const Stages stages = stages_from(builder, scheme->stage_slot);
    for (size_t i = 0; i < (tableau->stages + 1) * width; i++)
        stages.slopes[i] =
            graph_input(builder->graph, scheme->attempt_slot + ATTEMPT_SLOPES * width + i);
    stages_evaluate(&stages, tableau->stages + 1, tableau->dense_stages);
    NodeList outputs = {0};
    for (size_t k = 0; k < tableau->dense_terms; k++)
        append(builder, &outputs,
               stages_combine(&stages, NULL, tableau->dense[k], tableau->dense_stages), width);
    builder->scheme->dense = kernels_add(
        builder->kernels, (KernelSpec){.outputs = outputs.items, .output_count = outputs.count});
}

static void add_embedded_kernels(const Builder *builder, const Tableau *tableau) {
    Scheme *scheme = builder->scheme;
    const size_t stages = tableau->stages + 1;
    if (stages * (kernel_cost(scheme->slope) + stages * scheme->width / 2) > LARGEST_UNROLLED)
        return;
    add_attempt(builder, tableau);
    if (scheme->tangents == 0 || scheme->events)
        add_dense(builder, tableau);
}

/* Hermite's cubic puts the attempt's middle h (f0 - f1) / 8 off the chord. */
static StepCurve attempt_curve(const Builder *builder, const Model *model) {
    const Scheme *scheme = builder->scheme;
    const Tableau *tableau = scheme->choice.method->tableau;
    Graph *g = builder->graph;
    const size_t n = scheme->variables,
                 slopes = scheme->attempt_slot + ATTEMPT_SLOPES * scheme->width;
    const Node step = graph_input(g, scheme->clock_slot + CLOCK_STEP),
               reach = graph_input(g, scheme->reach_slot);
    Node *offsets = NEW(builder->arena, Node, FEATURE_DEGREE * (1 + n));
    for (size_t i = 0; i <= n; i++) {
        const Node change = i == 0
                                ? step
                                : graph_op2(g, OP_SUB, graph_input(g, scheme->attempt_slot + i - 1),
                                            graph_input(g, scheme->time_slot + i));
        Node bulge = NO_NODE;
        if (i > 0 && tableau) {
            const Node turn =
                graph_op2(g, OP_SUB, graph_input(g, slopes + i - 1),
                          graph_input(g, slopes + tableau->stages * scheme->width + i - 1));
            bulge = graph_op3(g, OP_SELECT, reach, algebra_multiply(g, reach, turn), reach);
        }
        offsets[i] = algebra_multiply_add(g, graph_constant(g, 0.5), change, bulge);
        offsets[1 + n + i] = change;
    }
    return (StepCurve){builder->arena, model, FEATURE_DEGREE, offsets,
                       scheme->taylor ? graph_input(g, scheme->taylor->share_slot) : NO_NODE};
}

/* A section's roots are taken from its fit as they are, so its steps are shorter than a level's. */
static NarrowFeatures section_features(const Builder *builder, const StepCurve *curve) {
    const SolverChoice *choice = &builder->scheme->choice;
    if (!choice->section)
        return (NarrowFeatures){0};
    NarrowFeatures features = narrow_features_find(curve, &choice->section, 1, 1);
    const double shorter =
        method_dense_terms(choice->method) == LEVEL_DEGREE ? SECTION_SHORTER : SECTION_SHORTER_LOW;
    const double square = shorter * shorter;
    features.excess = algebra_multiply(
        builder->graph, graph_constant(builder->graph, square * square * square * square),
        features.excess);
    const Formula section = formula_symbolic(builder->arena, builder->graph, &choice->section, 1);
    if (step_curve_classify(builder->arena, curve->model, &section)[*section.roots] ==
        ALONG_STEP_NONLINEAR)
        features.excess =
            algebra_add(builder->graph, features.excess, narrow_features_shorten_series(curve));
    return features;
}

/* The levels are fitted over each step, and so are the rules if anything can slide. */
static void add_features(const Builder *builder, const Model *model) {
    Scheme *scheme = builder->scheme;
    const EventKernels *events = scheme->events;
    const size_t n = scheme->variables, sliders = events ? events->filippov.sliders.count : 0;
    NodeList roots = {0};
    for (size_t k = 0; events && k < events->count; k++)
        PUSH(builder->arena, roots, events->switching.switches.items[k].level);
    const size_t levels = roots.count;
    for (size_t i = 0; i < n; i++)
        PUSH(builder->arena, roots,
             events ? events->switching.rules[i] : model->variables.items[i].rule);
    for (size_t j = 0; j < sliders; j++)
        append(builder, &roots, events->filippov.sliders.items[j].jump, n);
    scheme->reach_slot = kernels_add_slots(builder->kernels, 1);
    const StepCurve curve = attempt_curve(builder, model);
    const NarrowFeatures features =
        narrow_features_find(&curve, roots.items, roots.count, sliders ? roots.count : levels);
    const NarrowFeatures section = section_features(builder, &curve);
    const Node excess = algebra_add(builder->graph, features.excess, section.excess);
    if (!excess)
        return;
    scheme->features =
        kernels_add(builder->kernels, (KernelSpec){.outputs = &excess, .output_count = 1});
    scheme->resolves_layers =
        scheme->tangents > 0 && features.excess && !features.reads_time && !section.reads_time;
}

static void add_slope_kernels(const Builder *builder) {
    Scheme *scheme = builder->scheme;
    const Method *method = scheme->choice.method;
    const size_t width = scheme->width;
    scheme->stage_slot = kernels_add_slots(builder->kernels, 1 + width);
    const Node *slope = rules_at(builder, inputs_from(builder, scheme->stage_slot, 1 + width));
    scheme->slope =
        kernels_add(builder->kernels, (KernelSpec){.outputs = slope,
                                                   .output_count = width,
                                                   .seldom = method->family == FAMILY_EXPLICIT ||
                                                             method->family == FAMILY_RADAU});
    stiff_kernels_add(scheme, builder->kernels, builder->arena, builder->graph, slope);
}

fg_status scheme_check(const Model *model, const Method *method, size_t tangents,
                       Diagnostic *diagnostic) {
    const size_t n = model->variables.count;
    if (n * tangents > MAX_MATRIX_ENTRIES)
        return REFUSE(diagnostic,
                      "%zu tangent vectors of %zu variables are too many: the limit is %d entries",
                      tangents, n, MAX_MATRIX_ENTRIES);
    return method ? stiff_kernels_check(model, method, tangents, diagnostic) : FG_OK;
}

static double step_cost(const Scheme *scheme) {
    if (scheme->step)
        return (double)kernel_cost(scheme->step) + 1;
    if (scheme->taylor)
        return (double)(kernel_cost(scheme->taylor->start) + kernel_cost(scheme->taylor->orders));
    if (scheme->attempt)
        return (double)kernel_cost(scheme->attempt);
    const Tableau *tableau = scheme->choice.method->tableau;
    return (double)(kernel_cost(scheme->slope) * (tableau ? tableau->stages : ROSENBROCK_STAGES));
}

void scheme_build(Scheme *scheme, KernelSet *kernels, const Model *model, SolverChoice choice,
                  size_t tangents, size_t clock_slot, const EventKernels *events) {
    const size_t n = model->variables.count;
    *scheme = (Scheme){.choice = choice,
                       .variables = n,
                       .tangents = tangents,
                       .width = n * (1 + tangents),
                       .time_slot = model_time_slot(model),
                       .clock_slot = clock_slot,
                       .events = events};
    Builder builder = {arena_child(graph_arena(model->graph)), model->graph, scheme, kernels, {0}};
    builder.rules = rules_with_tangents(&builder, model);
    if (choice.method) {
        if (choice.method->family == FAMILY_EXPLICIT)
            add_runge_kutta_step(&builder, choice.method->tableau);
        add_slope_kernels(&builder);
        const Tableau *tableau = choice.method->tableau;
        const size_t slopes = tableau ? tableau->stages + 4 : 1;
        scheme->attempt_slot =
            kernels_add_slots(kernels, (ATTEMPT_SLOPES + slopes) * scheme->width);
        scheme->taylor = taylor_scheme_new(builder.arena, kernels, scheme, &builder.rules);
        if (tableau && method_is_adaptive(choice.method) && !scheme->taylor)
            add_embedded_kernels(&builder, tableau);
        if (method_is_adaptive(choice.method))
            add_features(&builder, model);
        scheme->takes_tiny_steps = events || scheme->resolves_layers ||
                                   !formula_reads(&builder.rules, scheme->time_slot, 1);
    } else {
        add_map_step(&builder, model);
    }
    scheme->step_cost = step_cost(scheme);
    arena_free(builder.arena);
}

void attempt_weights(double *weights, const Tableau *tableau, AttemptPart part) {
    const size_t last = tableau->stages;
    for (size_t j = 0; j <= last; j++) {
        const double choices[] = {[ATTEMPT_END] = tableau->a[last][j],
                                  [ATTEMPT_ERROR] = tableau->error[j],
                                  [ATTEMPT_COARSE_ERROR] = tableau->coarse_error[j],
                                  [ATTEMPT_GAP] = tableau->a[last][j] - tableau->a[last - 1][j]};
        weights[j] = choices[part];
    }
}
