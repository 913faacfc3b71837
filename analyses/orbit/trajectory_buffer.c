#include "orbit/trajectory_buffer.h"

#include "dynamics/angle_reduction.h"

#include <math.h>
#include <string.h>

/* Many lanes need room for runs that are worth a write each. Few should stay in the cache. */
enum { BUFFERED_VALUES = 1 << 19, VALUES_PER_LANE = 1 << 15 };

TrajectoryBuffer *trajectory_buffer_new(Arena *arena, const TrajectoryLayout *plan,
                                        const Block *block, size_t max_lanes) {
    TrajectoryBuffer *buffer = NEW(arena, TrajectoryBuffer, 1);
    buffer->plan = plan;
    buffer->observer = observer_new(arena, block, &plan->observed);
    buffer->width = 1 + block->system->variables + plan->observed.root_count;
    const size_t values = size_min(BUFFERED_VALUES / max_lanes, VALUES_PER_LANE);
    buffer->capacity = size_min(values / buffer->width, plan->length) + 1;
    buffer->points = NEW(arena, double, max_lanes * buffer->capacity * buffer->width);
    return buffer;
}

void trajectory_buffer_begin(TrajectoryBuffer *buffer, const BlockOutput *output) {
    buffer->output = output;
    memset(buffer->count, 0, sizeof buffer->count);
    memset(buffer->written, 0, sizeof buffer->written);
}

static void flush(TrajectoryBuffer *buffer, size_t lane) {
    const TrajectoryLayout *plan = buffer->plan;
    const BlockOutput *output = buffer->output;
    const size_t count = buffer->count[lane] - buffer->written[lane];
    const size_t first = output->block->point[lane] * plan->length + buffer->written[lane];
    const double *points = buffer->points + lane * buffer->capacity * buffer->width;
    for (size_t p = 0; count > 0 && p < plan->parts.count; p++) {
        const TrajectoryPart *part = &plan->parts.items[p];
        double *cells = tile_claim(output->tile, part->column.datasets[0], first * part->width,
                                   count * part->width);
        for (size_t j = 0; j < count; j++)
            for (size_t i = 0; i < part->width; i++)
                *cells++ = points[j * buffer->width + part->offset + i];
    }
    buffer->written[lane] = buffer->count[lane];
}

static double *next_point(TrajectoryBuffer *buffer, size_t lane) {
    if (buffer->count[lane] - buffer->written[lane] == buffer->capacity)
        flush(buffer, lane);
    const size_t place = buffer->count[lane]++ - buffer->written[lane];
    return buffer->points + (lane * buffer->capacity + place) * buffer->width;
}

void trajectory_buffer_add(TrajectoryBuffer *buffer, size_t lane, double time,
                           const double *state) {
    const TrajectoryLayout *plan = buffer->plan;
    const Block *block = buffer->output->block;
    const size_t n = block->system->variables, observed = plan->observed.root_count;
    if (buffer->count[lane] == plan->length)
        return;
    const Variable *variables = block->system->spec.model->variables.items;
    double *point = next_point(buffer, lane);
    point[0] = time;
    for (size_t i = 0; i < n; i++)
        point[1 + i] = plan->wraps && !variables[i].is_inferred_angle
                           ? block_wrap(block, i, lane, state[i])
                           : angles_unreduced(block, i, lane, state[i]);
    if (observed)
        memcpy(point + 1 + n, observer_evaluate(&buffer->observer, lane, time, state),
               observed * sizeof *point);
}

void trajectory_buffer_end(TrajectoryBuffer *buffer) {
    const Block *block = buffer->output->block;
    for (size_t lane = 0; lane < block->lanes; lane++) {
        while (buffer->count[lane] < buffer->plan->length) {
            if (buffer->count[lane] % buffer->capacity == 0 && tile_stopped(buffer->output->tile))
                return;
            double *point = next_point(buffer, lane);
            for (size_t i = 0; i < buffer->width; i++)
                point[i] = NAN;
        }
        flush(buffer, lane);
    }
}
