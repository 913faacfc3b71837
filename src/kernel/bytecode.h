/* A program lowered to instructions on the rows of a frame, for the interpreter. */
#pragma once

#include "kernel/pairing.h"

typedef struct {
    uint16_t code, function;
    /* Where rows begin, in doubles: in the frame, or for CODE_OUTPUT's target in the outputs. */
    uint32_t target, operands[MAX_OPERANDS];
} Instruction;

typedef LIST(Instruction) InstructionList;

typedef struct {
    InstructionList once, each_step;
    size_t output_count;
    size_t row_count; /* of the frame that it needs */
} Bytecode;

/* Where a program finds the rows that are not slots. */
typedef struct {
    const uint32_t *constant_rows; /* by node */
    size_t first_temporary;
} RowMap;

Bytecode bytecode_new(Arena *arena, const Program *program, RowMap map);

/* Makes the instructions work on a frame and outputs of Packs instead. */
void bytecode_pack(Bytecode *code);

/* The engine that needs no compiler: each instruction works on every lane of a block. */
void interpreter_run(const Bytecode *code, Row *frame, Row *outputs, size_t steps, size_t lanes,
                     size_t vector_width);

void interpreter_run_packed(const InstructionList *list, Pack *frame, Pack *outputs,
                            size_t vector_width);
