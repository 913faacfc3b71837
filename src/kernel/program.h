/* A kernel's operations in order, with those that never change between steps marked. */
#pragma once

#include "kernel/kernel.h"
#include "model/formula.h"

typedef struct {
    Formula formula; /* its roots are the assigned values, then the outputs */
    size_t assignment_count, output_count;
    bool repeats; /* false if it assigns at most an alarm, and so is run one step at a time */
    size_t *assigned_slots;
    bool *varies; /* for each step of the formula: whether it reads an assigned slot */
    size_t cost;  /* operations that each run repeats */
} Program;

/* The formula whose roots are the assigned values, then the outputs. */
Formula program_formula(Arena *arena, Graph *graph, KernelSpec spec);

Program program_new(Arena *arena, Graph *graph, KernelSpec spec);

/* The same with one more assignment, of a guard's alarm. */
Program program_with_alarm(Arena *arena, Graph *graph, KernelSpec spec, Assignment alarm);
