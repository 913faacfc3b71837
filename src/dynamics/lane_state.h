/* Where each lane's orbit is: its time, its variables, and any tangent vectors. Trials, --follow
 * and retired lanes all keep a state in this form. A copy takes as many rows as both sides have. */
#pragma once

#include "base/arena.h"
#include "base/rows.h"

typedef struct {
    double *time;
    Row *values; /* the variables, then the tangents */
    size_t count;
    Row *modes; /* of the switches. A state without them has them found again when it moves on. */
    size_t mode_count;
    Row *
        turns; /* that were taken off each variable. A state without them leaves the count alone. */
    size_t turn_count;
} LaneState;

LaneState lane_state_new(Arena *arena, size_t count, size_t mode_count);

void lane_state_copy(LaneState to, LaneState from, size_t lanes);

/* One lane of `from` to any lane of `to`. */
void lane_state_move(LaneState to, size_t to_lane, LaneState from, size_t from_lane);
