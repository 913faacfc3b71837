#include "kernel/kernel.h"

#include "kernel/bytecode.h"
#include "kernel/codegen.h"
#include "kernel/guard.h"
#include "kernel/taylor_kernel.h"

#include <assert.h>
#include <dlfcn.h>
#include <stdint.h>
#include <string.h>

/* Beyond this many operations a kernel takes the compiler many seconds, and is interpreted. */
enum { MAX_COMPILED = 4000 };

/* Compiling costs about what the interpreter takes for this many operations on one lane, plus as
 * many again for each forty operations compiled. */
#define OPERATIONS_WORTH_COMPILING 1e8

struct Kernel {
    Program program;
    const Guard *guard; /* or NULL */
    size_t guard_row;   /* the first in the frame that it works in */
    const TaylorRules *taylor;
    size_t taylor_scratch;
    bool seldom;
    Bytecode bytecode;
    CompiledKernel compiled;
    size_t width, lanes_in_flight;
    const VectorFunction *functions;
    KernelSet *set;
};

struct KernelSet {
    Arena *arena;
    Graph *graph;
    size_t slot_count, row_count, width;
    LIST(Kernel *) kernels;
    LIST(double) constants;       /* their rows follow the slots */
    double work_before_compiling; /* 0 unless compiling is deferred */
    const char **engine;
};

KernelSet *kernels_new(Arena *arena, Graph *graph, size_t slot_count) {
    KernelSet *set = NEW(arena, KernelSet, 1);
    *set = (KernelSet){
        .arena = arena, .graph = graph, .slot_count = slot_count, .width = lanes_vector_width()};
    return set;
}

size_t kernels_add_slots(KernelSet *set, size_t count) {
    set->slot_count += count;
    return set->slot_count - count;
}

const Kernel *kernels_add(KernelSet *set, KernelSpec spec) {
    Kernel *kernel = NEW(set->arena, Kernel, 1);
    Assignment alarm = {0};
    if (!spec.unguarded)
        kernel->guard = guard_new(&alarm, set->arena, set->graph, spec, &set->slot_count);
    kernel->taylor = spec.taylor;
    if (spec.taylor)
        kernel->taylor_scratch = kernels_add_slots(set, taylor_kernel_scratch_rows(spec.taylor));
    kernel->program = kernel->guard ? program_with_alarm(set->arena, set->graph, spec, alarm)
                                    : program_new(set->arena, set->graph, spec);
    kernel->seldom = spec.seldom || kernel->program.formula.length > MAX_COMPILED ||
                     spec.output_count > MAX_COMPILED;
    kernel->set = set;
    kernel->width = set->width;
    kernel->lanes_in_flight = set->width * codegen_vectors_in_flight(&kernel->program, set->width);
    kernel->functions = elementary_table(set->width);
    PUSH(set->arena, set->kernels, kernel);
    return kernel;
}

size_t kernel_cost(const Kernel *kernel) {
    return kernel->taylor ? taylor_kernel_cost(kernel->taylor, kernel->program.cost)
                          : kernel->program.cost;
}

static void lower_kernels(KernelSet *set) {
    uint32_t *constant_rows = NEW(set->arena, uint32_t, graph_size(set->graph));
    for (size_t k = 0; k < set->kernels.count; k++) {
        const Formula *formula = &set->kernels.items[k]->program.formula;
        for (size_t i = 0; i < formula->length; i++) {
            const Operation *step = &formula->steps[i];
            if ((step->op != OP_CONSTANT && step->op != OP_PI) || constant_rows[formula->nodes[i]])
                continue;
            constant_rows[formula->nodes[i]] = (uint32_t)(set->slot_count + set->constants.count);
            PUSH(set->arena, set->constants, step->value);
        }
    }
    const RowMap map = {constant_rows, set->slot_count + set->constants.count};
    set->row_count = map.first_temporary;
    for (size_t k = 0; k < set->kernels.count; k++) {
        Kernel *kernel = set->kernels.items[k];
        kernel->bytecode = bytecode_new(set->arena, &kernel->program, map);
        set->row_count = size_max(set->row_count, kernel->bytecode.row_count);
    }
    const size_t guard_row = set->row_count;
    for (size_t k = 0; k < set->kernels.count; k++) {
        Kernel *kernel = set->kernels.items[k];
        kernel->guard_row = guard_row;
        if (kernel->guard)
            set->row_count = size_max(set->row_count, guard_row + guard_row_count(kernel->guard));
    }
}

static const char *kernel_name(const KernelSet *set, size_t index) {
    return string_format(set->arena, "kernel%zu", index);
}

static Engine compile_kernels(KernelSet *set, bool may_compile, const Reporter *reporter) {
    Text source = text_new(set->arena);
    codegen_prelude(&source, set->width);
    for (size_t k = 0; k < set->kernels.count; k++) {
        const Kernel *kernel = set->kernels.items[k];
        if (!kernel->seldom && kernel->taylor)
            taylor_kernel_write(&source, kernel_name(set, k), kernel->taylor, &kernel->program);
        else if (!kernel->seldom)
            codegen_kernel(&source, kernel_name(set, k), &kernel->program, set->width);
    }
    void *library;
    Diagnostic cause;
    const fg_status status =
        compiler_load(&library, set->arena, &source, set->width, may_compile, reporter, &cause);
    if (status != FG_OK && may_compile)
        reporter_warn(reporter,
                      "using the interpreter, which is slower but gives the same results: %s",
                      cause.message);
    if (!library)
        return ENGINE_INTERPRETED;
    for (size_t k = 0; k < set->kernels.count; k++) {
        const void *symbol = dlsym(library, kernel_name(set, k));
        memcpy(&set->kernels.items[k]->compiled, &symbol, sizeof symbol);
    }
    return ENGINE_COMPILED;
}

