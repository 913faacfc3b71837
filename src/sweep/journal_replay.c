#include "sweep/journal_record.h"

#include "base/file.h"

#include <string.h>
#include <unistd.h>
#include <xxhash.h>

enum { SEARCH_BYTES = 1 << 16 };

/* A tile that has not been seen to finish. Its checkpoints extend one chain, so each is checked
 * only back to the one before. */
typedef struct {
    JournalRecord latest; /* sound checkpoint; its `paused` is 0 if there is none */
    RecordChain broken;   /* of the latest one that was not sound */
} UnfinishedTile;

typedef struct {
    Journal *journal;
    Replay *replay;
    void *bytes;
    LIST(UnfinishedTile) unfinished;
} JournalReader;

static bool read_record(JournalRecord *record, const Journal *journal, uint64_t offset) {
    return file_read_at(journal->file, record, sizeof *record, offset) &&
           record->mark == RECORD_MARK && record->hash == record_hash(journal, record) &&
           record->size <= MAX_BUFFER_BYTES;
}

/* Moves back along a chain by one buffer, which it reads into the reader's bytes. */
static bool step_back(ResultBuffer *buffer, RecordChain *chain, const JournalReader *reader) {
    const Journal *journal = reader->journal;
    JournalRecord record;
    if (!read_record(&record, journal, chain->latest) ||
        record.before.buffers + 1 != chain->buffers ||
        !file_read_at(journal->file, reader->bytes, record.size, chain->latest + sizeof record) ||
        XXH3_64bits(reader->bytes, record.size) != record.buffer_hash)
        return false;
    *buffer = (ResultBuffer){reader->bytes, record.size, true};
    *chain = record.before;
    return true;
}

/* The next place after `offset` at which a record may start. */
static uint64_t search_mark(const JournalReader *reader, uint64_t offset) {
    const Journal *journal = reader->journal;
    const uint64_t *words = reader->bytes;
    for (offset += 8; offset < journal->end; offset += SEARCH_BYTES) {
        const ssize_t size = pread(journal->file, reader->bytes, SEARCH_BYTES, (off_t)offset);
        for (ssize_t i = 0; i < size / 8; i++)
            if (words[i] == RECORD_MARK)
                return offset + 8 * (uint64_t)i;
    }
    return journal->end;
}

static bool same_chain(RecordChain a, RecordChain b) {
    return a.latest == b.latest && a.buffers == b.buffers;
}

static bool is_sound(RecordChain chain, const UnfinishedTile *known, const JournalReader *reader) {
    for (ResultBuffer buffer; chain.buffers > 0 && !same_chain(chain, known->latest.before);)
        if (same_chain(chain, known->broken) || !step_back(&buffer, &chain, reader)) {
            reader->replay->damaged = true;
            return false;
        }
    return true;
}

static void add_resumption(const JournalReader *reader, const JournalRecord *commit,
                           ResultBuffer state) {
    Arena *arena = reader->journal->arena;
    const ItemRange lease = {commit->first, commit->count + commit->paused};
    state.bytes = memcpy(arena_alloc(arena, 1, state.size), state.bytes, state.size);
    schedule_mark_leased(reader->replay->schedule, lease.count);
    PUSH(arena, reader->replay->resumptions,
         (Resumption){{.lease = lease, .done = commit->count, .state = state}, commit->before});
}

/* Nothing is restored unless the whole chain is sound, and all its items are still to do. */
static fg_status replay_tile(bool *taken, const JournalReader *reader, const JournalRecord *commit,
                             Diagnostic *diagnostic) {
    Replay *replay = reader->replay;
    ResultBuffer buffer;
    *taken = false;
    if (!is_sound(commit->before, &(UnfinishedTile){0}, reader) ||
        !schedule_mark_done(replay->schedule,
                            (ItemRange){commit->first, commit->count + commit->paused}))
        return FG_OK;
    reader->journal->holds_work = true;
    *taken = true;
    for (RecordChain chain = commit->before; chain.buffers > 0;) {
        if (!step_back(&buffer, &chain, reader))
            return FAIL(diagnostic, "%s changed while it was being read", reader->journal->path);
        if (commit->paused > 0 && chain.buffers + 1 == commit->before.buffers)
            add_resumption(reader, commit, buffer);
        TRY(replay->restore(replay->context, buffer, diagnostic));
    }
    return FG_OK;
}

/* The length of the list if the tile is not in it. */
static size_t find_unfinished(const JournalReader *reader, uint64_t first) {
    size_t place = 0;
    while (place < reader->unfinished.count &&
           reader->unfinished.items[place].latest.first != first)
        place++;
    return place;
}

static void note_checkpoint(JournalReader *reader, const JournalRecord *checkpoint) {
    const size_t place = find_unfinished(reader, checkpoint->first);
    if (place >= reader->unfinished.count)
        PUSH(reader->journal->arena, reader->unfinished,
             (UnfinishedTile){.latest.first = checkpoint->first});
    UnfinishedTile *tile = &reader->unfinished.items[place];
    if (is_sound(checkpoint->before, tile, reader))
        tile->latest = *checkpoint;
    else
        tile->broken = checkpoint->before;
}

/* Replays the finished tiles, gathers the checkpoints, and finds where the last commit ends. */
static fg_status scan(uint64_t *useful, JournalReader *reader, Diagnostic *diagnostic) {
    for (uint64_t offset = 0, next; offset < reader->journal->end; offset = next) {
        JournalRecord record;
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
    JournalReader reader = {
        .journal = journal, .replay = replay, .bytes = result_buffer_room(journal->arena)};
    uint64_t useful = 0;
    TRY(scan(&useful, &reader, diagnostic));
    for (size_t i = 0; i < reader.unfinished.count; i++) {
        const JournalRecord *checkpoint = &reader.unfinished.items[i].latest;
        bool taken;
        if (checkpoint->paused > 0)
            TRY(replay_tile(&taken, &reader, checkpoint, diagnostic));
    }
    if (useful < journal->end && ftruncate(journal->file, (off_t)useful) != 0)
        return file_cannot_write(journal->path, diagnostic);
    journal->end = useful;
    journal->replayed = true;
    return FG_OK;
}
