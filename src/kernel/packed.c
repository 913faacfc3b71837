#include "kernel/packed.h"

#include "kernel/bytecode.h"
#include "kernel/guard.h"
#include "model/fallback.h"

#include <string.h>

/* The frame holds the arguments, the guard's alarm, the other inputs, the constants, and then the
 * temporaries. */
struct PackedKernel {
    size_t argument_count, output_count, cost;
    LIST(size_t) slots; /* of the other inputs, in the block's frame */
    LIST(double) constants;
    Bytecode bytecode;
    size_t alarm_slot;
    bool is_guarded;
    Formula guarded; /* the outputs, for the slow path; its inputs are numbered as in the frame */
};

struct PackedFrame {
    const PackedKernel *kernel;
    Pack *values;
    size_t width;
    bool is_loaded;
    Fallback *fallback;
    Row *fallback_inputs;
};

static size_t input_count(const PackedKernel *kernel) {
    return kernel->argument_count + 1 + kernel->slots.count;
}

/* Gives the inputs their places in the frame. `places` is by node, and 0 where there is none yet.
 */
static void place_inputs(PackedKernel *kernel, Arena *arena, Formula *formula, size_t first_slot,
                         uint32_t *places) {
    for (size_t i = 0; i < formula->length; i++) {
        Operation *step = &formula->steps[i];
        uint32_t *place = &places[formula->nodes[i]];
        if (step->op != OP_INPUT)
            continue;
        if (step->index - first_slot < kernel->argument_count) {
            *place = (uint32_t)(step->index - first_slot);
        } else if (step->index == kernel->alarm_slot) {
            *place = (uint32_t)kernel->argument_count;
        } else if (!*place) {
            *place = (uint32_t)input_count(kernel);
            PUSH(arena, kernel->slots, step->index);
        }
        step->index = *place;
    }
}

/* Places the constants, and marks as varying only what depends on the arguments or the alarm. */
static void hoist_constants(PackedKernel *kernel, Arena *arena, const Program *program,
                            uint32_t *places) {
    for (size_t i = 0; i < program->formula.length; i++) {
        const Operation *step = &program->formula.steps[i];
        program->varies[i] = step->op == OP_INPUT && step->index <= kernel->argument_count;
        for (size_t j = 0; j < op_arity(step->op); j++)
            program->varies[i] |= program->varies[step->args[j]];
        kernel->cost += program->varies[i] && step->op != OP_INPUT;
        if (step->op == OP_CONSTANT || step->op == OP_PI) {
            places[program->formula.nodes[i]] =
                (uint32_t)(input_count(kernel) + kernel->constants.count);
            PUSH(arena, kernel->constants, step->value);
        }
    }
}

const PackedKernel *packed_kernel_new(Arena *arena, Graph *graph, const Node *outputs,
                                      size_t output_count, size_t first_slot,
                                      size_t argument_count) {
    enum { UNUSED_SLOT = INT32_MAX };
    Arena *scratch = arena_child(arena);
    PackedKernel *kernel = NEW(arena, PackedKernel, 1);
    *kernel = (PackedKernel){argument_count, output_count, .alarm_slot = UNUSED_SLOT};
    const KernelSpec spec = {.outputs = outputs, .output_count = output_count};
    Assignment alarm;
    kernel->is_guarded = guard_new(&alarm, scratch, graph, spec, &(size_t){UNUSED_SLOT}) != NULL;
    alarm.slot = argument_count;
    Program program = kernel->is_guarded ? program_with_alarm(scratch, graph, spec, alarm)
                                         : program_new(scratch, graph, spec);
    uint32_t *places = NEW(scratch, uint32_t, graph_size(graph));
    place_inputs(kernel, arena, &program.formula, first_slot, places);
    if (kernel->is_guarded) {
        kernel->guarded = program_formula(arena, graph, spec);
        place_inputs(kernel, arena, &kernel->guarded, first_slot, places);
    }
    hoist_constants(kernel, arena, &program, places);
    kernel->bytecode = bytecode_new(
        arena, &program, (RowMap){places, input_count(kernel) + kernel->constants.count});
    bytecode_pack(&kernel->bytecode);
    arena_free(scratch);
    return kernel;
}

