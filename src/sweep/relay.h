/* Carries the stores and trades of other ranks' workers to the coordinator's depot. */
#pragma once

#include "sweep/cluster.h"
#include "sweep/crew.h"
#include "sweep/depot.h"

/* The other ranks' end. */
typedef struct Remote Remote;

Remote *relay_remote(Arena *arena, Cluster *cluster, size_t threads, const Reporter *reporter);

/* Runs the crew with the coordinator as its foreman. */
fg_status relay_work(Remote *remote, Crew *crew, double tile_seconds, Diagnostic *diagnostic);

/* The coordinator's end. */
typedef struct Relay Relay;

/* Thread t of rank r takes the depot's seat r * seats_per_rank + t. */
Relay *relay_new(Arena *arena, Cluster *cluster, Depot *depot, size_t seats_per_rank);

/* Answers the requests that are waiting, and says how long to rest. A status other than FG_OK,
 * the coordinator's own or one that arises here, stops the other ranks and is returned. */
fg_status relay_serve(double *pause, Relay *relay, fg_status status, Diagnostic *diagnostic);

/* Serves until every rank has left. */
fg_status relay_finish(Relay *relay, fg_status status, const Reporter *reporter,
                       Diagnostic *diagnostic);
