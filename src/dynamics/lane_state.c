#include "dynamics/lane_state.h"

#include "solver/event_kernels.h"

#include <assert.h>
#include <string.h>

_Static_assert(sizeof(size_t) == sizeof(double), "an array of counts is moved as a row");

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

void lane_rows_add(LaneRows *list, void *first, size_t rows) {
    assert(list->count < MAX_ROW_RANGES);
    list->ranges[list->count].first = first;
    list->ranges[list->count++].rows = rows;
}

void lane_rows_add_state(LaneRows *list, LaneState state) {
    lane_rows_add(list, state.time, 1);
    lane_rows_add(list, state.values, state.count);
    lane_rows_add(list, state.modes, state.mode_count);
    lane_rows_add(list, state.turns, state.turn_count);
}

size_t lane_rows_total(const LaneRows *list) {
    size_t total = 0;
    for (size_t range = 0; range < list->count; range++)
        total += list->ranges[range].rows;
    return total;
}

static char *cell(const LaneRows *list, size_t range, size_t lane) {
    return (char *)list->ranges[range].first + lane * sizeof(double);
}

void lane_rows_swap(const LaneRows *list, const LaneSwaps *swaps) {
    for (size_t range = 0; range < list->count; range++)
        for (size_t k = 0, rows = list->ranges[range].rows; rows > 0 && k < swaps->count; k++) {
            char *a = cell(list, range, swaps->front[k]), *b = cell(list, range, swaps->back[k]);
            for (size_t at = 0; at < rows * sizeof(Row); at += sizeof(Row)) {
                char kept[sizeof(double)];
                memcpy(kept, a + at, sizeof kept);
                memcpy(a + at, b + at, sizeof kept);
                memcpy(b + at, kept, sizeof kept);
            }
        }
}

void lane_rows_repeat(const LaneRows *to, const LaneRows *from, size_t lane) {
    for (size_t range = 0; range < to->count; range++)
        for (size_t row = 0; row < to->ranges[range].rows; row++)
            for (size_t k = 0; k < LANES; k++)
                memcpy(cell(to, range, k) + row * sizeof(Row),
                       cell(from, range, lane) + row * sizeof(Row), sizeof(double));
}
