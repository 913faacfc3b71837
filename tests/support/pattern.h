/* A job for testing the sweep. Every element of its result is a known function of its place. */
#pragma once

#include "base/grid.h"
#include "base/text.h"
#include "sweep/sweep.h"

#include <stdatomic.h>

/* Its datasets are status[a, b] and value[a, b, sample]. */
typedef struct {
    size_t rows, columns, samples;
    bool by_column;       /* an item is a column, as with --follow, and not a point */
    double batch_seconds; /* how long each batch of points waits, polling tile_stopped */
    double stop_at;       /* the share of the work at which to ask for a stop; 0 for never */
    const char *title;
    size_t threads;
    bool force;
    Cluster *cluster;

    /* What the last run did. */
    atomic_size_t computed; /* points */
    atomic_size_t threads_used;
    Text warnings;
    Diagnostic diagnostic;
} Pattern;

fg_status pattern_run(Pattern *pattern, const char *path);

/* Fails the test unless the file holds the whole, right result. */
void pattern_check(const Pattern *pattern, const char *path);
