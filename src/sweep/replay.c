#include "sweep/record.h"

#include "base/file.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

enum { SEARCH_BYTES = 1 << 16 };

/* A tile that has not been seen to finish. Its checkpoints extend one trail, so each is checked
 * only back to the one before. */
typedef struct {
    Record latest; /* sound checkpoint; its `paused` is 0 if there is none */
    Trail broken;  /* of the latest one that was not sound */
} Unfinished;

typedef struct {
    Journal *journal;
    Replay *replay;
    void *buffer;
    LIST(Unfinished) unfinished;
} Reader;

static bool read_record(Record *record, const Journal *journal, uint64_t offset) {
    return file_read_at(journal->file, record, sizeof *record, offset) &&
           record->mark == RECORD_MARK && record->hash == record_hash(journal, record) &&
           record->size <= MAX_PARCEL_BYTES;
}

/* Moves back along a trail by one parcel, which it leaves in the buffer. */
static bool step_back(Parcel *parcel, Trail *trail, const Reader *reader) {
    const Journal *journal = reader->journal;
    Record record;
    if (!read_record(&record, journal, trail->latest) ||
        record.before.parcels + 1 != trail->parcels ||
        !file_read_at(journal->file, reader->buffer, record.size, trail->latest + sizeof record) ||
        XXH3_64bits(reader->buffer, record.size) != record.parcel_hash)
        return false;
    *parcel = (Parcel){reader->buffer, record.size, true};
    *trail = record.before;
    return true;
}

/* The next place after `offset` at which a record may start. */
static uint64_t search_mark(const Reader *reader, uint64_t offset) {
    const Journal *journal = reader->journal;
    const uint64_t *words = reader->buffer;
    for (offset += 8; offset < journal->end; offset += SEARCH_BYTES) {
        const ssize_t size = pread(journal->file, reader->buffer, SEARCH_BYTES, (off_t)offset);
        for (ssize_t i = 0; i < size / 8; i++)
            if (words[i] == RECORD_MARK)
                return offset + 8 * (uint64_t)i;
    }
    return journal->end;
}

static bool same_trail(Trail a, Trail b) {
    return a.latest == b.latest && a.parcels == b.parcels;
}

static bool is_sound(Trail trail, const Unfinished *known, const Reader *reader) {
    for (Parcel parcel; trail.parcels > 0 && !same_trail(trail, known->latest.before);)
        if (same_trail(trail, known->broken) || !step_back(&parcel, &trail, reader)) {
            reader->replay->damaged = true;
            return false;
        }
    return true;
}

static void add_resumption(const Reader *reader, const Record *commit, Parcel state) {
    Arena *arena = reader->journal->arena;
    const Range lease = {commit->first, commit->count + commit->paused};
    state.bytes = memcpy(arena_alloc(arena, 1, state.size), state.bytes, state.size);
    schedule_hold(reader->replay->schedule, lease.count);
    PUSH(arena, reader->replay->resumptions,
         (Resumption){{.lease = lease, .done = commit->count, .state = state}, commit->before});
}

/* Nothing is restored unless the whole trail is sound, and all its items are still to do. */
static fg_status replay_tile(bool *taken, const Reader *reader, const Record *commit,
                             Diagnostic *diagnostic) {
    Replay *replay = reader->replay;
    Parcel parcel;
    *taken = false;
    if (!is_sound(commit->before, &(Unfinished){0}, reader) ||
        !schedule_strike(replay->schedule, (Range){commit->first, commit->count + commit->paused}))
        return FG_OK;
    reader->journal->holds_work = true;
    *taken = true;
    for (Trail trail = commit->before; trail.parcels > 0;) {
        if (!step_back(&parcel, &trail, reader))
            return FAIL(diagnostic, "%s changed while it was being read", reader->journal->path);
        if (commit->paused > 0 && trail.parcels + 1 == commit->before.parcels)
            add_resumption(reader, commit, parcel);
        TRY(replay->restore(replay->context, parcel, diagnostic));
    }
    return FG_OK;
}

/* The length of the list if the tile is not in it. */
static size_t find_unfinished(const Reader *reader, uint64_t first) {
    size_t place = 0;
    while (place < reader->unfinished.count &&
           reader->unfinished.items[place].latest.first != first)
        place++;
    return place;
}

static void note_checkpoint(Reader *reader, const Record *checkpoint) {
    const size_t place = find_unfinished(reader, checkpoint->first);
    if (place >= reader->unfinished.count)
        PUSH(reader->journal->arena, reader->unfinished,
             (Unfinished){.latest.first = checkpoint->first});
    Unfinished *tile = &reader->unfinished.items[place];
    if (is_sound(checkpoint->before, tile, reader))
        tile->latest = *checkpoint;
    else
        tile->broken = checkpoint->before;
}

/* Replays the finished tiles, gathers the checkpoints, and finds where the last commit ends. */
static fg_status scan(uint64_t *useful, Reader *reader, Diagnostic *diagnostic) {
    for (uint64_t offset = 0, next; offset < reader->journal->end; offset = next) {
        Record record;
        if (!read_record(&record, reader->journal, offset)) {
            next = search_mark(reader, offset);
            reader->replay->damaged = true;
            continue;
        }
        next = offset + sizeof record + record.size;
        if (record.count + record.paused == 0)
            continue;
        *useful = next;
        bool taken = false;
        if (record.paused > 0)
            note_checkpoint(reader, &record);
        else
            TRY(replay_tile(&taken, reader, &record, diagnostic));
        const size_t place = find_unfinished(reader, record.first);
        if (taken && place < reader->unfinished.count)
            reader->unfinished.items[place] = reader->unfinished.items[--reader->unfinished.count];
    }
    return FG_OK;
}

fg_status journal_replay(Journal *journal, Replay *replay, Diagnostic *diagnostic) {
    Reader reader = {.journal = journal, .replay = replay, .buffer = parcel_room(journal->arena)};
    uint64_t useful = 0;
    TRY(scan(&useful, &reader, diagnostic));
    for (size_t i = 0; i < reader.unfinished.count; i++) {
        const Record *checkpoint = &reader.unfinished.items[i].latest;
        bool taken;
        if (checkpoint->paused > 0)
            TRY(replay_tile(&taken, &reader, checkpoint, diagnostic));
    }
    if (useful < journal->end && ftruncate(journal->file, (off_t)useful) != 0)
        return FAIL(diagnostic, "cannot write %s: %s", journal->path, strerror(errno));
    journal->end = useful;
    journal->replayed = true;
    return FG_OK;
}
