/* A journal is a row of records at multiples of 8 bytes. A record carries a parcel, or commits a
 * tile. Each points back to the one before it in its tile, so the tiles of many workers can
 * interleave, and a tile of any size is checked and replayed in fixed memory. */
#include "sweep/journal.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#define SUFFIX ".journal"
enum { IDENTITY_DIGITS = 16, SEARCH_BYTES = 1 << 16, WRITE_BACK_SECONDS = 5 };
static const uint64_t record_mark = 0x316a6e6567696566; /* "feigenj1" */

typedef struct {
    uint64_t mark;
    Trail before;
    uint64_t size, parcel_hash; /* a commit has no parcel */
    uint64_t first, count;      /* a parcel has no items */
    uint64_t hash;              /* of the fields above, seeded with the identity */
} Record;

struct Journal {
    const char *path;
    int file;
    uint64_t identity, damage;
    _Atomic uint64_t end;
    _Atomic double written_back; /* when that was last asked for */
    atomic_size_t items;
    bool replayed;
    void *buffer;
};

static const char *path_for(Arena *arena, const char *output_path, uint64_t identity) {
    return string_format(arena, "%s.%0*" PRIx64 SUFFIX, output_path, IDENTITY_DIGITS, identity);
}

static fg_status fail(const Journal *journal, const char *action, Diagnostic *diagnostic) {
    return FAIL(diagnostic, "cannot %s %s: %s", action, journal->path, strerror(errno));
}

void journal_remove(Journal *journal) {
    if (journal->file < 0)
        return;
    unlink(journal->path);
    close(journal->file);
    journal->file = -1;
}

static void release(void *resource) {
    Journal *journal = resource;
    if (journal->end == 0 || (journal->replayed && journal->items == 0))
        journal_remove(journal);
    else if (journal->file >= 0)
        close(journal->file);
}

fg_status journal_open(Journal **opened, Arena *arena, const char *output_path, uint64_t identity,
                       Diagnostic *diagnostic) {
    Journal *journal = *opened = NEW(arena, Journal, 1);
    journal->path = path_for(arena, output_path, identity);
    journal->identity = identity;
    journal->written_back = clock_seconds();
    journal->file = open(journal->path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (journal->file < 0)
        return fail(journal, "write", diagnostic);
    struct stat status;
    if (fstat(journal->file, &status) != 0) {
        close(journal->file);
        return fail(journal, "read", diagnostic);
    }
    journal->end = (uint64_t)status.st_size;
    arena_defer(arena, release, journal);
    if (journal->end > 0)
        journal->buffer = NEW(arena, char, MAX_PARCEL_BYTES);
    return FG_OK;
}

const char *journal_path(const Journal *journal) {
    return journal->path;
}

size_t journal_items(const Journal *journal) {
    return journal->items;
}

uint64_t journal_damage(const Journal *journal) {
    return journal->damage;
}

static void close_folder(void *folder) {
    closedir(folder);
}

void journal_report_others(Arena *arena, const char *output_path, uint64_t identity,
                           const Reporter *reporter) {
    DIR *folder = opendir(dirname(string_format(arena, "%s", output_path)));
    if (!folder)
        return;
    arena_defer(arena, close_folder, folder);
    const char *slash = strrchr(output_path, '/'), *name = slash ? slash + 1 : output_path;
    const size_t length = strlen(name);
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (strncmp(entry->d_name, name, length) != 0 || entry->d_name[length] != '.')
            continue;
        const char *digits = entry->d_name + length + 1;
        if (strspn(digits, "0123456789abcdef") != IDENTITY_DIGITS ||
            !string_equal(digits + IDENTITY_DIGITS, SUFFIX))
            continue;
        const char *path = string_format(arena, "%s.%s", output_path, digits);
        struct stat status;
        if (!string_equal(path, path_for(arena, output_path, identity)) &&
            stat(path, &status) == 0 && status.st_size > 0)
            reporter_warn(reporter,
                          "%s is the journal of an unfinished run with different settings, so it "
                          "is kept and not used. Repeat that run's command to resume it, or "
                          "delete the file.",
                          path);
    }
}

static uint64_t hash_of(const Journal *journal, const Record *record) {
    return XXH3_64bits_withSeed(record, offsetof(Record, hash), journal->identity);
}

static bool read_record(Record *record, const Journal *journal, uint64_t offset) {
    return file_read_at(journal->file, record, sizeof *record, offset) &&
           record->mark == record_mark && record->hash == hash_of(journal, record) &&
           record->size <= MAX_PARCEL_BYTES;
}

