/* The time and traffic of the journal or the tile server, for sizing a cluster. */
#pragma once

#include "base/reporter.h"

#include <stdatomic.h>

typedef struct {
    atomic_size_t tiles, bytes, nanoseconds;
} Overhead;

/* Counts the time since `started`, a reading of clock_seconds. Threads may call this at once. */
void overhead_add(Overhead *overhead, size_t tiles, size_t bytes, double started);

/* With FEIGEN_TALLY=1 in the environment, says "NAME: tiles=... bytes=... seconds=...". */
void overhead_report(const Overhead *overhead, const char *name, const Reporter *reporter);
