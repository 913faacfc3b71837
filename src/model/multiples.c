#include "model/multiples.h"

#include "model/monomial.h"
#include "model/query.h"

enum {
    MAX_VISITS = 4096,   /* a larger grid is sampled */
    MAX_DENOMINATOR = 32 /* 21/20 is a ratio of harmonics, and 1.41 stands for the root of 2 */
};

#define WHOLE_SLACK 1e-14 /* of a ratio: the round-off of some dozens of operations */
#define MAX_MULTIPLE 1e9  /* beyond it, that slack would let too many ratios pass */

ParameterSpace parameter_space(Arena *arena, const Model *model, const Grid *grid) {
    return (ParameterSpace){model->graph, grid, model_inputs(arena, model)};
}

/* The value of a short expression that reads nothing swept. A Formula would take a pass over the
 * whole graph, and a lattice asks once for each of its variables. */
static bool find_lone_value(double *value, const ParameterSpace *space, Node node, int *budget) {
    const Operation step = graph_operation(space->graph, node);
    double args[3] = {0};
    if (--*budget < 0 || (step.op == OP_INPUT && grid_axis_of(space->grid, step.index)))
        return false;
    for (size_t j = 0; j < op_arity(step.op); j++)
        if (!find_lone_value(&args[j], space, step.args[j], budget))
            return false;
    *value = step.op == OP_INPUT ? space->inputs[step.index]
                                 : operation_apply(&step, args[0], args[1], args[2]);
    return true;
}

/* Shows the node's value at the points of the axes that it reads, until `visit` returns false. */
static void visit_values(const ParameterSpace *space, Node node,
                         bool (*visit)(void *context, double value), void *context) {
    double value;
    if (find_lone_value(&value, space, node, &(int){SHORT_EXPRESSION})) {
        visit(context, value);
        return;
    }
    Arena *arena = arena_child(graph_arena(space->graph));
    const Formula formula = formula_new(arena, space->graph, &node, 1);
    double *scratch = NEW(arena, double, formula.length);
    LIST(const Axis *) axes = {0};
    size_t points = 1;
    for (const Axis *axis = space->grid->axes; axis < space->grid->axes + space->grid->axis_count;
         axis++)
        if (formula_reads(&formula, axis->slot, 1)) {
            PUSH(arena, axes, axis);
            points *= axis->count;
        }
    const size_t visits = size_min(points, MAX_VISITS);
    for (size_t k = 0; k < visits; k++) {
        size_t point = k * (points - 1) / size_max(visits - 1, 1);
        for (size_t i = 0; i < axes.count; point /= axes.items[i++]->count)
            space->inputs[axes.items[i]->slot] =
                axis_value(axes.items[i], point % axes.items[i]->count);
        formula_evaluate(&value, &formula, space->inputs, scratch);
        if (!visit(context, value))
            break;
    }
    arena_free(arena);
}

static bool widen(void *context, double value) {
    double *range = context;
    range[0] = fmin(range[0], value), range[1] = fmax(range[1], value);
    return true;
}

void parameter_space_range(double range[2], const ParameterSpace *space, Node node) {
    range[0] = range[1] = NAN;
    visit_values(space, node, widen, range);
}

static bool is_whole(double value) {
    return fabs(value) <= MAX_MULTIPLE && fabs(value - rint(value)) <= WHOLE_SLACK * fabs(value);
}

/* The denominator starts as -1, and becomes 0 unless all values share one. */
static bool share_denominator(void *context, double value) {
    int *shared = context, own = 1;
    while (own <= MAX_DENOMINATOR && !is_whole(own * value))
        own++;
    *shared = own <= MAX_DENOMINATOR && (*shared < 0 || *shared == own) ? own : 0;
    return *shared > 0;
}

/* Of a / b, or 0. */
static int denominator(const ParameterSpace *space, Node a, Node b) {
    const Node ratio = monomial_quotient(space->graph, a, b);
    int shared = -1;
    if (!ratio)
        return 1;
    visit_values(space, ratio, share_denominator, &shared);
    return shared;
}

bool is_multiple(const ParameterSpace *space, Node a, Node b) {
    return a == b || denominator(space, a, b) == 1;
}

Node common_multiple(const ParameterSpace *space, Node a, Node b) {
    if (!a || a == b)
        return b;
    const int of_a = denominator(space, a, b), of_b = of_a == 1 ? 0 : denominator(space, b, a);
    if (of_a > 0 && (of_b == 0 || of_a <= of_b))
        return of_a == 1 ? a : monomial_scaled(space->graph, a, of_a);
    return monomial_scaled(space->graph, b, of_b);
}
