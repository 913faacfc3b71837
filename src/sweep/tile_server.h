/* Carries every worker's results and tile requests to the collector, from whichever rank. */
#pragma once

#include "sweep/cluster.h"
#include "sweep/collector.h"
#include "sweep/thread_pool.h"

/* On the other ranks: once the coordinator is ready, runs the pool on the tiles that it assigns. */
fg_status tile_client_run(Arena *arena, Cluster *cluster, ThreadPool *pool, size_t threads,
                          double tile_seconds, const Reporter *reporter, Diagnostic *diagnostic);

typedef struct TileServer TileServer;

/* On the coordinator. It starts the collector, with a slot for each thread of each rank. */
TileServer *tile_server_new(Arena *arena, Cluster *cluster, Collector *collector,
                            const RankInfo *ranks);

/* Runs the coordinator's own pool, and serves the other ranks until all have left. A status other
 * than FG_OK, wherever it arises, stops them all and is returned. */
fg_status tile_server_run(TileServer *server, ThreadPool *pool, double tile_seconds,
                          const Reporter *reporter, Diagnostic *diagnostic);
