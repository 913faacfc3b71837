/* A compiled kernel's own exp has the bits of SLEEF's, which the interpreter calls. */
#include "base/elementary.h"
#include "kernel/kernel.h"
#include "support/scratch.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

TestSuite(inline_exp, .init = scratch_open, .fini = scratch_close);

enum { ROUNDS = 4000 };

static double argument(size_t round, size_t lane, unsigned short seed[3]) {
    static const double edges[] = {0,    INFINITY, NAN,   1e308,  5e-324,   709.782711, 709.782712,
                                   710,  708.4,    745.1, 745.14, 1000,     1e3 + 1e-9, 1e4,
                                   1e16, 1e-17,    M_LN2, 1418,   M_LN2 / 2};
    const double sign = lane % 2 ? -1 : 1;
    if (round == 0)
        return sign * edges[lane / 2 % COUNT_OF(edges)];
    /* Halfway between two powers of 2, the reduction has a tie to break. */
    if (round % 3 == 0)
        return sign * M_LN2 * (floor(1100 * erand48(seed)) + 0.5);
    return sign * erand48(seed) * (round % 3 == 1 ? 750 : 2);
}

static void expect_the_librarys_bits(void) {
    setenv("FEIGEN_CACHE", scratch_path("cache"), 1);
    Graph *graph = graph_new(scratch_arena);
    const Node value = graph_call(graph, ELEMENTARY_EXP, graph_input(graph, 0), NO_NODE);
    KernelSet *set = kernels_new(scratch_arena, graph, 1);
    const Kernel *kernel =
        kernels_add(set, (KernelSpec){&(Assignment){0, value}, .assignment_count = 1});
    cr_assert_eq(kernels_build(set, ENGINE_COMPILED, 1, NULL), ENGINE_COMPILED);
    Row *frame = kernels_frame(set, scratch_arena), given;
    unsigned short seed[3] = {2, 7, 1};
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t lane = 0; lane < LANES; lane++)
            frame[0][lane] = given[lane] = argument(round, lane, seed);
        kernel_run(kernel, frame, NULL, 1, LANES);
        for (size_t lane = 0; lane < LANES; lane++) {
            const double wanted = elementary_unary(ELEMENTARY_EXP, given[lane]);
            if (frame[0][lane] != wanted && !(isnan(wanted) && isnan(frame[0][lane])))
                cr_assert_fail("exp(%a) is %a, not %a", given[lane], frame[0][lane], wanted);
        }
    }
}

Test(inline_exp, at_the_widest_vectors) {
    expect_the_librarys_bits();
}

Test(inline_exp, at_four_lanes) {
    setenv("FEIGEN_VECTOR_WIDTH", "4", 1);
    expect_the_librarys_bits();
}
