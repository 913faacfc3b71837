/* The times at which a trajectory is stored: evenly spaced, with the last exactly at the end. */
#pragma once

#include <math.h>
#include <stddef.h>

typedef struct {
    double first, spacing, last;
    size_t count;
} OutputTimes;

OutputTimes output_times_new(double first, double duration, double spacing);

static inline double output_times_at(const OutputTimes *table, size_t index) {
    return index + 1 >= table->count ? table->last
                                     : fma((double)index, table->spacing, table->first);
}
