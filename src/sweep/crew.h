/* The threads of one process. They compute tiles while the calling thread watches over them, so
 * progress and requests to stop get through however long a tile takes. */
#pragma once

#include "sweep/parcel.h"
#include "sweep/schedule.h"

/* Where a crew gets its items and leaves its results. Any status but FG_OK stops the crew. */
typedef struct {
    void *context;
    /* Called by the workers, several at once. A trade finishes the tile that was being stored. */
    fg_status (*store)(void *context, size_t thread, Parcel parcel, Diagnostic *diagnostic);
    fg_status (*trade)(Offer *offer, void *context, size_t thread, Trade trade,
                       Diagnostic *diagnostic);
    /* Called by the watching thread, which then rests for `pause` seconds. */
    fg_status (*watch)(double *pause, void *context, Diagnostic *diagnostic);
    double tile_seconds; /* the time that a tile should take */
} Foreman;

/* How many threads to start when `threads` were asked for; 0 stands for OpenMP's own number. */
size_t crew_size(size_t threads, const Work *work);

typedef struct Crew Crew;

/* Opens the workers. `layout` is NULL for work that claims nothing. */
Crew *crew_new(Arena *arena, const Work *work, const Layout *layout, size_t size);

/* Works until the foreman has no more items, and returns the first status that is not FG_OK. */
fg_status crew_run(Crew *crew, Foreman foreman, Diagnostic *diagnostic);

/* The workers' own estimates of the items that they have under way. */
double crew_underway(const Crew *crew);
