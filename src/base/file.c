#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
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

void file_start_write_back(int file, uint64_t offset, uint64_t size) {
    sync_file_range(file, (off_t)offset, (off_t)size, SYNC_FILE_RANGE_WRITE);
}

fg_status file_cannot_write(const char *path, Diagnostic *diagnostic) {
    return FAIL(diagnostic, "cannot write %s: %s", path, strerror(errno));
}
