#include "sweep/journal_record.h"

#include "base/clock.h"
#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#define SUFFIX ".journal"
enum { IDENTITY_DIGITS = 16, WRITE_BACK_SECONDS = 5 };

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
    if (journal->end == 0 || (journal->replayed && !journal->holds_work))
        journal_remove(journal);
    else if (journal->file >= 0)
        close(journal->file);
}

fg_status journal_open(Journal **opened, Arena *arena, const char *output_path, uint64_t identity,
                       Diagnostic *diagnostic) {
    Journal *journal = *opened = NEW(arena, Journal, 1);
    journal->path = path_for(arena, output_path, identity);
    journal->arena = arena;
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

    return FG_OK;
}

const char *journal_path(const Journal *journal) {
    return journal->path;
}

bool journal_holds_work(const Journal *journal) {
    return journal->holds_work;
}

static void close_folder(void *folder) {
    closedir(folder);
}

void journal_report_others(Arena *arena, const char *output_path, uint64_t identity,
                           const Reporter *reporter) {
    DIR *folder = opendir(dirname(string_clone(arena, output_path)));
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
                          "%s is the journal of an unfinished run with different settings or "
                          "another version of feigen, so it is kept and not used. Repeat that "
                          "run's command to resume it, or delete the file.",
                          path);
    }
}

uint64_t record_hash(const Journal *journal, const JournalRecord *record) {
    return XXH3_64bits_withSeed(record, offsetof(JournalRecord, hash), journal->identity);
}

static fg_status append(Journal *journal, RecordChain *chain, JournalRecord record,
                        const void *buffer, Diagnostic *diagnostic) {
    record.mark = RECORD_MARK;
    record.before = *chain;
    record.hash = record_hash(journal, &record);
    const uint64_t offset = atomic_fetch_add(&journal->end, sizeof record + record.size);
    /* The head goes first: it tells a reader how far to skip, whatever becomes of the buffer. */
    if (!file_write_at(journal->file, &record, sizeof record, offset) ||
        !file_write_at(journal->file, buffer, record.size, offset + sizeof record))
        return fail(journal, "write", diagnostic);
    *chain = (RecordChain){offset, chain->buffers + 1};
    return FG_OK;
}

fg_status journal_add(Journal *journal, RecordChain *chain, ResultBuffer buffer,
                      Diagnostic *diagnostic) {
    const JournalRecord record = {.size = buffer.size,
                                  .buffer_hash = XXH3_64bits(buffer.bytes, buffer.size)};
    return append(journal, chain, record, buffer.bytes, diagnostic);
}

fg_status journal_commit(Journal *journal, RecordChain chain, ItemRange items, size_t paused,
                         Diagnostic *diagnostic) {
    enum { MAX_WRITE_BACK_BYTES = 32 << 20 };
    const JournalRecord record = {.first = items.first, .count = items.count, .paused = paused};
    TRY(append(journal, &chain, record, NULL, diagnostic));
    const uint64_t end = chain.latest + sizeof record;
    journal->holds_work = true;
    /* A killed process loses nothing that it wrote. This bounds what a dying machine loses. */
    const double now = clock_seconds();
    if (now - journal->written_back > WRITE_BACK_SECONDS) {
        journal->written_back = now;
        const uint64_t size = size_min(end, MAX_WRITE_BACK_BYTES);
        file_start_write_back(journal->file, end - size, size);
    }
    return FG_OK;
}
