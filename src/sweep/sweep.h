/* Spreads independent items of work over threads and ranks, in tiles. */
#pragma once

#include "store/result.h"

/* Where a worker puts the results of its present items. */
typedef struct Tile Tile;

/* The most that one claim may ask for. */
enum { MAX_CLAIM_BYTES = 8 << 20 };

/* Room for `count` elements of a dataset from element `first` on, in row-major order. The caller
 * fills all of it. It is valid until the next claim on the same dataset or the end of `compute`.
 * Consecutive claims are merged, and a full tile is written out, so an item may be of any size. */
void *tile_claim(Tile *tile, DatasetId dataset, size_t first, size_t count);

/* Long loops poll this, at least every few milliseconds, and return early once it is true.
 * What the unfinished items wrote is then not trusted. */
bool tile_stopped(Tile *tile);

/* How many items' worth of the present call is done. It moves the progress bar of a job whose few
 * items are slow. */
void tile_estimate(Tile *tile, double items);

/* For items that are long chains of steps. Between steps, `compute` offers the state (at most
 * MAX_CLAIM_BYTES) from which it could go on, and about once a second that is journaled. All its
 * claims must be filled by then, and they end here. */
void tile_checkpoint(Tile *tile, const void *state, size_t size);

/* Makes the next tile_checkpoint journal its state, however soon it comes. */
void tile_hasten_checkpoint(Tile *tile);

/* Called as `compute` starts. If an earlier run left a checkpoint for these very items, fills in
 * `state` and returns true; what was claimed before that checkpoint must not be claimed again. */
bool tile_resume(Tile *tile, void *state, size_t size);

/* A reduction over all items. It runs once they are stored and before the result is published, on
 * the coordinator alone. It reads `stored`, and appends small dimensions, datasets with their data,
 * and new attributes to `layout`. What it adds may depend on nothing but the job and `stored`.
 * result_read lets the user cancel it; the journal outlives any status but FG_OK. */
typedef fg_status Reduction(Layout *layout, const Result *stored, void *context,
                            Diagnostic *diagnostic);

typedef struct {
    size_t items;
    size_t batch; /* the most items for one call of `compute`; whole vectors of 8 cost least */
    void *context;
    /* Called once for each thread, one after another, before any work. */
    void *(*open_worker)(void *context, Arena *arena);
    /* An item's results may depend on nothing but its number. */
    void (*compute)(void *worker, Tile *tile, size_t first, size_t count);
    /* `compute` uses tile_checkpoint. Then `batch` may depend on the job, but not on the engine. */
    bool checkpoints;
    Reduction *reduce; /* or NULL */
    void *reduce_context;
} Work;

/* Does work that claims nothing and leaves its results in its context, on this process alone.
 * `threads` is 0 for OpenMP's own number. Ends with FG_CANCELLED if the reporter says to stop.
 * The workers' arenas end with it. */
fg_status sweep_locally(const Work *work, size_t threads, Arena *arena, const Reporter *reporter,
                        Diagnostic *diagnostic);

/* The ranks that share a job; NULL stands for this process alone. */
typedef struct Cluster Cluster;

bool cluster_is_coordinator(const Cluster *cluster);

/* Every rank calls this once at the end of a job, however it ended. All get the status and the
 * diagnostic of the first rank that failed, even if it failed before the others got to work. */
fg_status cluster_end_job(Cluster *cluster, fg_status status, Diagnostic *diagnostic);

/* Every rank calls this last of all, and gets its status as from cluster_end_job. A rank that comes
 * here early makes the others' jobs fail, so that they do not wait for it. */
fg_status cluster_disband(Cluster *cluster, fg_status status, Diagnostic *diagnostic);

/* One run's hold on its output file, which ends with the arena. */
typedef struct Output Output;

/* Refuses what output_claim would, and changes nothing. */
fg_status output_check(Arena *arena, const char *path, bool force, Diagnostic *diagnostic);

/* Called before computing: makes the folder, proves that it is writable, locks out other runs,
 * and refuses to replace anything but a feigen result unless `force` is given. */
fg_status output_claim(Output **claimed, Arena *arena, const char *path, bool force,
                       Cluster *cluster, Diagnostic *diagnostic);

/* Does the work, resuming from a journal if one matches, and puts the complete result in place.
 * The layout holds everything that identifies the job. `work` may have no items. Its tiles must
 * claim each element of the datasets that have no data exactly once. */
fg_status sweep_to_output(Output *output, const Layout *layout, const Work *work, size_t threads,
                          const Reporter *reporter, Diagnostic *diagnostic);