/* The interpreter's operations that take as long as compiling; 0 if there is nothing to compile. */
static double compiling_cost(const KernelSet *set) {
    size_t length = 0;
    for (size_t k = 0; k < set->kernels.count; k++)
        if (!set->kernels.items[k]->seldom)
            length += set->kernels.items[k]->program.formula.length;
    return length == 0 ? 0 : OPERATIONS_WORTH_COMPILING * (1 + (double)length / 40);
}

Engine kernels_build(KernelSet *set, Engine wanted, double operations, const Reporter *reporter) {
    lower_kernels(set);
    const double cost = compiling_cost(set);
    if (wanted == ENGINE_INTERPRETED || cost == 0)
        return ENGINE_INTERPRETED;
    return compile_kernels(set, wanted == ENGINE_COMPILED || operations > cost, reporter);
}

static void free_arena(void *arena) {
    arena_free(arena);
}

/* Waiting until the work equals the cost at most doubles the time that the better choice would
 * take. The thread that runs the kernels may not hold the job's arena, so the set gets its own. */
void kernels_defer_compiling(KernelSet *set, const char **engine) {
    Arena *own = arena_new();
    if (!own)
        return;
    arena_defer(set->arena, free_arena, own);
    set->arena = own;
    set->work_before_compiling = compiling_cost(set);
    set->engine = engine;
}

static fg_status compile_deferred(void *context) {
    KernelSet *set = context;
    *set->engine = engine_name(compile_kernels(set, true, &(Reporter){0}));
    return FG_OK;
}

/* If compiling fails, the interpreter goes on. */
static void count_work(const Kernel *kernel, size_t steps) {
    KernelSet *set = kernel->set;
    if (set->work_before_compiling <= 0 || kernel->seldom)
        return;
    set->work_before_compiling -= (double)(FEWEST_PAID_LANES * steps * kernel_cost(kernel));
    if (set->work_before_compiling <= 0)
        (void)arena_guard(set->arena, compile_deferred, set, &(Diagnostic){0});
}

Row *kernels_frame(const KernelSet *set, Arena *arena) {
    Row *frame = NEW(arena, Row, set->row_count);
    for (size_t i = 0; i < set->constants.count; i++)
        EACH_LANE(lane, LANES)
            frame[set->slot_count + i][lane] = set->constants.items[i];
    return frame;
}

/* A pass over few vectors takes as long as one over all that fit in flight, so three are run as
 * four and not as two and one. */
static size_t lanes_in_fewest_passes(const Kernel *kernel, size_t lanes) {
    const size_t rest = lanes & (kernel->lanes_in_flight - 1);
    size_t last_pass = rest > 0 ? kernel->width : 0;
    while (last_pass < rest)
        last_pass *= 2;
    return lanes - rest + last_pass;
}

static void run_in_doubles(const Kernel *kernel, KernelRun run) {
    size_t first = run.first - run.first % WIDEST_VECTOR;
    const size_t lanes =
        kernel->compiled ? lanes_in_fewest_passes(kernel, run.end - first) : run.end - first;
    first = first + lanes > LANES ? LANES - lanes : first;
    Row *frame = (Row *)(*run.frame + first);
    Row *outputs = run.outputs ? (Row *)(*run.outputs + first) : NULL;
    if (kernel->compiled)
        kernel->compiled(frame, outputs, run.steps, lanes, kernel->functions);
    else
        interpreter_run(&kernel->bytecode, frame, outputs, run.steps, lanes, kernel->width);
}

void kernel_run_between(const Kernel *kernel, Row *frame, Row *outputs, size_t steps, size_t first,
                        size_t end) {
    if (steps == 0 || first >= end)
        return;
    count_work(kernel, steps);
    assert(!kernel->compiled || ((uintptr_t)frame | (uintptr_t)outputs) % VECTOR_ALIGNMENT == 0);
    const KernelRun run = {frame, outputs, steps, first, end};
    if (kernel->guard)
        guard_run(kernel->guard, frame + kernel->guard_row, run, kernel, run_in_doubles);
    else
        run_in_doubles(kernel, run);
}

void kernel_run(const Kernel *kernel, Row *frame, Row *outputs, size_t steps, size_t lanes) {
    kernel_run_between(kernel, frame, outputs, steps, 0, lanes);
}

void kernel_expand(const Kernel *kernel, Row *frame, TaylorSeries *series, size_t first,
                   size_t end) {
    Row *own = (Row *)(*frame + first);
    count_work(kernel, 1);
    if (kernel->compiled)
        kernel->compiled(own, (Row *)series, 1, end - first, kernel->functions);
    else
        taylor_kernel_interpret(kernel->taylor, &kernel->bytecode, own,
                                own + kernel->taylor_scratch, series, end - first, kernel->width);
}
