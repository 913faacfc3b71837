#include "dynamics/survey.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

/* Where --follow has got to: all that a checkpoint has to keep. */
typedef struct {
    size_t first_line, step; /* the steps of the way back come after those of the way out */
    bool carries[LANES];
    /* Each lane's time since the start or phase of the strobe, then its state. */
    _Alignas(64) Row carried[];
} Trek;

typedef struct {
    const Survey *survey;
    Block *block;
    void *worker;
    Trek *trek;
    size_t trek_bytes;
} Surveyor;

Column survey_long_column(Survey *survey, Dataset dataset) {
    Column column = {.datasets = {layout_grid_dataset(survey->layout, dataset)}};
    column.cells = layout_element_count(survey->layout, column.datasets[0]) / survey->grid->points;
    if (survey->follow == FOLLOW_BOTH) {
        dataset.name = string_format(survey->layout->arena, "%s_down", dataset.name);
        column.datasets[1] = layout_grid_dataset(survey->layout, dataset);
    }
    return column;
}

Column survey_column(Survey *survey, Dataset dataset) {
    const Column column = survey_long_column(survey, dataset);
    while (survey->most_lanes > 1 &&
           survey->most_lanes * column.cells * element_size(dataset.element) > MAX_CLAIM_BYTES)
        survey->most_lanes /= 2;
    return column;
}

void survey_describe(Survey *survey, Layout *layout) {
    survey->layout = layout;
    grid_describe(layout, survey->grid);
    survey->status =
        survey_column(survey, (Dataset){"status", "how the point's run ended", ELEMENT_U8,
                                        .flag_meanings = POINT_STATUS_MEANINGS});
    if (!survey->records_stops)
        return;
    survey->stop_time =
        survey_column(survey, (Dataset){"stop_time", "when a run that could not go on ended",
                                        .element = ELEMENT_F64});
    survey->stop_cause =
        survey_column(survey, (Dataset){"stop_cause", "why it could not go on", ELEMENT_U8,
                                        .flag_meanings = FAILURE_MEANINGS});
}

const char *survey_table(const Survey *survey, const char *names) {
    Text table = text_new(survey->layout->arena);
    const StringList words = string_split(table.arena, names, ' ');
    text_printf(&table, "%s", names);
    for (size_t i = 0; survey->follow == FOLLOW_BOTH && i < words.count; i++)
        text_printf(&table, " %s_down", words.items[i]);
    return table.chars;
}

void *sheet_cells(const Sheet *sheet, Column column) {
    const Block *block = sheet->block;
    return tile_claim(block->tile, column.datasets[sheet->pass], block->first_point * column.cells,
                      block->lanes * column.cells);
}

static void *open_surveyor(void *context, Arena *arena) {
    const Survey *survey = context;
    Surveyor *surveyor = NEW(arena, Surveyor, 1);
    surveyor->survey = survey;
    surveyor->block = block_new(arena, survey->system);
    if (survey->follow == FOLLOW_NONE)
        surveyor->block->share_per_time = 1 / survey->system->spec.solver.horizon;
    surveyor->worker = survey->open(survey->context, surveyor->block, arena);
    surveyor->trek_bytes = sizeof(Trek) + (1 + survey->system->variables) * sizeof(Row);
    surveyor->trek = arena_alloc(arena, 1, surveyor->trek_bytes);
    return surveyor;
}

static void measure(const Surveyor *surveyor, size_t pass) {
    const Survey *survey = surveyor->survey;
    const Sheet sheet = {surveyor->block, pass};
    const Fates *fates = &surveyor->block->fates;
    const size_t lanes = surveyor->block->lanes;
    survey->measure(surveyor->worker, &sheet);
    if (!survey->layout)
        return;
    memcpy(sheet_cells(&sheet, survey->status), fates->status, lanes);
    if (survey->records_stops) {
        memcpy(sheet_cells(&sheet, survey->stop_time), fates->stop_time, lanes * sizeof(double));
        memcpy(sheet_cells(&sheet, survey->stop_cause), fates->failure, lanes);
    }
}

/* A driven system goes on at the phase of the drive at which its neighbour ended. A neighbour
 * that found no attractor hands nothing on. */