size_t packed_kernel_cost(const PackedKernel *kernel) {
    return kernel->cost;
}

static void fill(double *pack, double value) {
    EACH_LANE(j, WIDEST_VECTOR)
        pack[j] = value;
}

PackedFrame *packed_frame_new(Arena *arena, const PackedKernel *kernel) {
    PackedFrame *packed = NEW(arena, PackedFrame, 1);
    *packed = (PackedFrame){kernel, NEW(arena, Pack, kernel->bytecode.row_count),
                            .width = lanes_vector_width()};
    for (size_t k = 0; k < kernel->constants.count; k++)
        fill(packed->values[input_count(kernel) + k], kernel->constants.items[k]);
    if (kernel->is_guarded) {
        packed->fallback = (Fallback *)NEW(arena, double, fallback_size(kernel->guarded.length));
        packed->fallback_inputs = NEW(arena, Row, input_count(kernel));
    }
    return packed;
}

Pack *packed_arguments(const PackedFrame *packed) {
    return packed->values;
}

void packed_load(PackedFrame *packed, Row *frame, size_t lane) {
    const PackedKernel *kernel = packed->kernel;
    for (size_t k = 0; k < kernel->slots.count; k++) {
        double *input = packed->values[kernel->argument_count + 1 + k];
        const double value = frame[kernel->slots.items[k]][lane];
        if (value != *input || !signbit(value) != !signbit(*input)) {
            fill(input, value);
            packed->is_loaded = false;
        }
    }
    if (!packed->is_loaded)
        interpreter_run_packed(&kernel->bytecode.once, packed->values, NULL, packed->width);
    packed->is_loaded = true;
}

/* As in a block, arguments that are not finite keep what doubles made of them. */
static void take_slow_path(const PackedFrame *packed, Pack *outputs, const double *alarm) {
    const PackedKernel *kernel = packed->kernel;
    Pack probe = {0};
    for (size_t i = 0; i < input_count(kernel); i++) {
        memcpy(packed->fallback_inputs[i], packed->values[i], sizeof(Pack));
        for (size_t j = 0; i != kernel->argument_count && j < WIDEST_VECTOR; j++)
            probe[j] += 0 * packed->values[i][j];
    }
    unsigned rang = 0;
    for (size_t j = 0; j < WIDEST_VECTOR; j++)
        rang |= (unsigned)(!isfinite(alarm[j]) && probe[j] == 0) << j;
    if (!rang)
        return;
    const Wide *values = fallback_evaluate(packed->fallback, &kernel->guarded,
                                           *packed->fallback_inputs, (LaneSet)rang);
    for (size_t i = 0; i < kernel->output_count; i++) {
        Pack slow;
        wide_to_doubles(slow, &values[kernel->guarded.roots[i]]);
        for (size_t j = 0; j < WIDEST_VECTOR; j++)
            if (rang >> j & 1 && fallback_is_better(slow[j], outputs[i][j]))
                outputs[i][j] = slow[j];
    }
}

void packed_run(const PackedFrame *packed, Pack *outputs) {
    const PackedKernel *kernel = packed->kernel;
    interpreter_run_packed(&kernel->bytecode.each_step, packed->values, outputs, packed->width);
    if (!kernel->is_guarded)
        return;
    double *alarm = packed->values[kernel->argument_count], sum = 0;
    for (size_t j = 0; j < WIDEST_VECTOR; j++)
        sum += alarm[j];
    if (sum == 0)
        return;
    if (!isfinite(sum))
        take_slow_path(packed, outputs, alarm);
    fill(alarm, 0);
}
