/* A program lowered to instructions on the rows of a frame, for the interpreter. */
#pragma once

#include "kernel/program.h"

/* Instructions beyond the graph's own operations. */
enum { CODE_COPY = OP_SELECT + 1, CODE_OUTPUT };

typedef struct {
    uint16_t code, function;
    uint32_t target, a, b, c; /* rows of the frame; CODE_OUTPUT's target counts outputs */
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
