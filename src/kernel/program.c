#include "kernel/program.h"

#include "model/hazard.h"

/* Finishes each root before starting on the next, which keeps few values alive at once: a tangent
 * vector goes through all its stages before the next one begins. */
static void order_depth_first(Formula *formula, Arena *arena, size_t first_root) {
    const size_t length = formula->length;
    Operation *steps = NEW(arena, Operation, length);
    Node *nodes = NEW(arena, Node, length), *stack = NEW(arena, Node, length);
    Node *places = NEW(arena, Node, length); /* 1 + a step's new position, or 0 */
    Node placed = 0;
    for (size_t k = 0; k < formula->root_count; k++) {
        const size_t root = (first_root + k) % formula->root_count;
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
        if (step->op == OP_INPUT)
            program->varies[i] =
                !program->repeats || (step->index < slot_limit && assigned[step->index]);
        for (size_t j = 0; j < op_arity(step->op); j++)
            program->varies[i] |= program->varies[step->args[j]];
        program->cost += program->varies[i] && step->op != OP_INPUT;
    }
}

static Formula symbolic_formula(Arena *arena, Graph *graph, KernelSpec spec) {
    const size_t root_count = spec.assignment_count + spec.output_count;
    Node *roots = NEW(arena, Node, root_count);
    for (size_t i = 0; i < spec.assignment_count; i++)
        roots[i] = spec.assignments[i].value;
    for (size_t i = 0; i < spec.output_count; i++)
        roots[spec.assignment_count + i] = spec.outputs[i];
    return formula_symbolic(arena, graph, roots, root_count);
}

Formula program_formula(Arena *arena, Graph *graph, KernelSpec spec) {
    Formula formula = symbolic_formula(arena, graph, spec);
    formula.hazards = hazards_find(arena, &formula);
    return formula;
}

static Program build(Arena *arena, Graph *graph, KernelSpec spec, bool repeats, size_t first_root) {
    Program program = {.formula = symbolic_formula(arena, graph, spec),
                       .assignment_count = spec.assignment_count,
                       .output_count = spec.output_count,
                       .repeats = repeats,
                       .assigned_slots = NEW(arena, size_t, spec.assignment_count)};
    for (size_t i = 0; i < spec.assignment_count; i++)
        program.assigned_slots[i] = spec.assignments[i].slot;
    order_depth_first(&program.formula, arena, first_root);
    mark_varying(&program, arena);
    return program;
}

Program program_new(Arena *arena, Graph *graph, KernelSpec spec) {
    return build(arena, graph, spec, spec.assignment_count > 0, 0);
}

/* The alarm is computed last, which leaves the other steps in the order that they would have. */
Program program_with_alarm(Arena *arena, Graph *graph, KernelSpec spec, Assignment alarm) {
    const size_t count = spec.assignment_count;
    Assignment *assignments = NEW(arena, Assignment, 1 + count);
    assignments[0] = alarm;
    for (size_t i = 0; i < count; i++)
        assignments[1 + i] = spec.assignments[i];
    spec.assignments = assignments;
    spec.assignment_count++;
    return build(arena, graph, spec, count > 0, 1);
}