/* Moves back along a trail by one parcel, which it leaves in the buffer. */
static bool step_back(Parcel *parcel, Trail *trail, const Journal *journal) {
    Record record;
    if (!read_record(&record, journal, trail->latest) ||
        record.before.parcels + 1 != trail->parcels ||
        !file_read_at(journal->file, journal->buffer, record.size, trail->latest + sizeof record) ||
        XXH3_64bits(journal->buffer, record.size) != record.parcel_hash)
        return false;
    *parcel = (Parcel){journal->buffer, record.size, true};
    *trail = record.before;
    return true;
}

/* The next place after `offset` at which a record may start. */
static uint64_t search_mark(const Journal *journal, uint64_t offset) {
    const uint64_t *words = journal->buffer;
    for (offset += 8; offset < journal->end; offset += SEARCH_BYTES) {
        const ssize_t size = pread(journal->file, journal->buffer, SEARCH_BYTES, (off_t)offset);
        for (ssize_t i = 0; i < size / 8; i++)
            if (words[i] == record_mark)
                return offset + 8 * (uint64_t)i;
    }
    return journal->end;
}

static fg_status replay_tile(Journal *journal, const Record *commit, Schedule *schedule,
                             Restore *restore, void *context, Diagnostic *diagnostic) {
    Parcel parcel;
    for (Trail trail = commit->before; trail.parcels > 0;)
        if (!step_back(&parcel, &trail, journal)) {
            journal->damage += sizeof *commit;
            return FG_OK;
        }
    if (!schedule_strike(schedule, (Range){commit->first, commit->count}))
        return FG_OK;
    for (Trail trail = commit->before; trail.parcels > 0;) {
        if (!step_back(&parcel, &trail, journal))
            return FAIL(diagnostic, "%s changed while it was being read", journal->path);
        TRY(restore(context, parcel, diagnostic));
    }
    journal->items += commit->count;
    return FG_OK;
}

fg_status journal_replay(Journal *journal, Schedule *schedule, Restore *restore, void *context,
                         Diagnostic *diagnostic) {
    uint64_t useful = 0; /* up to the last commit */
    for (uint64_t offset = 0, next; offset < journal->end; offset = next) {
        Record record;
        if (!read_record(&record, journal, offset)) {
            next = search_mark(journal, offset);
            journal->damage += next - offset;
            continue;
        }
        next = offset + sizeof record + record.size;
        if (record.count > 0) {
            TRY(replay_tile(journal, &record, schedule, restore, context, diagnostic));
            useful = next;
        }
    }
    if (useful < journal->end && ftruncate(journal->file, (off_t)useful) != 0)
        return fail(journal, "write", diagnostic);
    journal->end = useful;
    journal->replayed = true;
    return FG_OK;
}

static fg_status append(Journal *journal, Trail *trail, Record record, const void *parcel,
                        Diagnostic *diagnostic) {
    record.mark = record_mark;
    record.before = *trail;
    record.hash = hash_of(journal, &record);
    const uint64_t offset = atomic_fetch_add(&journal->end, sizeof record + record.size);
    /* The head goes first: it tells a reader how far to skip, whatever becomes of the parcel. */
    if (!file_write_at(journal->file, &record, sizeof record, offset) ||
        !file_write_at(journal->file, parcel, record.size, offset + sizeof record))
        return fail(journal, "write", diagnostic);
    *trail = (Trail){offset, trail->parcels + 1};
    return FG_OK;
}

fg_status journal_add(Journal *journal, Trail *trail, Parcel parcel, Diagnostic *diagnostic) {
    const Record record = {.size = parcel.size,
                           .parcel_hash = XXH3_64bits(parcel.bytes, parcel.size)};
    return append(journal, trail, record, parcel.bytes, diagnostic);
}

fg_status journal_commit(Journal *journal, Trail *trail, Range items, Diagnostic *diagnostic) {
    enum { MOST_WRITE_BACK_BYTES = 32 << 20 };
    TRY(append(journal, trail, (Record){.first = items.first, .count = items.count}, NULL,
               diagnostic));
    const uint64_t end = trail->latest + sizeof(Record);
    *trail = (Trail){0};
    journal->items += items.count;
    /* A killed process loses nothing that it wrote. This bounds what a dying machine loses. */
    const double now = clock_seconds();
    if (now - journal->written_back > WRITE_BACK_SECONDS) {
        journal->written_back = now;
        const uint64_t size = end < MOST_WRITE_BACK_BYTES ? end : MOST_WRITE_BACK_BYTES;
        file_start_write_back(journal->file, end - size, size);
    }
    return FG_OK;
}
