/* The times at which a trajectory is stored: evenly spaced, with the last exactly at the end. */
#pragma once

#include <math.h>
#include <stddef.h>

typedef struct {
    double first, spacing, last;
    size_t count;
} Timetable;

Timetable timetable_new(double first, double duration, double spacing);

static inline double timetable_at(const Timetable *table, size_t index) {
    return index + 1 >= table->count ? table->last
                                     : fma((double)index, table->spacing, table->first);
}
