#include "sweep/overhead.h"

#include "base/clock.h"
#include "base/text.h"

#include <stdlib.h>

void overhead_add(Overhead *overhead, size_t tiles, size_t bytes, double started) {
    overhead->tiles += tiles;
    overhead->bytes += bytes;
    overhead->nanoseconds += (size_t)(1e9 * (clock_seconds() - started));
}

void overhead_report(const Overhead *overhead, const char *name, const Reporter *reporter) {
    const char *wanted = getenv("FEIGEN_TALLY");
    if (wanted && string_equal(wanted, "1"))
        reporter_warn(reporter, "%s: tiles=%zu bytes=%zu seconds=%.6f", name,
                      (size_t)overhead->tiles, (size_t)overhead->bytes,
                      1e-9 * (double)overhead->nanoseconds);
}
