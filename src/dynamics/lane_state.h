/* Where each lane's orbit is: its time, its variables, and any tangent vectors. Trials, --follow
 * and retired lanes all keep a state in this form. A copy takes as many rows as both sides have. */
#pragma once

#include "base/arena.h"
#include "base/rows.h"

#include <stdint.h>

typedef struct {
    double *time;
    Row *values; /* the variables, then the tangents */
    size_t count;
    Row *modes; /* of the switches. A state without them has them found again when it moves on. */
    size_t mode_count;
    Row *turns; /* taken off each variable. A state without them leaves the count alone. */
    size_t turn_count;
} LaneState;

LaneState lane_state_new(Arena *arena, size_t count, size_t mode_count);

void lane_state_copy(LaneState to, LaneState from, size_t lanes);

/* One lane of `from` to any lane of `to`. */
void lane_state_move(LaneState to, size_t to_lane, LaneState from, size_t from_lane);

/* A list of all the rows that go with a lane when it changes place: those of its LaneStates, and
 * whatever else is kept for it. Any array of LANES items of 8 bytes counts as a row. */
enum { MAX_ROW_RANGES = 64 };
typedef struct {
    size_t count;
    struct {
        void *first;
        size_t rows;
    } ranges[MAX_ROW_RANGES];
} LaneRows;

void lane_rows_add(LaneRows *list, void *first, size_t rows);
void lane_rows_add_state(LaneRows *list, LaneState state);
size_t lane_rows_total(const LaneRows *list);

/* The rows of a struct that come before its member `end`, and those of an array of structs. */
#define ROWS_BEFORE(type, end) (offsetof(type, end) / sizeof(Row))
#define ROWS_IN(type, count) (sizeof(type) / sizeof(Row) * (count))

/* Pairs of lanes, of which no two share one. */
typedef struct {
    size_t count;
    uint8_t front[LANES / 2], back[LANES / 2];
} LaneSwaps;

void lane_rows_swap(const LaneRows *list, const LaneSwaps *swaps);

/* Copies one lane of `from` to every lane of `to`, which lists the same kinds of rows. */
void lane_rows_repeat(const LaneRows *to, const LaneRows *from, size_t lane);
