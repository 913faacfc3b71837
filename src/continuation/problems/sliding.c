#include "continuation/problems/sliding.h"

#include "model/algebra.h"
#include "model/derivative.h"
#include "model/filippov.h"
#include "model/query.h"
#include "model/sizes.h"

enum { MAX_SLIDERS = 4 }; /* every set of them takes a search of its own */
enum { MODE, FLAG, SLOTS_PER_SWITCH };

/* No round number, so that -k is not an eigenvalue of the sliding motion as well. */
#define RATE_FACTOR 0.7390851332

typedef struct {
    Arena *arena;
    const Filippov *filippov;
    Node *slots; /* what the switches' slots stand for */
    const VariableSize *sizes;
} SlidingSet;

static Node in_modes(const SlidingSet *set, Node node) {
    const Switching *switching = set->filippov->switching;
    Arena *scratch = arena_child(set->arena);
    const Formula formula = formula_new(scratch, switching->model->graph, &node, 1);
    formula_substitute(&node, &formula, switching->mode_slot, set->slots,
                       SLOTS_PER_SWITCH * switching->switches.count);
    arena_free(scratch);
    return node;
}

/* A switch that slides is in the mode below its nearest edge. The others follow their levels. */
static void choose_modes(const SlidingSet *set, unsigned members) {
    const Switching *switching = set->filippov->switching;
    Graph *g = switching->model->graph;
    const Node zero = graph_constant(g, 0), one = graph_constant(g, 1);
    for (size_t i = 0; i < SLOTS_PER_SWITCH * switching->switches.count; i++)
        set->slots[i] = zero;
    for (size_t j = 0; j < set->filippov->sliders.count; j++)
        if (members >> j & 1)
            set->slots[SLOTS_PER_SWITCH * set->filippov->sliders.items[j].index + FLAG] = one;
    for (size_t k = 0; k < switching->switches.count; k++) {
        Node *own = set->slots + SLOTS_PER_SWITCH * k;
        const Node level = in_modes(set, switching->switches.items[k].level);
        const Node half = own[FLAG] == one ? graph_constant(g, 0.5) : NO_NODE;
        if (switching->switches.items[k].is_floor)
            own[MODE] = graph_op1(g, OP_FLOOR, algebra_subtract(g, level, half));
        else if (half)
            own[MODE] = graph_constant(g, -1);
        else
            own[MODE] = graph_op2(g, OP_SUB, graph_op2(g, OP_LESS, zero, level),
                                  graph_op2(g, OP_LESS, level, zero));
    }
}

/* How much a level changes as the variables do by their sizes. */
static Node size_of_level(const SlidingSet *set, Node level) {
    const Model *model = set->filippov->switching->model;
    Graph *g = model->graph;
    const size_t n = model->variables.count;
    const Formula formula = formula_new(set->arena, g, &level, 1);
    Node *normal = NEW(set->arena, Node, n), squares = NO_NODE;
    derivative_jacobian(normal, &formula, model_state_slot(model), n);
    for (size_t i = 0; i < n; i++) {
        const Node term = algebra_multiply(g, graph_constant(g, set->sizes[i].size), normal[i]);
        squares = algebra_multiply_add(g, term, term, squares);
    }
    return graph_op1(g, OP_SQRT, squares);
}

static SlidingFlow flow_of(const SlidingSet *set, unsigned members) {
    const Filippov *filippov = set->filippov;
    const Switching *switching = filippov->switching;
    Graph *g = switching->model->graph;
    const size_t n = switching->model->variables.count;
    SlidingFlow flow = {NEW(set->arena, Node, n), .mean_rules = NEW(set->arena, Node, n)};
    for (size_t i = 0; i < n; i++)
        flow.rules[i] = filippov->rules[i], flow.mean_rules[i] = switching->rules[i];
    Node excess[MAX_SLIDERS] = {NO_NODE};
    for (size_t j = 0; j < filippov->sliders.count; j++) {
        if (!(members >> j & 1))
            continue;
        const Slider *slider = &filippov->sliders.items[j];
        const Switch *own = &switching->switches.items[slider->index];
        const Node edge = own->is_floor ? algebra_add(g, switch_mode(switching, slider->index),
                                                      graph_constant(g, 1))
                                        : NO_NODE;
        const Node pushes = algebra_add(g, slider->push[0], slider->push[1]);
        const Node rate =
            algebra_divide(g, algebra_multiply(g, graph_constant(g, RATE_FACTOR), pushes),
                           size_of_level(set, own->level));
        excess[j] = algebra_multiply(g, rate, algebra_subtract(g, own->level, edge));
        PUSH(set->arena, flow.eigenvalues, in_modes(set, algebra_negate(g, rate)));
        for (size_t side = 0; side < 2; side++)
            PUSH(set->arena, flow.margins,
                 in_modes(set, algebra_divide(g, slider->push[side], pushes)));
        for (size_t i = 0; i < n; i++)
            flow.mean_rules[i] = algebra_multiply_add(g, graph_constant(g, 0.5), slider->jump[i],
                                                      flow.mean_rules[i]);
    }
    filippov_correct(flow.rules, filippov, excess);
    for (size_t i = 0; i < n; i++) {
        flow.rules[i] = in_modes(set, flow.rules[i]);
        flow.mean_rules[i] = in_modes(set, flow.mean_rules[i]);
    }
    return flow;
}

/* The switches at which the rules jump, and whose level depends on the state. */
static size_t count_jumps(Arena *arena, const Switching *switching) {
    const Model *model = switching->model;
    const size_t n = model->variables.count;
    Node *jump = NEW(arena, Node, n);
    size_t count = 0;
    for (size_t k = 0; k < switching->switches.count; k++) {
        const Formula level =
            formula_new(arena, model->graph, &switching->switches.items[k].level, 1);
        bool jumps = false;
        switch_jump(jump, switching, k);
        for (size_t i = 0; i < n; i++)
            jumps |= jump[i] != NO_NODE;
        count += jumps && formula_reads(&level, model_state_slot(model), n);
    }
    return count;
}

SlidingFlows sliding_flows(Arena *arena, const Model *model) {
    if (model->kind == MODEL_MAP)
        return (SlidingFlows){.is_complete = true};
    const Switching switching =
        switches_find(arena, model, model_slot_count(model), SLOTS_PER_SWITCH, true);
    const size_t jumps = count_jumps(arena, &switching);
    if (jumps == 0)
        return (SlidingFlows){.is_complete = true};
    const Filippov filippov = filippov_new(arena, &switching);
    if (filippov.sliders.count > MAX_SLIDERS)
        return (SlidingFlows){.is_complete = false};
    SlidingFlows found = {.is_complete = filippov.sliders.count == jumps};
    const SlidingSet set = {arena, &filippov,
                            NEW(arena, Node, SLOTS_PER_SWITCH * switching.switches.count),
                            model_sizes(arena, model, model_inputs(arena, model))};
    for (unsigned members = (1U << filippov.sliders.count) - 1; members > 0; members--) {
        choose_modes(&set, members);
        if (formula_value(model->graph, in_modes(&set, filippov.is_ambiguous), NULL) != 0)
            found.is_complete = false;
        else
            PUSH(arena, found.flows, flow_of(&set, members));
    }
    return found;
}
