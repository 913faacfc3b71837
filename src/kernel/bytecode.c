#include "kernel/bytecode.h"

#include "base/cancel.h"

#define FOREVER SIZE_MAX

typedef struct {
    Arena *arena;
    const Program *program;
    const Recipe *recipes;
    Bytecode code;
    uint32_t *rows;     /* where each step's value is */
    size_t *last_use;   /* the last step that reads each step's value */
    size_t *slot_reads; /* the same for each slot's old value */
    size_t *assigns;    /* 1 + an assignment that takes each step's value, or 0 */
    LIST(uint32_t) free_rows;
} Lowering;

static bool is_computed(const Operation *step) {
    return op_arity(step->op) > 0;
}

static void find_uses(Lowering *lowering) {
    const Program *program = lowering->program;
    const Formula *formula = &program->formula;
    for (size_t i = 0; i < formula->length; i++)
        for (size_t j = 0; lowering->recipes[i].needed && j < MAX_OPERANDS; j++) {
            const size_t operand = lowering->recipes[i].operands[j];
            if (operand != NO_OPERAND)
                lowering->last_use[operand] = program->varies[operand] ? i : FOREVER;
        }
    for (size_t i = 0; i < formula->root_count; i++) {
        lowering->last_use[formula->roots[i]] = FOREVER;
        if (i < program->assignment_count)
            lowering->assigns[formula->roots[i]] = i + 1;
    }
    for (size_t i = 0; i < formula->length; i++)
        if (formula->steps[i].op == OP_INPUT)
            lowering->slot_reads[formula->steps[i].index] = lowering->last_use[i];
}

static uint32_t new_row(Lowering *lowering) {
    return (uint32_t)lowering->code.row_count++;
}

/* A new value goes straight to its slot if nothing reads the old one later. */
static uint32_t choose_row(Lowering *lowering, size_t step) {
    if (!lowering->program->varies[step])
        return new_row(lowering);
    if (lowering->assigns[step]) {
        const size_t slot = lowering->program->assigned_slots[lowering->assigns[step] - 1];
        if (lowering->slot_reads[slot] <= step)
            return (uint32_t)slot;
    }
    return lowering->free_rows.count ? lowering->free_rows.items[--lowering->free_rows.count]
                                     : new_row(lowering);
}

static void lower_step(Lowering *lowering, size_t i) {
    const Operation *steps = lowering->program->formula.steps;
    const Recipe *recipe = &lowering->recipes[i];
    Instruction instruction = {.code = recipe->code, .function = (uint16_t)steps[i].index};
    for (size_t j = 0; j < MAX_OPERANDS; j++) {
        const size_t operand = recipe->operands[j];
        if (operand == NO_OPERAND)
            continue;
        instruction.operands[j] = lowering->rows[operand] * LANES;
        if (is_computed(&steps[operand]) && lowering->last_use[operand] == i) {
            lowering->last_use[operand] = FOREVER;
            PUSH(lowering->arena, lowering->free_rows, lowering->rows[operand]);
        }
    }
    lowering->rows[i] = choose_row(lowering, i);
    instruction.target = lowering->rows[i] * LANES;
    InstructionList *list =
        lowering->program->varies[i] ? &lowering->code.each_step : &lowering->code.once;
    PUSH(lowering->arena, *list, instruction);
}

static void add_move(Lowering *lowering, uint16_t code, size_t target, uint32_t source) {
    PUSH(lowering->arena, lowering->code.each_step,
         (Instruction){
             .code = code, .target = (uint32_t)target * LANES, .operands = {source * LANES}});
}

static void lower_roots(Lowering *lowering) {
    const Program *program = lowering->program;
    const size_t *roots = program->formula.roots;
    for (size_t i = 0; i < program->output_count; i++)
        add_move(lowering, CODE_OUTPUT, i, lowering->rows[roots[program->assignment_count + i]]);
    /* The old value of one slot that goes to another is set aside, as assignments are at once. */
    uint32_t *sources = NEW(lowering->arena, uint32_t, program->assignment_count);
    for (size_t i = 0; i < program->assignment_count; i++) {
        sources[i] = lowering->rows[roots[i]];
        if (program->formula.steps[roots[i]].op == OP_INPUT) {
            sources[i] = new_row(lowering);
            add_move(lowering, CODE_COPY, sources[i], lowering->rows[roots[i]]);
        }
    }
    for (size_t i = 0; i < program->assignment_count; i++)
        if (sources[i] != program->assigned_slots[i])
            add_move(lowering, CODE_COPY, program->assigned_slots[i], sources[i]);
}

Bytecode bytecode_new(Arena *arena, const Program *program, RowMap map) {
    const Formula *formula = &program->formula;
    Lowering lowering = {
        .arena = arena,
        .program = program,
        .recipes = pairing_find(arena, program),
        .code = {.output_count = program->output_count, .row_count = map.first_temporary},
        .rows = NEW(arena, uint32_t, formula->length),
        .last_use = NEW(arena, size_t, formula->length),
        .slot_reads = NEW(arena, size_t, map.first_temporary),
        .assigns = NEW(arena, size_t, formula->length)};
    find_uses(&lowering);
    for (size_t i = 0; i < formula->length; i++) {
        const Operation *step = &formula->steps[i];
        cancel_point(sizeof(Instruction));
        if (lowering.recipes[i].needed)
            lower_step(&lowering, i);
        else if (!is_computed(step))
            lowering.rows[i] =
                step->op == OP_INPUT ? step->index : map.constant_rows[formula->nodes[i]];
    }
    lower_roots(&lowering);
    return lowering.code;
}

void bytecode_pack(Bytecode *code) {
    InstructionList *lists[] = {&code->once, &code->each_step};
    for (size_t k = 0; k < COUNT_OF(lists); k++)
        for (size_t i = 0; i < lists[k]->count; i++) {
            lists[k]->items[i].target /= LANES / WIDEST_VECTOR;
            for (size_t j = 0; j < MAX_OPERANDS; j++)
                lists[k]->items[i].operands[j] /= LANES / WIDEST_VECTOR;
        }
}
