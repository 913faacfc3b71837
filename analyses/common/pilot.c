#include "common/pilot.h"

#include <math.h>

const Grid *pilot_grid(Arena *arena, const Grid *grid, size_t max_points) {
    Grid *thinned = NEW(arena, Grid, 1);
    *thinned = *grid;
    while (thinned->points > max_points) {
        Axis *longest = thinned->axes;
        for (size_t i = 1; i < grid->axis_count; i++)
            if (thinned->axes[i].count > longest->count)
                longest = &thinned->axes[i];
        thinned->points /= longest->count;
        longest->count = (longest->count + 1) / 2;
        thinned->points *= longest->count;
    }
    for (size_t i = 0; i < grid->axis_count; i++) {
        Axis *axis = &thinned->axes[i];
        const size_t gaps = axis->count > 1 ? axis->count - 1 : 1;
        double *values = NEW(arena, double, axis->count);
        for (size_t j = 0; j < axis->count; j++)
            values[j] = axis_value(&grid->axes[i], j * (grid->axes[i].count - 1) / gaps);
        axis->spacing = SPACING_LIST;
        axis->listed = values;
    }
    return thinned;
}

fg_status pilot_run(GridSweep *sweep, const Plan *plan, Diagnostic *diagnostic) {
    sweep->layout = NULL;
    const Work work = grid_sweep_work(sweep);
    const Phase before = reporter_begin(plan->reporter, "making a pilot run");
    TRY(sweep_locally(&work, plan->threads, plan->arena, plan->reporter, diagnostic));
    reporter_return(plan->reporter, before);
    return FG_OK;
}

void pilot_round_range(double range[2], double margin) {
    if (!(range[0] <= range[1]))
        range[0] = 0, range[1] = 1;
    const double size = fmax(fabs(range[0]), fabs(range[1]));
    double room = margin * (range[1] - range[0]);
    if (size < MIN_RANGE_SIZE)
        room = 0.5;
    else if (range[1] - range[0] < MIN_RANGE_WIDTH * size)
        room = 0.05 * size;
    int power = (int)floor(log10(room)) - 2;
    while (number_decimal(2, power + 1) < room)
        power++;
    const double unit = number_decimal(1, power);
    range[0] = number_decimal(floor((range[0] - room) / unit), power);
    range[1] = number_decimal(ceil((range[1] + room) / unit), power);
}
