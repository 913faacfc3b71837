#include "dynamics/lane_state.h"

LaneState lane_state_new(Arena *arena, size_t count) {
    return (LaneState){NEW(arena, double, LANES), NEW(arena, Row, count), count};
}

void lane_state_copy(LaneState to, LaneState from, size_t lanes) {
    rows_copy((Row *)to.time, (Row *)from.time, 1, lanes);
    rows_copy(to.values, from.values, to.count < from.count ? to.count : from.count, lanes);
}

void lane_state_move(LaneState to, size_t to_lane, LaneState from, size_t from_lane) {
    to.time[to_lane] = from.time[from_lane];
    for (size_t i = 0; i < to.count && i < from.count; i++)
        to.values[i][to_lane] = from.values[i][from_lane];
}
