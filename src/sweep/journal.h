/* An append-only record of finished tiles, from which a killed run carries on.
 * Each job has its own, named after the output and the job's identity. */
#pragma once

#include "sweep/schedule.h"

/* A hash of all that decides a result: the layout, the shape of the work and feigen's version. */
uint64_t journal_identity(const Layout *layout, const Work *work);

typedef struct Journal Journal;

/* Opens or creates the job's journal. If it is empty when the arena ends, it is removed. */
fg_status journal_open(Journal **opened, Arena *arena, const char *output_path, uint64_t identity,
                       Diagnostic *diagnostic);

const char *journal_path(const Journal *journal);

/* Warns of the journals that other jobs have left for the same output. */
void journal_report_others(Arena *arena, const char *output_path, uint64_t identity,
                           const Reporter *reporter);

/* The records that a worker has added since its last commit, as a linked list in the file: the
 * offset of the latest, and their count. It starts zeroed. */
typedef struct {
    uint64_t latest, buffers;
} RecordChain;

/* A tile that an earlier run left at a checkpoint. */
typedef struct {
    TileAssignment assignment;
    RecordChain chain;
} Resumption;

typedef struct {
    Schedule *schedule;
    fg_status (*restore)(void *context, ResultBuffer buffer, Diagnostic *diagnostic);
    void *context;
    /* What the replay found. */
    LIST(Resumption) resumptions;
    bool damaged; /* some records could not be read, such as one that a kill cut short */
} Replay;

/* Marks every intact tile as done in the schedule, and passes its buffers to `restore`. */
fg_status journal_replay(Journal *journal, Replay *replay, Diagnostic *diagnostic);

/* Threads may add and commit at once, each on its own chain. */
fg_status journal_add(Journal *journal, RecordChain *chain, ResultBuffer buffer,
                      Diagnostic *diagnostic);

/* Records that the chain holds all the results of `items` and, if `paused` is not 0, those of that
 * many more up to the checkpoint in its last buffer. */
fg_status journal_commit(Journal *journal, RecordChain chain, ItemRange items, size_t paused,
                         Diagnostic *diagnostic);

/* Whether any tile was replayed or committed. */
bool journal_holds_work(const Journal *journal);

/* Once the result is in place. */
void journal_remove(Journal *journal);
