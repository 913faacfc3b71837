#include "model/turns.h"

#include "model/algebra.h"
#include "model/monomial.h"
#include "model/multiples.h"
#include "model/periodicity.h"
#include "model/query.h"

static Node nearest_whole(Graph *g, Node a) {
    return graph_op1(g, OP_FLOOR, graph_op2(g, OP_ADD, a, graph_constant(g, 0.5)));
}

/* All but the first few operations read parameters only, and leave the loop. */
static Node excess_turns(const Model *model, size_t variable, Node next) {
    Graph *g = model->graph;
    const Node period = model->variables.items[variable].angle_period;
    const Node per_turn = monomial_quotient(g, graph_constant(g, 1), period);
    const Node size = graph_op1(g, OP_ABS, period);
    const Node start = graph_op1(g, OP_ABS, graph_input(g, model_initial_slot(model) + variable));
    const Node far = algebra_multiply(g, graph_constant(g, LONG_SPIN), size);
    const Node limit = algebra_multiply_add(
        g, graph_constant(g, model->free_turns), size,
        graph_op3(g, OP_SELECT, graph_op2(g, OP_LESS, start, far), start, far));
    return graph_op2(g, OP_MUL, graph_op2(g, OP_LESS, limit, graph_op1(g, OP_ABS, next)),
                     nearest_whole(g, algebra_multiply(g, per_turn, next)));
}

void turns_reduce_step(Node *next, Node *turns, const Model *model, size_t turn_slot) {
    Graph *g = model->graph;
    for (size_t i = 0; i < model->variables.count; i++) {
        const Variable *variable = &model->variables.items[i];
        turns[i] = NO_NODE;
        if (!variable->is_reduced)
            continue;
        const Node excess = excess_turns(model, i, next[i]);
        next[i] =
            algebra_multiply_add(g, algebra_negate(g, variable->angle_period), excess, next[i]);
        if (!model->counts_turns)
            continue;
        turns[i] = excess;
        for (size_t k = 0; k < variable->windings.count; k++) {
            const Winding winding = variable->windings.items[k];
            turns[i] = algebra_multiply_add(g, nearest_whole(g, winding.multiple),
                                            graph_input(g, turn_slot + winding.variable), turns[i]);
        }
    }
}

bool *turns_read_by(Arena *arena, const Model *model, const Grid *grid, Node node, double turns) {
    Graph *g = model->graph;
    const Periodicity found = periodicity_of(arena, model, formula_new(arena, g, &node, 1));
    const ParameterSpace space = parameter_space(arena, model, grid);
    bool *reads = found.is_aperiodic + 1;
    for (size_t k = 0; k < found.waves.count; k++) {
        const Wave wave = found.waves.items[k];
        if (wave.coordinate == TIME_COORDINATE)
            continue;
        const Node period = model->variables.items[wave.coordinate - 1].angle_period;
        reads[wave.coordinate - 1] |=
            !is_multiple(&space, monomial_scaled(g, period, turns), wave.period);
    }
    for (size_t i = 0; i < model->variables.count; i++)
        reads[i] = model->variables.items[i].is_reduced &&
                   (reads[i] || linear_slope(periodicity_root(&found, 0), 1 + i));
    return reads;
}

Node turns_restored(const Model *model, const Grid *grid, Node node, size_t turn_slot) {
    if (!model_reduces_angles(model))
        return node;
    Graph *g = model->graph;
    Arena *arena = arena_child(graph_arena(g));
    const size_t n = model->variables.count;
    const bool *reads = turns_read_by(arena, model, grid, node, 1);
    Node *values = NEW(arena, Node, n);
    for (size_t i = 0; i < n; i++)
        if (reads[i])
            values[i] = graph_op3(g, OP_FMA, model->variables.items[i].angle_period,
                                  graph_input(g, turn_slot + i),
                                  graph_input(g, model_state_slot(model) + i));
    const Formula formula = formula_new(arena, g, &node, 1);
    formula_substitute(&node, &formula, model_state_slot(model), values, n);
    arena_free(arena);
    return node;
}

void turns_count_for(Model *model, const Grid *grid, Node node) {
    model->counts_turns = model->counts_turns ||
                          turns_restored(model, grid, node, model_interval_slot(model) + 1) != node;
}

Node turns_wrapped(const Model *model, size_t variable, Node from) {
    Graph *g = model->graph;
    const Node angle = graph_input(g, model_state_slot(model) + variable);
    const Node period = model->variables.items[variable].angle_period;
    const Node turns =
        graph_op1(g, OP_FLOOR, graph_op2(g, OP_DIV, graph_op2(g, OP_SUB, angle, from), period));
    return graph_op2(g, OP_SUB, angle, graph_op2(g, OP_MUL, period, turns));
}
