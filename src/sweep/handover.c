#include "sweep/handover.h"

#include "dynamics/settling.h"

#include <math.h>

enum { ROW_CARRIES, ROW_TIME, ROW_STATE }; /* the peaks follow the state */

static size_t page_rows(const System *system) {
    return ROW_STATE + 2 * system->variables;
}

static Row *page_of(Handovers handovers, size_t slot) {
    return handovers.rows + slot / LANES * page_rows(handovers.system);
}

static LaneState state_in(Row *page, const System *system) {
    return (LaneState){page[ROW_TIME], page + ROW_STATE, .count = system->variables};
}

size_t handovers_bytes(const System *system, size_t slots) {
    return (slots + LANES - 1) / LANES * page_rows(system) * sizeof(Row);
}

/* A variable that dies away would sink further at every point, down to underflow, and could not
 * come back once its rest is unstable. So it is handed on no deeper than a transient follows it. */
static void limit_depth(Handovers handovers, size_t slot, size_t before, const Block *block,
                        size_t lane) {
    const size_t n = handovers.system->variables, place = slot % LANES;
    Row *page = page_of(handovers, slot), *earlier = page_of(handovers, before);
    for (size_t i = 0; i < n; i++) {
        double *value = &page[ROW_STATE + i][place];
        const double peak = greater(block->tolerances->variables[i].peak[lane],
                                    earlier[ROW_STATE + n + i][before % LANES]);
        page[ROW_STATE + n + i][place] = page[ROW_CARRIES][place] != 0 ? peak : 0;
        if (*value != 0 && fabs(*value) < DEEPEST_REST * peak)
            *value = copysign(DEEPEST_REST * peak, *value);
    }
}

/* A driven system goes on at the phase of the drive at which its neighbour ended. */
void handovers_save(Handovers to, size_t first, size_t before, Block *block) {
    const System *system = block->system;
    const bool strobed = system->spec.sampling.kind == SAMPLING_STROBE;
    for (size_t lane = 0; lane < block->lanes; lane++) {
        Row *page = page_of(to, first + lane);
        const size_t place = (first + lane) % LANES;
        if (block->active[lane] != 0)
            block_retire(block, lane);
        const PointStatus status = block->status[lane];
        page[ROW_CARRIES][place] = status == POINT_OK || status == POINT_NO_CROSSING;
        lane_state_move(state_in(page, system), place, block->retired, lane);
        const double elapsed = page[ROW_TIME][place] - system->spec.start;
        const double turns = elapsed / block->strobe_period[lane];
        page[ROW_TIME][place] = strobed ? turns - floor(turns) : system->is_forced ? elapsed : 0;
        if (block->tolerances)
            limit_depth(to, first + lane, before + lane, block, lane);
    }
}

void handovers_load(Block *block, size_t first_lane, Handovers from, size_t first, size_t count) {
    const System *system = block->system;
    const bool strobed = system->spec.sampling.kind == SAMPLING_STROBE;
    for (size_t i = 0; i < count; i++) {
        Row *page = page_of(from, first + i);
        const size_t place = (first + i) % LANES, lane = first_lane + i;
        if (page[ROW_CARRIES][place] == 0)
            continue;
        lane_state_move(block_state(block), lane, state_in(page, system), place);
        block->time[lane] =
            system->spec.start + block->time[lane] * (strobed ? block->strobe_period[lane] : 1);
    }
}

void handovers_copy(Handovers to, size_t to_first, Handovers from, size_t first, size_t count) {
    for (size_t i = 0; i < count; i++) {
        Row *target = page_of(to, to_first + i), *source = page_of(from, first + i);
        for (size_t row = 0; row < page_rows(to.system); row++)
            target[row][(to_first + i) % LANES] = source[row][(first + i) % LANES];
    }
}
