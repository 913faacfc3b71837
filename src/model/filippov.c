#include "model/filippov.h"

#include "model/algebra.h"
#include "model/derivative.h"

/* Eliminating more couplings than this makes the rules too long. Beyond it, coupled switches may
 * slide only one at a time. */
enum { MAX_COUPLINGS = 128 };

static Node gated(Graph *g, Node flag, Node value) {
    return value ? graph_op3(g, OP_SELECT, flag, value, graph_constant(g, 0)) : NO_NODE;
}

static void find_sliders(Filippov *filippov, Arena *arena) {
    const Switching *switching = filippov->switching;
    const Model *model = switching->model;
    const size_t n = model->variables.count, state_slot = model_state_slot(model);
    for (size_t k = 0; k < switching->switches.count; k++) {
        const Switch *own = &switching->switches.items[k];
        Arena *scratch = arena_child(arena);
        const Formula level = formula_new(scratch, model->graph, &own->level, 1);
        Node *jump = NEW(arena, Node, n), across = NO_NODE;
        if (own->jumps && formula_reads(&level, state_slot, n)) {
            switch_jump(jump, switching, k);
            derivative_along(&across, &level, state_slot, jump, n);
        }
        const size_t flag_slot = switching->mode_slot + k * switching->slot_stride + 1;
        if (across)
            PUSH(arena, filippov->sliders,
                 (Slider){k, graph_input(model->graph, flag_slot), .jump = jump});
        arena_free(scratch);
    }
}

/* Fills in N_j . D_k, and notes the pairs that may not slide together. */
static void couple(Filippov *filippov, Arena *arena) {
    const Switching *switching = filippov->switching;
    const Model *model = switching->model;
    Graph *g = model->graph;
    const size_t n = model->variables.count, count = filippov->sliders.count;
    const Slider *sliders = filippov->sliders.items;
    Node *columns = NEW(arena, Node, count * count);
    size_t couplings = 0;
    for (size_t k = 0; k < count; k++) {
        derivative_along(columns + k * count, &filippov->levels, model_state_slot(model),
                         sliders[k].jump, n);
        for (size_t j = 0; j < count; j++)
            couplings += j != k && columns[k * count + j];
    }
    for (size_t k = 0; k < count; k++) {
        const Formula jump = formula_new(arena, g, sliders[k].jump, n);
        for (size_t j = 0; j < count; j++) {
            const Node entry = columns[k * count + j];
            const size_t mode_slot =
                switching->mode_slot + sliders[j].index * switching->slot_stride;
            const bool clashes = j != k && ((entry && couplings > MAX_COUPLINGS) ||
                                            formula_reads(&jump, mode_slot, 1));
            if (clashes)
                filippov->is_ambiguous = algebra_multiply_add(g, sliders[j].flag, sliders[k].flag,
                                                              filippov->is_ambiguous);
            else if (j == k)
                filippov->factors[j * count + k] =
                    graph_op3(g, OP_SELECT, sliders[k].flag, entry, graph_constant(g, 1));
            else if (entry)
                filippov->factors[j * count + k] =
                    gated(g, algebra_multiply(g, sliders[j].flag, sliders[k].flag), entry);
        }
    }
}

/* a - b c */
static Node reduced(Graph *g, Node a, Node b, Node c) {
    return algebra_multiply_add(g, algebra_negate(g, b), c, a);
}

/* Gaussian elimination. Sliding attracts, so the pivots are not 0 and need no exchange. */
static void factorise(Graph *g, Node *a, size_t count) {
    for (size_t k = 0; k < count; k++)
        for (size_t j = k + 1; j < count; j++) {
            const Node factor = a[j * count + k] =
                algebra_divide(g, a[j * count + k], a[k * count + k]);
            for (size_t i = k + 1; factor && i < count; i++)
                a[j * count + i] = reduced(g, a[j * count + i], factor, a[k * count + i]);
        }
}

/* Gives the weights, and adds their jumps to the vector. */
static Node *add_jumps(Node *vector, const Filippov *filippov, const Node *excess) {
    const Model *model = filippov->switching->model;
    Graph *g = model->graph;
    const size_t count = filippov->sliders.count;
    const Node *a = filippov->factors;
    Node *weights = NEW(graph_arena(g), Node, count);
    for (size_t j = 0; j < count; j++) {
        weights[j] = gated(g, filippov->sliders.items[j].flag, algebra_negate(g, excess[j]));
        for (size_t k = 0; k < j; k++)
            weights[j] = reduced(g, weights[j], a[j * count + k], weights[k]);
    }
    for (size_t j = count; j-- > 0;) {
        const Slider *slider = &filippov->sliders.items[j];
        for (size_t k = j + 1; k < count; k++)
            weights[j] = reduced(g, weights[j], a[j * count + k], weights[k]);
        const Node pivot = a[j * count + j]; /* 0 where another switch has taken the jump away */
        weights[j] = gated(g, pivot, algebra_divide(g, weights[j], pivot));
        for (size_t i = 0; i < model->variables.count; i++)
            vector[i] = algebra_add(
                g, vector[i],
                gated(g, slider->flag, algebra_multiply(g, weights[j], slider->jump[i])));
    }
    return weights;
}

void filippov_correct(Node *vector, const Filippov *filippov, const Node *excess) {
    add_jumps(vector, filippov, excess);
}

Filippov filippov_new(Arena *arena, const Switching *switching) {
    const Model *model = switching->model;
    Graph *g = model->graph;
    const size_t n = model->variables.count;
    Filippov filippov = {.switching = switching};
    find_sliders(&filippov, arena);
    const size_t count = filippov.sliders.count;
    Node *nodes = NEW(arena, Node, count), *own = NEW(arena, Node, count),
         *flow = NEW(arena, Node, 1 + n);
    for (size_t k = 0; k < count; k++)
        nodes[k] = switching->switches.items[filippov.sliders.items[k].index].level;
    filippov.levels = formula_new(arena, g, nodes, count);
    filippov.factors = NEW(arena, Node, count * count);
    couple(&filippov, arena);
    for (size_t k = 0; k < count; k++)
        own[k] = filippov.factors[k * (count + 1)];
    factorise(g, filippov.factors, count);

    flow[0] = graph_constant(g, 1);
    for (size_t i = 0; i < n; i++)
        flow[1 + i] = switching->rules[i];
    derivative_along(nodes, &filippov.levels, model_time_slot(model), flow, 1 + n);
    filippov.rules = flow + 1;
    const Node *weights = add_jumps(filippov.rules, &filippov, nodes);
    /* The level's rate would be -w N.D below the switch, and (1 - w) N.D above it. With no jump
     * it is the same on both sides. */
    for (size_t k = 0; k < count; k++) {
        const Node balanced = algebra_negate(g, algebra_multiply(g, weights[k], own[k]));
        const Node below = graph_op3(g, OP_SELECT, own[k], algebra_or_zero(g, balanced),
                                     algebra_or_zero(g, nodes[k]));
        filippov.sliders.items[k].push[0] = below;
        filippov.sliders.items[k].push[1] = algebra_negate(g, algebra_add(g, below, own[k]));
    }
    return filippov;
}
