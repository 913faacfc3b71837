#include "dynamics/motion.h"
#include "support/run.h"

#include <criterion/criterion.h>

TestSuite(block, .init = scratch_open, .fini = scratch_close);

/* Points 2 to 4 of x -> a x, for a from 0 to 9. */
static Block *geometric_block(void) {
    static const Grid grid = {1, 10, {{"a", 0, SPACING_LINEAR, 10, 0, 9, NULL}}};
    Model *model;
    Diagnostic diagnostic;
    ASSERT_OK(model_parse_inline(&model, scratch_arena, "x(t+1) = a*x; par a=1; init x=1", NULL,
                                 &diagnostic));
    System *system = system_new(scratch_arena, (SystemSpec){model, &grid, .bound = 1000}, 0);
    kernels_build(system->kernels, ENGINE_INTERPRETED, 0, NULL);
    Block *block = block_new(scratch_arena, system);
    block_load(block, &grid, 2, 3);
    return block;
}

Test(block, a_trial_leaves_no_trace) {
    Block *block = geometric_block();
    BlockTrial *trial = block_trial_new(scratch_arena, block->system, 0);
    motion_advance(block, 2);
    block_trial_begin(trial, block, (Row){0, 1, 1});
    motion_advance(block, 3);
    cr_expect_eq(block->state[0][1], 243);
    cr_expect_eq(block->status[2], POINT_ESCAPED);
    block_trial_end(trial, block);
    for (size_t lane = 0; lane < 3; lane++) {
        cr_expect_eq(block->state[0][lane], (double)(block->point[lane] * block->point[lane]));
        cr_expect(block->time[lane] == 2 && block->active[lane] && block->status[lane] == POINT_OK);
    }
}

Test(block, a_retired_lane_resumes_where_it_stopped) {
    Block *block = geometric_block();
    motion_advance(block, 1);
    block_retire(block, 1);
    motion_advance(block, 3);
    block_resume(block, 1);
    cr_expect(block->active[1] && block->time[1] == 1 && block->state[0][1] == 3);
    lane_state_move(block_state(block), 1, block_state(block), 2);
    cr_expect(block->time[1] == 4 && block->state[0][1] == 256);
}
