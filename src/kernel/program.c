#include "kernel/program.h"

static void mark_varying(Program *program, Arena *arena) {
    size_t slot_limit = 0;
    for (size_t i = 0; i < program->assignment_count; i++)
        if (program->assigned_slots[i] >= slot_limit)
            slot_limit = program->assigned_slots[i] + 1;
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
    mark_varying(&program, arena);
    return program;
}
