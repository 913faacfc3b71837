/* The interpreter's time goes into storing rows and reading them back. So where an arithmetic
 * operation has one user, the two are made one instruction: a head, and a tail that goes on with
 * the head's value h. Each is rounded as it would be alone. */
#pragma once

#include "kernel/program.h"

typedef enum {
    HEAD_ADD,  /* a + b */
    HEAD_SUB,  /* a - b */
    HEAD_MUL,  /* a b */
    HEAD_FMA,  /* a b + c */
    HEAD_FNMA, /* c - a b */
    HEAD_FMS,  /* a b - c */
    HEAD_COUNT
} Head;

typedef enum {
    TAIL_NONE,
    TAIL_ADD,       /* h + d */
    TAIL_SUB,       /* h - d */
    TAIL_FROM,      /* d - h */
    TAIL_MUL,       /* h d */
    TAIL_FMA,       /* h d + e */
    TAIL_FNMA,      /* e - h d */
    TAIL_FMA_ONTO,  /* d e + h */
    TAIL_FNMA_ONTO, /* h - d e */
    TAIL_COUNT
} Tail;

/* An instruction's code is an Op, or one of these. */
enum { CODE_COPY = OP_SELECT + 1, CODE_OUTPUT, CODE_FIRST_PAIR };
#define CODE_OF_PAIR(head, tail) (CODE_FIRST_PAIR + (tail)*HEAD_COUNT + (head))

enum { HEAD_OPERANDS = 3, MAX_OPERANDS = HEAD_OPERANDS + 2 };
#define NO_OPERAND SIZE_MAX

/* How one step of a program is computed. */
typedef struct {
    bool needed; /* false if it has no operands, or has become a part of another */
    uint16_t code;
    size_t operands[MAX_OPERANDS]; /* a to e: earlier steps, or NO_OPERAND */
} Recipe;

/* One for each step. */
const Recipe *pairing_find(Arena *arena, const Program *program);
