/* An append-only record of finished tiles, from which a killed run carries on.
 * Each job has its own, named after the output and the job's identity. */
#pragma once

#include "sweep/parcel.h"
#include "sweep/schedule.h"

/* A hash of all that decides a result: the layout, the number of items and feigen's version. */
uint64_t journal_identity(const Layout *layout, size_t items);

typedef struct Journal Journal;

/* Opens or creates the job's journal. If it is empty when the arena ends, it is removed. */
fg_status journal_open(Journal **journal, Arena *arena, const char *output_path, uint64_t identity,
                       Diagnostic *diagnostic);

const char *journal_path(const Journal *journal);

/* Warns of the journals that other jobs have left for the same output. */
void journal_report_others(Arena *arena, const char *output_path, uint64_t identity,
                           const Reporter *reporter);

/* Strikes every whole tile from the schedule and passes its parcels to `restore`. */
typedef fg_status Restore(void *context, Parcel parcel, Diagnostic *diagnostic);
fg_status journal_replay(Journal *journal, Schedule *schedule, Restore *restore, void *context,
                         Diagnostic *diagnostic);

/* The parcels that a worker has added since its last commit. It starts zeroed. */
typedef struct {
    uint64_t latest, parcels;
} Trail;

/* Threads may add and commit at once, each on its own trail. */
fg_status journal_add(Journal *journal, Trail *trail, Parcel parcel, Diagnostic *diagnostic);

/* Records that the trail holds all the results of `items`, and starts it afresh. */
fg_status journal_commit(Journal *journal, Trail *trail, Range items, Diagnostic *diagnostic);

/* The items in the tiles that were replayed or committed. */
size_t journal_items(const Journal *journal);

/* The bytes that the replay could not read, such as a record that a kill cut short. */
uint64_t journal_damage(const Journal *journal);

/* Once the result is in place. */
void journal_remove(Journal *journal);
