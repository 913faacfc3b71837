/* Watches a kernel for lanes in which doubles may have failed, and takes their step again on the
 * slow path. The watching is ordinary operations, added to the kernel, that make an alarm row NaN
 * or infinite. So both engines send the same lanes there. */
#pragma once

#include "kernel/program.h"

typedef struct Guard Guard;

/* NULL if nothing in the kernel can fail. Otherwise it takes slots from `slot_count`, and gives the
 * assignment that the kernel must also make. */
Guard *guard_new(Assignment *alarm, Arena *arena, Graph *graph, KernelSpec spec,
                 size_t *slot_count);

/* A node that is infinite beside a removable singularity of the formula, and else 0. It is NO_NODE
 * if the formula has none. */
Node guard_window_alarm(Arena *scratch, const Formula *formula);

/* The rows in which the guard works. The guards of a frame share them, and they start as 0. */
size_t guard_row_count(const Guard *guard);

/* A call of kernel_run_between. */
typedef struct {
    Row *frame, *outputs;
    size_t steps, first, end;
} KernelRun;

/* Makes the run through `plain`, which makes one without the guard. */
void guard_run(const Guard *guard, Row *rows, KernelRun run, const Kernel *kernel,
               void (*plain)(const Kernel *kernel, KernelRun run));
