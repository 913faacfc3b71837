#include "dynamics/lane_state.h"

#include "solver/event_kernels.h"

LaneState lane_state_new(Arena *arena, size_t count, size_t mode_count) {
    return (LaneState){NEW(arena, double, LANES), NEW(arena, Row, count), count,
                       NEW(arena, Row, mode_count), .mode_count = mode_count};
}

void lane_state_copy(LaneState to, LaneState from, size_t lanes) {
    rows_copy((Row *)to.time, (Row *)from.time, 1, lanes);
    rows_copy(to.values, from.values, to.count < from.count ? to.count : from.count, lanes);
    rows_copy(to.turns, from.turns, size_min(to.turn_count, from.turn_count), lanes);
    if (to.mode_count > 0 && from.mode_count > 0)
        rows_copy(to.modes, from.modes, to.mode_count, lanes);
    else if (to.mode_count > 0)
        row_fill(to.modes[0], PHASE_UNKNOWN);
}

void lane_state_move(LaneState to, size_t to_lane, LaneState from, size_t from_lane) {
    to.time[to_lane] = from.time[from_lane];
    for (size_t i = 0; i < to.count && i < from.count; i++)
        to.values[i][to_lane] = from.values[i][from_lane];
    for (size_t i = 0; i < to.turn_count && i < from.turn_count; i++)
        to.turns[i][to_lane] = from.turns[i][from_lane];
    for (size_t i = 0; i < to.mode_count; i++)
        to.modes[i][to_lane] = from.mode_count > 0 ? from.modes[i][from_lane] : PHASE_UNKNOWN;
}