static void pick_up(Surveyor *surveyor, size_t lane) {
    Block *block = surveyor->block;
    const System *system = block->system;
    const bool strobed = system->spec.sampling.kind == SAMPLING_STROBE;
    if (block->fates.active[lane] != 0)
        block_retire(block, lane);
    const PointStatus status = block->fates.status[lane];
    surveyor->trek->carries[lane] = status == POINT_OK || status == POINT_NO_CROSSING;
    const double elapsed = block->retired[0][lane] - system->spec.start;
    const double turns = elapsed / block->strobe_period[lane];
    surveyor->trek->carried[0][lane] = strobed             ? turns - floor(turns)
                                       : system->is_forced ? elapsed
                                                           : 0;
    for (size_t i = 1; i <= system->variables; i++)
        surveyor->trek->carried[i][lane] = block->retired[i][lane];
}

static void hand_on(const Surveyor *surveyor, size_t lane) {
    Block *block = surveyor->block;
    const bool strobed = block->system->spec.sampling.kind == SAMPLING_STROBE;
    block->time[lane] +=
        surveyor->trek->carried[0][lane] * (strobed ? block->strobe_period[lane] : 1);
    for (size_t i = 0; i < block->system->variables; i++)
        block->state[i][lane] = surveyor->trek->carried[1 + i][lane];
}

/* The lanes are neighbouring lines of the grid, which go along the first axis together. */
static void follow_lines(Surveyor *surveyor, size_t first, size_t lanes) {
    const Survey *survey = surveyor->survey;
    const Axis *axis = &survey->grid->axes[0];
    const size_t lines = survey->grid->points / axis->count;
    const bool ascends = axis_value(axis, 0) <= axis_value(axis, axis->count - 1);
    Trek *trek = surveyor->trek;
    Tile *tile = surveyor->block->tile;
    const size_t steps = (survey->follow == FOLLOW_BOTH ? 2 : 1) * axis->count;
    for (trek->first_line = first; trek->step < steps && !tile_stopped(tile); trek->step++) {
        tile_checkpoint(tile, trek, surveyor->trek_bytes);
        const size_t pass = trek->step / axis->count, i = trek->step % axis->count;
        const bool forward = ascends == (survey->follow != FOLLOW_DOWN && pass == 0);
        const size_t index = forward ? i : axis->count - 1 - i;
        block_load(surveyor->block, survey->grid, index * lines + first, lanes);
        for (size_t lane = 0; lane < lanes; lane++)
            if (trek->step > 0 && trek->carries[lane])
                hand_on(surveyor, lane);
        measure(surveyor, pass);
        for (size_t lane = 0; lane < lanes; lane++)
            pick_up(surveyor, lane);
    }
    trek->step = 0;
}

/* How many of `count` points from `first` on may share a block. */
static size_t lanes_alike(const Survey *survey, size_t first, size_t count) {
    size_t stride = 1;
    for (size_t i = survey->grid->axis_count; survey->shares_step && i-- > 0;) {
        if (survey->grid->axes[i].slot == STEP_SLOT && stride - first % stride < count)
            return stride - first % stride;
        stride *= survey->grid->axes[i].count;
    }
    return count;
}

static void survey_points(void *worker, Tile *tile, size_t first, size_t count) {
    Surveyor *surveyor = worker;
    const Survey *survey = surveyor->survey;
    surveyor->block->tile = tile;
    if (tile_resume(tile, surveyor->trek, surveyor->trek_bytes)) {
        count -= surveyor->trek->first_line - first;
        first = surveyor->trek->first_line;
    }
    for (size_t lanes; count > 0; first += lanes, count -= lanes) {
        lanes = lanes_alike(survey, first, count);
        if (survey->follow != FOLLOW_NONE) {
            follow_lines(surveyor, first, lanes);
            continue;
        }
        block_load(surveyor->block, survey->grid, first, lanes);
        measure(surveyor, 0);
    }
}

Work survey_work(Survey *survey) {
    const Grid *grid = survey->grid;
    return (Work){.items = grid->points / (survey->follow == FOLLOW_NONE ? 1 : grid->axes[0].count),
                  .batch = survey->most_lanes,
                  .context = survey,
                  .open_worker = open_surveyor,
                  .compute = survey_points,
                  .checkpoints = survey->follow != FOLLOW_NONE};
}
