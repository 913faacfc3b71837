#include "solver/scheme.h"

#include "model/algebra.h"
#include "model/derivative.h"
#include "model/query.h"

/* Each entry of a Jacobian or a tangent vector takes a row of 512 bytes on every thread. */
enum { MOST_MATRIX_ENTRIES = 300000 };

typedef struct {
    Arena *arena;
    Graph *graph;
    Scheme *scheme;
    KernelSet *kernels;
    Formula rules; /* of the state and its tangents */
} Builder;

static Node *inputs_from(const Builder *builder, size_t first_slot, size_t count) {
    Node *inputs = NEW(builder->arena, Node, count);
    for (size_t i = 0; i < count; i++)
        inputs[i] = graph_input(builder->graph, first_slot + i);
    return inputs;
}

/* The rules, then their derivatives along each tangent vector. */
static Formula rules_with_tangents(const Builder *builder, const Model *model) {
    const Scheme *scheme = builder->scheme;
    const size_t n = scheme->variables, state_slot = model_state_slot(model);
    const Formula rules = model_rules(builder->arena, model);
    Node *roots = NEW(builder->arena, Node, scheme->width);
    for (size_t i = 0; i < n; i++)
        roots[i] = model->variables.items[i].rule;
    derivative_tangents(roots + n, &rules, state_slot,
                        inputs_from(builder, state_slot + n, scheme->width - n), n,
                        scheme->tangents);
    return formula_new(builder->arena, builder->graph, roots, scheme->width);
}

/* The rules at `point`: a time, then a state with its tangents. */
static Node *rules_at(const Builder *builder, const Node *point) {
    const Scheme *scheme = builder->scheme;
    Node *values = NEW(builder->arena, Node, scheme->width);
    formula_substitute(values, &builder->rules, scheme->time_slot, point, 1 + scheme->width);
    return values;
}

static void add_step(const Builder *builder, const Node *next, const Assignment *clock,
                     size_t clock_count) {
    Scheme *scheme = builder->scheme;
    Assignment *assignments = NEW(builder->arena, Assignment, scheme->width + clock_count);
    size_t count = 0;
    for (; count < scheme->width; count++)
        assignments[count] = (Assignment){scheme->time_slot + 1 + count, next[count]};
    /* A model that never reads the time leaves it to the caller, and saves the registers. */
    if (formula_reads(&builder->rules, scheme->time_slot, 1))
        for (size_t i = 0; i < clock_count; i++)
            assignments[count++] = clock[i];
    scheme->step = kernels_add(builder->kernels,
                               (KernelSpec){.assignments = assignments, .assignment_count = count});
}

static void add_map_step(const Builder *builder) {
    const Scheme *scheme = builder->scheme;
    Graph *g = builder->graph;
    const Node *now = inputs_from(builder, scheme->time_slot, 1 + scheme->width);
    const Assignment tick = {scheme->time_slot, algebra_add(g, now[0], graph_constant(g, 1))};
    add_step(builder, rules_at(builder, now), &tick, 1);
}

/* Row s of the tableau is summed as (h w) * sum (a_sj / w) k_j, with w its first weight. That
 * rounds once at the size of the state, and each slope is used up as soon as it is known. */
static void add_runge_kutta_step(const Builder *builder, const Tableau *tableau) {
    const Scheme *scheme = builder->scheme;
    Graph *g = builder->graph;
    const size_t width = scheme->width;
    const Node *clock = inputs_from(builder, scheme->clock_slot, CLOCK_ROWS);
    const Node *start = inputs_from(builder, scheme->time_slot, 1 + width);
    Node *point = inputs_from(builder, scheme->time_slot, 1 + width);
    Node *sums = NEW(builder->arena, Node, (tableau->stages + 1) * width);
    double leading[MOST_STAGES] = {0};
    for (size_t stage = 0; stage < tableau->stages; stage++) {
        const Node *slope = rules_at(builder, point);
        for (size_t row = stage + 1; row <= tableau->stages; row++) {
            const double weight = tableau->a[row][stage];
            if (weight == 0)
                continue;
            if (leading[row] == 0)
                leading[row] = weight;
            const Node ratio = graph_constant(g, weight / leading[row]);
            for (size_t i = 0; i < width; i++)
                sums[row * width + i] =
                    algebra_multiply_add(g, ratio, slope[i], sums[row * width + i]);
        }
        const size_t next = stage + 1;
        const Node scale = algebra_multiply(g, clock[CLOCK_STEP], graph_constant(g, leading[next]));
        point[0] = algebra_multiply_add(g, graph_constant(g, tableau->c[next]), clock[CLOCK_STEP],
                                        start[0]);
        for (size_t i = 0; i < width; i++)
            point[1 + i] = algebra_multiply_add(g, scale, sums[next * width + i], start[1 + i]);
    }
    const Node count = algebra_add(g, clock[CLOCK_COUNT], graph_constant(g, 1));
    const Assignment ticks[] = {
        {scheme->clock_slot + CLOCK_COUNT, count},
        {scheme->time_slot, graph_op3(g, OP_FMA, count, clock[CLOCK_STEP], clock[CLOCK_ORIGIN])}};
    add_step(builder, point + 1, ticks, COUNT_OF(ticks));
}

