/* Seeded random recurrences, stepped by both engines and by plain C. */
#include "kernel/pairing.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { KERNELS = 120, VARIABLES = 3, SLOTS = VARIABLES + 2, DEPTH = 3, STEPS = 3 };

static unsigned short seed[3] = {4, 6, 6};
static Graph *graph;
static Assignment assignments[KERNELS][VARIABLES];
static Node outputs[KERNELS];

static size_t below(size_t limit) {
    return (size_t)nrand48(seed) % limit;
}

static Node random_formula(int depth) {
    static const Op ops[] = {OP_ADD, OP_SUB, OP_MUL, OP_FMA, OP_FMA};
    Node node = graph_input(graph, below(SLOTS));
    if (depth > 0 && below(8) > 0) {
        const Op op = ops[below(COUNT_OF(ops))];
        Node args[3] = {NO_NODE};
        for (size_t i = 0; i < op_arity(op); i++)
            args[i] = random_formula(depth - 1);
        node = graph_op3(graph, op, args[0], args[1], args[2]);
    }
    return below(3) == 0 ? graph_op1(graph, OP_NEG, node) : node;
}

static void begin(void) {
    scratch_open();
    setenv("FEIGEN_CACHE", scratch_path("cache"), 1);
    graph = graph_new(scratch_arena);
    for (size_t k = 0; k < KERNELS; k++) {
        for (size_t slot = 0; slot < VARIABLES; slot++)
            assignments[k][slot] = (Assignment){slot, random_formula((int)below(DEPTH + 1))};
        outputs[k] = random_formula(DEPTH);
    }
}

TestSuite(arithmetic, .init = begin, .fini = scratch_close);

static KernelSpec spec_of(size_t k) {
    return (KernelSpec){assignments[k], VARIABLES, &outputs[k], 1, false};
}

Test(arithmetic, the_recurrences_leave_no_pair_out) {
    bool seen[CODE_OF_PAIR(0, TAIL_COUNT)] = {0};
    for (size_t k = 0; k < KERNELS; k++) {
        const Program program = program_new(scratch_arena, graph, spec_of(k));
        const Recipe *recipes = pairing_find(scratch_arena, &program);
        for (size_t i = 0; i < program.formula.length; i++)
            seen[recipes[i].code] |= recipes[i].needed;
    }
    for (size_t code = CODE_FIRST_PAIR; code < COUNT_OF(seen); code++)
        cr_expect(seen[code], "pair %zu", code - CODE_FIRST_PAIR);
}

static void expect_plain_steps(size_t k, double *slots, Row *frame, Row *recorded, size_t lane) {
    Node roots[VARIABLES + 1] = {[VARIABLES] = outputs[k]};
    for (size_t slot = 0; slot < VARIABLES; slot++)
        roots[slot] = assignments[k][slot].value;
    const Formula formula = formula_new(scratch_arena, graph, roots, COUNT_OF(roots));
    double values[COUNT_OF(roots)], *scratch = NEW(scratch_arena, double, formula.length);
    for (size_t step = 0; step < STEPS; step++) {
        formula_evaluate(values, &formula, slots, scratch);
        cr_assert(isfinite(values[VARIABLES]));
        cr_assert_eq(recorded[step][lane], values[VARIABLES], "kernel %zu, lane %zu", k, lane);
        memcpy(slots, values, VARIABLES * sizeof *slots);
    }
    for (size_t slot = 0; slot < SLOTS; slot++)
        cr_assert_eq(frame[slot][lane], slots[slot], "kernel %zu, lane %zu", k, lane);
}

static void try_engine(Engine engine) {
    KernelSet *set = kernels_new(scratch_arena, graph, SLOTS);
    const Kernel *kernels[KERNELS];
    for (size_t k = 0; k < KERNELS; k++)
        kernels[k] = kernels_add(set, spec_of(k));
    cr_assert_eq(kernels_build(set, engine, 1, NULL), engine);
    Row *frame = kernels_frame(set, scratch_arena), *recorded = NEW(scratch_arena, Row, STEPS);
    for (size_t k = 0; k < KERNELS; k++) {
        double starts[LANES][SLOTS];
        for (size_t lane = 0; lane < LANES; lane++)
            for (size_t slot = 0; slot < SLOTS; slot++)
                frame[slot][lane] = starts[lane][slot] = erand48(seed) - 0.5;
        const size_t first = k % 3 ? below(LANES) : 0;
        const size_t end = k % 3 ? first + 1 + below(LANES - first) : LANES;
        kernel_run_between(kernels[k], frame, recorded, STEPS, first, end);
        for (size_t lane = first; lane < end; lane++)
            expect_plain_steps(k, starts[lane], frame, recorded, lane);
    }
}

Test(arithmetic, the_interpreter_steps_any_lanes_as_plain_c_does) {
    try_engine(ENGINE_INTERPRETED);
}

Test(arithmetic, compiled_code_steps_any_lanes_as_plain_c_does) {
    try_engine(ENGINE_COMPILED);
}
