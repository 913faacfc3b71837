/* How an orbit's returns come back to the first of them, and what that says of its shape. */
#pragma once

#include "dynamics/series.h"

/* Of one orbit. A record is a return that is nearer than all before it. */
typedef struct {
    double *origin;
    double resolution;      /* the least distance that means anything */
    double returns;         /* since the origin; -1 until there is one */
    double dropped;         /* the returns before it */
    double reach;           /* the greatest distance */
    double record, nearest; /* the last record's number and distance */
    double previous, next_nearest;
    double multiple, at_multiple; /* the last multiple of `record` so far, and its distance */
} Recurrence;

Recurrence recurrence_new(Arena *arena, size_t variables);
void recurrence_clear(Recurrence *recurrence, double resolution);
void recurrence_add(Recurrence *recurrence, const OrbitSeries *series);

typedef enum {
    RECURRENCE_FEW,      /* too few returns to show a pattern */
    RECURRENCE_CLOSED,   /* they repeat, and `record` is the least period */
    RECURRENCE_DOUBLING, /* each record is a multiple of the one before, as in a cascade */
    RECURRENCE_CREEPING, /* they stay close to a cycle, or never come back */
    RECURRENCE_SPARSE, /* they move on steadily, but have crossed little of the gaps between them */
    RECURRENCE_FILLING /* they keep falling between earlier ones, as on a torus */
} RecurrenceKind;

RecurrenceKind recurrence_kind(const Recurrence *recurrence);
