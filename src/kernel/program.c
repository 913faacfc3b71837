#include "kernel/program.h"

/* Finishes each root before starting on the next, which keeps few values alive at once: a tangent
 * vector goes through all its stages before the next one begins. */
static void order_depth_first(Formula *formula, Arena *arena) {
    const size_t length = formula->length;
    Operation *steps = NEW(arena, Operation, length);
    Node *nodes = NEW(arena, Node, length), *stack = NEW(arena, Node, length);
    Node *places = NEW(arena, Node, length); /* 1 + a step's new position, or 0 */
    Node placed = 0;
    for (size_t root = 0; root < formula->root_count; root++) {
        size_t depth = 0;
        if (!places[formula->roots[root]])
            stack[depth++] = (Node)formula->roots[root];
        while (depth > 0) {
            const Node top = stack[depth - 1];
            Operation step = formula->steps[top];
            size_t next = 3;
            for (size_t j = 0; j < op_arity(step.op); j++)
                if (!places[step.args[j]] && (next == 3 || step.args[j] < step.args[next]))
                    next = j;
            if (next < 3) {
                stack[depth++] = step.args[next];
                continue;
            }
            for (size_t j = 0; j < op_arity(step.op); j++)
                step.args[j] = places[step.args[j]] - 1;
            steps[placed] = step;
            nodes[placed] = formula->nodes[top];
            places[top] = ++placed;
            depth--;
        }
        formula->roots[root] = places[formula->roots[root]] - 1;
    }
    formula->steps = steps;
    formula->nodes = nodes;
}

static void mark_varying(Program *program, Arena *arena) {
    size_t slot_limit = 0;
    for (size_t i = 0; i < program->assignment_count; i++)
        slot_limit = size_max(slot_limit, program->assigned_slots[i] + 1);
    bool *assigned = NEW(arena, bool, slot_limit);
    for (size_t i = 0; i < program->assignment_count; i++)
        assigned[program->assigned_slots[i]] = true;

    program->varies = NEW(arena, bool, program->formula.length);
    for (size_t i = 0; i < program->formula.length; i++) {
        const Operation *step = &program->formula.steps[i];
        /* A kernel that assigns nothing is run one step at a time, so there is nothing to hoist. */
        if (step->op == OP_INPUT)
            program->varies[i] =
                slot_limit == 0 || (step->index < slot_limit && assigned[step->index]);
        for (size_t j = 0; j < op_arity(step->op); j++)
            program->varies[i] |= program->varies[step->args[j]];
        program->cost += program->varies[i] && step->op != OP_INPUT;
    }
}

Program program_new(Arena *arena, Graph *graph, KernelSpec spec) {
    Program program = {.assignment_count = spec.assignment_count,
                       .output_count = spec.output_count,
                       .assigned_slots = NEW(arena, size_t, spec.assignment_count)};
    const size_t root_count = spec.assignment_count + spec.output_count;
    Node *roots = NEW(arena, Node, root_count);
    for (size_t i = 0; i < spec.assignment_count; i++) {
        program.assigned_slots[i] = spec.assignments[i].slot;
        roots[i] = spec.assignments[i].value;
    }
    for (size_t i = 0; i < spec.output_count; i++)
        roots[spec.assignment_count + i] = spec.outputs[i];
    program.formula = formula_new(arena, graph, roots, root_count);

    order_depth_first(&program.formula, arena);
    mark_varying(&program, arena);
    return program;
}
