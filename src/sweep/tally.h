/* What a part of the sweep's machinery has cost, for benchmarks and for sizing a cluster. */
#pragma once

#include "base/reporter.h"

#include <stdatomic.h>
#include <stddef.h>

typedef struct {
    atomic_size_t tiles, bytes, nanoseconds;
} Tally;

/* Counts the time since `started`, a reading of clock_seconds. Threads may share a tally. */
void tally_add(Tally *tally, size_t tiles, size_t bytes, double started);

/* With FEIGEN_TALLY=1 in the environment, says "NAME: tiles=... bytes=... seconds=...". */
void tally_report(const Tally *tally, const char *name, const Reporter *reporter);