static bool jacobian_fits(size_t variables, size_t tangents) {
    return variables * (1 + tangents) * (1 + variables) <= MOST_MATRIX_ENTRIES;
}

static bool needs_jacobian(const Method *method) {
    return !method->tableau;
}

static void add_slope_kernels(const Builder *builder) {
    Scheme *scheme = builder->scheme;
    const Method *method = scheme->choice.method;
    const size_t width = scheme->width, columns = 1 + scheme->variables;
    scheme->stage_slot = kernels_add_slots(builder->kernels, 1 + width);
    const Node *slope = rules_at(builder, inputs_from(builder, scheme->stage_slot, 1 + width));
    scheme->slope =
        kernels_add(builder->kernels, (KernelSpec){.outputs = slope,
                                                   .output_count = width,
                                                   .seldom = method->family == FAMILY_EXPLICIT});

    /* Without tangents the Jacobian also serves to judge equilibria. */
    const bool implicit = needs_jacobian(method) || method->rosenbrock;
    if (!jacobian_fits(scheme->variables, scheme->tangents) || (!implicit && scheme->tangents))
        return;
    const Formula formula = formula_new(builder->arena, builder->graph, slope, width);
    Node *jacobian = NEW(builder->arena, Node, width * columns);
    derivative_jacobian(jacobian, &formula, scheme->stage_slot, columns);
    /* A switching method may never need it, so it is compiled only while that is cheap. */
    enum { CHEAP_ENTRIES = 64 };
    const bool hot = needs_jacobian(method) || (implicit && width * columns <= CHEAP_ENTRIES);
    scheme->jacobian = kernels_add(
        builder->kernels,
        (KernelSpec){.outputs = jacobian, .output_count = width * columns, .seldom = !hot});
}

fg_status scheme_check(const Model *model, const Method *method, size_t tangents,
                       Diagnostic *diagnostic) {
    const size_t n = model->variables.count;
    if (n * tangents > MOST_MATRIX_ENTRIES)
        return REFUSE(diagnostic,
                      "%zu tangent vectors of %zu variables are too many: the limit is %d entries",
                      tangents, n, MOST_MATRIX_ENTRIES);
    if (method && needs_jacobian(method) && !jacobian_fits(n, tangents))
        return REFUSE(diagnostic,
                      "--solver %s: the Jacobian of %zu variables and %zu tangent vectors has over "
                      "%d entries; choose an explicit solver",
                      method->name, n, tangents, MOST_MATRIX_ENTRIES);
    return FG_OK;
}

void scheme_build(Scheme *scheme, KernelSet *kernels, const Model *model, SolverChoice choice,
                  size_t tangents, size_t clock_slot) {
    const size_t n = model->variables.count;
    *scheme = (Scheme){.choice = choice,
                       .variables = n,
                       .tangents = tangents,
                       .width = n * (1 + tangents),
                       .time_slot = model_time_slot(model),
                       .clock_slot = clock_slot};
    Builder builder = {arena_child(graph_arena(model->graph)), model->graph, scheme, kernels, {0}};
    builder.rules = rules_with_tangents(&builder, model);
    if (choice.method) {
        if (choice.method->family == FAMILY_EXPLICIT)
            add_runge_kutta_step(&builder, choice.method->tableau);
        add_slope_kernels(&builder);
    } else {
        add_map_step(&builder);
    }
    arena_free(builder.arena);
}

double scheme_step_cost(const Scheme *scheme) {
    if (scheme->step)
        return (double)kernel_cost(scheme->step) + 1;
    const Tableau *tableau = scheme->choice.method->tableau;
    return (double)(kernel_cost(scheme->slope) * (tableau ? tableau->stages : ROSENBROCK_STAGES));
}
