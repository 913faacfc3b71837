#include "orbit/logbook.h"

#include <math.h>
#include <string.h>

enum { BUFFERED_VALUES = 1 << 19 };

Logbook *logbook_new(Arena *arena, const LogPlan *plan, const Block *block, size_t most_lanes) {
    Logbook *logbook = NEW(arena, Logbook, 1);
    logbook->plan = plan;
    logbook->observer = observer_new(arena, block, &plan->observed);
    logbook->width = 1 + block->system->variables + plan->observed.root_count;
    logbook->capacity = BUFFERED_VALUES / most_lanes / logbook->width + 1;
    logbook->points = NEW(arena, double, most_lanes * logbook->capacity * logbook->width);
    return logbook;
}

void logbook_begin(Logbook *logbook, const Sheet *sheet) {
    logbook->sheet = sheet;
    memset(logbook->count, 0, sizeof logbook->count);
    memset(logbook->written, 0, sizeof logbook->written);
}

static void flush(Logbook *logbook, size_t lane) {
    const LogPlan *plan = logbook->plan;
    const Block *block = logbook->sheet->block;
    const size_t count = logbook->count[lane] - logbook->written[lane];
    const size_t first = (block->first_point + lane) * plan->length + logbook->written[lane];
    const double *points = logbook->points + lane * logbook->capacity * logbook->width;
    for (size_t p = 0; count > 0 && p < plan->parts.count; p++) {
        const LogPart *part = &plan->parts.items[p];
        double *cells = tile_claim(block->tile, part->column.datasets[0], first * part->width,
                                   count * part->width);
        for (size_t j = 0; j < count; j++)
            for (size_t i = 0; i < part->width; i++)
                *cells++ = points[j * logbook->width + part->offset + i];
    }
    logbook->written[lane] = logbook->count[lane];
}

static double *next_point(Logbook *logbook, size_t lane) {
    if (logbook->count[lane] - logbook->written[lane] == logbook->capacity)
        flush(logbook, lane);
    const size_t place = logbook->count[lane]++ - logbook->written[lane];
    return logbook->points + (lane * logbook->capacity + place) * logbook->width;
}

void logbook_add(Logbook *logbook, size_t lane, double time, const double *state) {
    const LogPlan *plan = logbook->plan;
    const Block *block = logbook->sheet->block;
    const size_t n = block->system->variables, observed = plan->observed.root_count;
    if (logbook->count[lane] == plan->length)
        return;
    double *point = next_point(logbook, lane);
    point[0] = time;
    for (size_t i = 0; i < n; i++)
        point[1 + i] = plan->wraps ? block_wrap(block, i, lane, state[i]) : state[i];
    if (observed)
        memcpy(point + 1 + n, observer_evaluate(&logbook->observer, lane, time, state),
               observed * sizeof *point);
}

void logbook_end(Logbook *logbook) {
    const Block *block = logbook->sheet->block;
    for (size_t lane = 0; lane < block->lanes; lane++) {
        while (logbook->count[lane] < logbook->plan->length) {
            if (logbook->count[lane] % logbook->capacity == 0 && tile_stopped(block->tile))
                return;
            double *point = next_point(logbook, lane);
            for (size_t i = 0; i < logbook->width; i++)
                point[i] = NAN;
        }
        flush(logbook, lane);
    }
}
