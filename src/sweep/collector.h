/* Where the tiles of all threads and ranks end up: the schedule, the journal and the file. */
#pragma once

#include "sweep/output.h"
#include "sweep/schedule.h"

typedef struct Collector Collector;

/* Starts the result file, and puts into it what an earlier run of the same job finished.
 * `opened` is set whatever the status. */
fg_status collector_open(Collector **opened, Arena *arena, const Output *output,
                         const Layout *layout, const Work *work, const Reporter *reporter,
                         Diagnostic *diagnostic);

/* `workers` threads will come, with numbers below `slots`. */
void collector_start(Collector *collector, size_t workers, size_t slots);

/* Workers may call these two at once. A request ends the tile that was being stored. */
fg_status collector_store(Collector *collector, size_t slot_number, ResultBuffer buffer,
                          Diagnostic *diagnostic);
fg_status collector_assign(TileAssignment *assignment, Collector *collector, size_t slot_number,
                           TileRequest request, Diagnostic *diagnostic);

/* Reports progress, unless it has just done so. FG_CANCELLED if the reporter says to stop. */
fg_status collector_report(Collector *collector, double items_underway, Diagnostic *diagnostic);

/* After work that ended with `status`: puts the result in place, or says what was kept. */
fg_status collector_close(Collector *collector, fg_status status, Diagnostic *diagnostic);
