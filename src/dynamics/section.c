#include "dynamics/section.h"

#include "model/algebra.h"
#include "model/derivative.h"
#include "model/respell.h"

static bool reads_only_angles(const Model *model, const Formula *formula) {
    for (size_t i = 0; i < model->variables.count; i++)
        if (!model->variables.items[i].angle_period &&
            formula_reads(formula, model_state_slot(model) + i, 1))
            return false;
    return true;
}

/* The period of an angle that stands alone in the difference, as in theta = 1; or NO_NODE. Beside
 * other variables, as in x = v, an inferred angle is a number like them. */
static Node angle_period_in(const Model *model, Node difference) {
    Graph *graph = model->graph;
    const Node one = graph_constant(graph, 1);
    const Formula formula = formula_new(graph_arena(graph), graph, &difference, 1);
    const bool is_angular = reads_only_angles(model, &formula);
    for (size_t i = 0; i < model->variables.count; i++) {
        Node slope = NO_NODE;
        if (model->variables.items[i].angle_period &&
            (is_angular || !model->variables.items[i].is_inferred_angle))
            derivative_along(&slope, &formula, model_state_slot(model) + i, &one, 1);
        if (slope == one || slope == algebra_negate(graph, one))
            return model->variables.items[i].angle_period;
    }
    return NO_NODE;
}

/* mod(a, b) = c is a section in the angle a, which is never met if c is not between 0 and b. */
static void section_outputs(Node *outputs, const Model *model, const Sampling *sampling) {
    Graph *graph = model->graph;
    Node angle;
    const Node modulus = respell_modulus(&angle, graph, sampling->left), value = sampling->right;
    const Node difference = graph_op2(graph, OP_SUB, modulus ? angle : sampling->left, value);
    const Node period =
        modulus ? graph_op1(graph, OP_ABS, modulus) : angle_period_in(model, difference);
    outputs[SECTION_FUNCTION] = difference;
    outputs[SECTION_ORIENTATION] = graph_constant(graph, 1);
    outputs[SECTION_LEFT] = sampling->left;
    if (!period)
        return;
    /* sin(pi d / period) is 0 once on every turn */
    const Node phase =
        algebra_divide(graph, algebra_multiply(graph, graph_pi(graph), difference), period);
    outputs[SECTION_FUNCTION] = graph_call(graph, ELEMENTARY_SIN, phase, NO_NODE);
    outputs[SECTION_ORIENTATION] = graph_call(graph, ELEMENTARY_COS, phase, NO_NODE);
    if (!modulus)
        return;
    const Node inside = graph_op2(graph, OP_MUL, value, graph_op2(graph, OP_SUB, modulus, value));
    outputs[SECTION_FUNCTION] =
        graph_op3(graph, OP_SELECT, graph_op2(graph, OP_LESS, inside, graph_constant(graph, 0)),
                  graph_constant(graph, 1), outputs[SECTION_FUNCTION]);
}

Node section_function(const Model *model, const Sampling *sampling) {
    Node outputs[SECTION_OUTPUTS];
    section_outputs(outputs, model, sampling);
    return outputs[SECTION_FUNCTION];
}

const Kernel *section_kernel(KernelSet *kernels, const Model *model, const Sampling *sampling,
                             const Scheme *scheme) {
    Graph *graph = model->graph;
    Arena *arena = graph_arena(graph);
    Node outputs[SECTION_OUTPUTS];
    section_outputs(outputs, model, sampling);
    Node *stage = NEW(arena, Node, 1 + scheme->variables);
    for (size_t i = 0; i <= scheme->variables; i++)
        stage[i] = graph_input(graph, scheme->stage_slot + i);
    const Formula formula = formula_new(arena, graph, outputs, SECTION_OUTPUTS);
    formula_substitute(outputs, &formula, scheme->time_slot, stage, 1 + scheme->variables);
    return kernels_add(kernels, (KernelSpec){.outputs = outputs, .output_count = SECTION_OUTPUTS});
}
