/* Kernels: straight-line programs that work on a block of lanes, run either by the interpreter or
 * as compiled vector code, with the same bits. */
#pragma once

#include "base/lanes.h"
#include "base/reporter.h"
#include "model/taylor_rules.h"

typedef enum { ENGINE_AUTO, ENGINE_COMPILED, ENGINE_INTERPRETED } Engine;

static inline const char *engine_name(Engine engine) {
    return engine == ENGINE_COMPILED ? "compiled" : "interpreted";
}

typedef struct {
    size_t slot;
    Node value;
} Assignment;

/* One step computes the outputs from the frame, then makes all the assignments at once. */
typedef struct {
    const Assignment *assignments;
    size_t assignment_count;
    const Node *outputs;
    size_t output_count;
    bool seldom;               /* run too rarely to be worth compiling */
    bool unguarded;            /* overflow and 0/0 are left for the caller to notice */
    const TaylorRules *taylor; /* which the outputs belong to (see kernel_expand); or NULL */
} KernelSpec;

/* A vector costs the same however few of its lanes are used, and the interpreter spends as much
 * again on reading each instruction. */
enum { FEWEST_PAID_LANES = 4 * WIDEST_VECTOR };

typedef struct Kernel Kernel;

/* The kernels of one job. They share a frame, in which row i is the graph's input slot i. */
typedef struct KernelSet KernelSet;

KernelSet *kernels_new(Arena *arena, Graph *graph, size_t slot_count);

/* Adds slots to the frame, and returns the first. */
size_t kernels_add_slots(KernelSet *set, size_t count);

const Kernel *kernels_add(KernelSet *set, KernelSpec spec);

/* The operations in one step. */
size_t kernel_cost(const Kernel *kernel);

/* Makes the kernels ready to run, and returns the engine that will run them. `operations` is a
 * guess at the whole job's work, by which ENGINE_AUTO chooses. If compiling fails, this warns and
 * the interpreter takes over. */
Engine kernels_build(KernelSet *set, Engine wanted, double operations, const Reporter *reporter);

/* For built kernels that are interpreted, and that one thread at a time will run: compiles them
 * once interpreting has cost more than that would, and then updates the name in `engine`. */
void kernels_defer_compiling(KernelSet *set, const char **engine);

/* A frame for one thread. The kernels must have been built. */
Row *kernels_frame(const KernelSet *set, Arena *arena);

/* Takes `steps` steps. Step s writes output i to outputs[s * output_count + i]. Lanes beyond
 * `lanes` may or may not move. */
void kernel_run(const Kernel *kernel, Row *frame, Row *outputs, size_t steps, size_t lanes);

/* The same for the lanes from `first` to `end` - 1. Lanes on either side may move too. */
void kernel_run_between(const Kernel *kernel, Row *frame, Row *outputs, size_t steps, size_t first,
                        size_t end);

/* The work per unit of time hardly depends on the order between 12 and 20, at any tolerance from
 * 1e-6 to round-off. */
enum { TAYLOR_ORDER = 16 };

/* Coefficients 1 to TAYLOR_ORDER of one row, in one vector of lanes. */
typedef struct {
    _Alignas(VECTOR_ALIGNMENT) double terms[TAYLOR_ORDER][WIDEST_VECTOR];
} TaylorSeries;

/* Runs a kernel of TaylorRules on whole vectors of lanes. It writes the series of every row for the
 * first vector, then for the next. */
void kernel_expand(const Kernel *kernel, Row *frame, TaylorSeries *series, size_t first,
                   size_t end);
