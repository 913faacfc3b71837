#include "dynamics/monodromy.h"

#include "dynamics/motion.h"

Monodromy *monodromy_new(Arena *arena, Block *source, const Scheme *scheme) {
    Monodromy *monodromy = NEW(arena, Monodromy, 1);
    *monodromy = (Monodromy){source, block_new(arena, source->system), scheme,
                             NEW(arena, double, scheme->variables * scheme->variables)};
    return monodromy;
}

static void advance(Block *block, const Scheme *scheme, double duration) {
    if (block->system->is_map) {
        motion_leap(block, scheme->step, NULL, (size_t)duration);
        return;
    }
    Row until;
    row_fill(until, block->time[0] + duration);
    integrator_forget(motion_begin(block, scheme), block->active);
    motion_advance_until(block, scheme, until);
}

/* Each tangent starts as one unit of its variable; see units.h. */
bool monodromy_find(const Monodromy *monodromy, size_t lane, LaneState start, double duration) {
    Block *block = monodromy->columns;
    const size_t n = monodromy->scheme->variables;
    Row *tangent = block->state + n;
    for (size_t first = 0; first < n; first += LANES) {
        block_repeat_lane(block, size_min(n - first, LANES), monodromy->source, lane);
        for (size_t k = 0; k < LANES; k++)
            lane_state_move(block_state(block), k, start, lane);
        for (size_t i = 0; i < n; i++)
            EACH_LANE(k, LANES)
                tangent[i][k] = (i == first + k) / block->inverse_units[i][k];
        advance(block, monodromy->scheme, duration);
        for (size_t k = 0; k < block->lanes; k++) {
            if (block->active[k] == 0)
                return false;
            for (size_t i = 0; i < n; i++)
                monodromy->matrix[(first + k) * n + i] =
                    tangent[i][k] * block->inverse_units[first + k][k];
        }
    }
    return true;
}
