#include "base/file.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Counts what one call moved. Returns false if there is no use in going on. */
static bool advance(size_t *done, ssize_t moved) {
    if (moved > 0)
        *done += (size_t)moved;
    else if (moved == 0)
        errno = EIO;
    return moved > 0 || errno == EINTR;
}

bool file_write_at(int file, const void *bytes, size_t size, uint64_t offset) {
    for (size_t done = 0; done < size;)
        if (!advance(&done,
                     pwrite(file, (const char *)bytes + done, size - done, (off_t)(offset + done))))
            return false;
    return true;
}

bool file_read_at(int file, void *bytes, size_t size, uint64_t offset) {
    for (size_t done = 0; done < size;)
        if (!advance(&done, pread(file, (char *)bytes + done, size - done, (off_t)(offset + done))))
            return false;
    return true;
}

static void close_file(void *file) {
    fclose(file);
}

bool file_read_text(Text *content, const char *path, size_t max_bytes) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    arena_defer(content->arena, close_file, file);
    char block[4096];
    while (content->length <= max_bytes && !feof(file) && !ferror(file))
        text_append(content, block, fread(block, 1, sizeof block, file));
    return !ferror(file);
}

bool file_write_text(const char *path, const Text *content) {
    const int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (file < 0)
        return false;
    const bool written = file_write_at(file, content->chars, content->length, 0);
    return close(file) == 0 && written;
}

bool file_starts_with(const char *path, const char *signature) {
    char head[64] = "";
    struct stat facts;
    assert(strlen(signature) < sizeof head);
    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode))
        return false;
    const int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return false;
    const bool whole = file_read_at(file, head, strlen(signature), 0);
    close(file);
    return whole && string_equal(head, signature);
}

void file_start_write_back(int file, uint64_t offset, uint64_t size) {
    sync_file_range(file, (off_t)offset, (off_t)size, SYNC_FILE_RANGE_WRITE);
}

fg_status file_cannot_write(const char *path, Diagnostic *diagnostic) {
    return FAIL(diagnostic, "cannot write %s: %s", path, strerror(errno));
}
