/* Where the tiles of all threads and ranks end up: the schedule, the journal and the file. */
#pragma once

#include "sweep/output.h"
#include "sweep/parcel.h"
#include "sweep/schedule.h"

typedef struct Depot Depot;

/* Starts the result file, and puts into it what an earlier run of the same job finished.
 * `opened` is set whatever the status. */
fg_status depot_open(Depot **opened, Arena *arena, const Output *output, const Layout *layout,
                     const Work *work, const Reporter *reporter, Diagnostic *diagnostic);

/* `workers` threads will come, with numbers below `seats`. */
void depot_expect(Depot *depot, size_t workers, size_t seats);

/* Workers may call these two at once. A trade finishes the tile that was being stored. */
fg_status depot_store(Depot *depot, size_t seat_number, Parcel parcel, Diagnostic *diagnostic);
fg_status depot_trade(Offer *offer, Depot *depot, size_t seat_number, Trade trade,
                      Diagnostic *diagnostic);

/* Reports progress, unless it has just done so. FG_CANCELLED if the reporter says to stop. */
fg_status depot_report(Depot *depot, double items_underway, Diagnostic *diagnostic);

/* After work that ended with `status`: puts the result in place, or says what was kept. */
fg_status depot_close(Depot *depot, fg_status status, Diagnostic *diagnostic);
