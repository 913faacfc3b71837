#include "sweep/tally.h"

#include "base/clock.h"
#include "base/text.h"

#include <stdlib.h>

void tally_add(Tally *tally, size_t tiles, size_t bytes, double started) {
    tally->tiles += tiles;
    tally->bytes += bytes;
    tally->nanoseconds += (size_t)(1e9 * (clock_seconds() - started));
}

void tally_report(const Tally *tally, const char *name, const Reporter *reporter) {
    const char *wanted = getenv("FEIGEN_TALLY");
    if (wanted && string_equal(wanted, "1"))
        reporter_warn(reporter, "%s: tiles=%zu bytes=%zu seconds=%.6f", name, (size_t)tally->tiles,
                      (size_t)tally->bytes, 1e-9 * (double)tally->nanoseconds);
}
