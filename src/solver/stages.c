#include "solver/stages.h"

#include "model/algebra.h"

/* The sum is taken as (h w) * sum (w_j / w) k_j, with w its first weight. That saves a product, and
 * rounds only once at the size of the state. */
Node *stages_combine(const Stages *stages, const Node *base, const double *weights, size_t count) {
    Graph *g = stages->rules->graph;
    const size_t width = stages->rules->root_count;
    Node *sums = NEW(stages->arena, Node, width);
    double leading = 0;
    for (size_t j = 0; j < count; j++) {
        leading = leading == 0 ? weights[j] : leading;
        for (size_t i = 0; weights[j] != 0 && i < width; i++)
            sums[i] = algebra_multiply_add(g, graph_constant(g, weights[j] / leading),
                                           stages->slopes[j * width + i], sums[i]);
    }
    const Node scale = algebra_multiply(g, stages->step, graph_constant(g, leading));
    for (size_t i = 0; i < width; i++)
        sums[i] = algebra_multiply_add(g, scale, sums[i], base ? base[i] : NO_NODE);
    return sums;
}

void stages_evaluate(const Stages *stages, size_t first, size_t last) {
    Graph *g = stages->rules->graph;
    const size_t width = stages->rules->root_count;
    Node *point = NEW(stages->arena, Node, 1 + width);
    for (size_t stage = first; stage < last; stage++) {
        const double fraction = stages->tableau->c[stage];
        const Node *state =
            stages_combine(stages, stages->start + 1, stages->tableau->a[stage], stage);
        point[0] = algebra_multiply_add(g, fraction == 0 ? NO_NODE : graph_constant(g, fraction),
                                        stages->step, stages->start[0]);
        for (size_t i = 0; i < width; i++)
            point[1 + i] = state[i];
        formula_substitute(stages->slopes + stage * width, stages->rules, stages->time_slot, point,
                           1 + width);
    }
}
