#include "orbit/record.h"

#include "common/sampling.h"

typedef struct {
    const OrbitPlan *plan;
    Logbook *logbook;
    Traveller *traveller;
    Observer rule;
} Recorder;

static bool log_point(void *logbook, size_t lane, double time, const double *state) {
    logbook_add(logbook, lane, time, state);
    return true;
}

void *record_open(void *context, Block *block, Arena *arena) {
    const OrbitPlan *plan = context;
    Recorder *recorder = NEW(arena, Recorder, 1);
    recorder->plan = plan;
    recorder->logbook = logbook_new(arena, &plan->log, block, plan->survey.most_lanes);
    recorder->traveller =
        traveller_new(arena, &plan->travel, block, (Visitor){log_point, recorder->logbook});
    recorder->rule = observer_new(arena, block, &plan->rule);
    return recorder;
}

static void record_curves(const Recorder *recorder, const Sheet *sheet) {
    const Axis *axis = &recorder->plan->curve_axis;
    double *cells = sheet_cells(sheet, recorder->plan->curve);
    for (size_t lane = 0; lane < sheet->block->lanes; lane++)
        for (size_t i = 0; i < axis->count; i++) {
            const double x = axis_value(axis, i);
            *cells++ =
                block_wrap(sheet->block, 0, lane, *observer_evaluate(&recorder->rule, lane, 0, &x));
        }
}

void record_measure(void *worker, const Sheet *sheet) {
    const Recorder *recorder = worker;
    Crossings *crossings = recorder->traveller->returns.crossings;
    logbook_begin(recorder->logbook, sheet);
    traveller_run(recorder->traveller);
    logbook_end(recorder->logbook);
    if (recorder->plan->curve.cells)
        record_curves(recorder, sheet);
    if (crossings)
        coverage_store(sheet, recorder->plan->covered, crossings->covered);
}
