/* Carries the results and tile requests of other ranks' workers to the coordinator's collector. */
#pragma once

#include "sweep/cluster.h"
#include "sweep/collector.h"
#include "sweep/thread_pool.h"

/* The other ranks' end. */
typedef struct TileClient TileClient;

TileClient *tile_client_new(Arena *arena, Cluster *cluster, size_t threads,
                            const Reporter *reporter);

/* Runs the pool with the coordinator as its source of tiles. */
fg_status tile_client_run(TileClient *client, ThreadPool *pool, double tile_seconds,
                          Diagnostic *diagnostic);

/* The coordinator's end. */
typedef struct TileServer TileServer;

/* Thread t of rank r uses the collector's slot r * slots_per_rank + t. */
TileServer *tile_server_new(Arena *arena, Cluster *cluster, Collector *collector,
                            size_t slots_per_rank);

/* Answers the requests that are waiting, and says how long to rest. A status other than FG_OK,
 * the coordinator's own or one that arises here, stops the other ranks and is returned. */
fg_status tile_server_serve(double *pause, TileServer *server, fg_status status,
                            Diagnostic *diagnostic);

/* Serves until every rank has left. */
fg_status tile_server_finish(TileServer *server, fg_status status, const Reporter *reporter,
                             Diagnostic *diagnostic);
