/* Whole transfers on file descriptors. Each returns false and leaves the reason in errno. */
#pragma once

#include "base/diagnostic.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

bool file_write_at(int file, const void *bytes, size_t size, uint64_t offset);

/* Reaching the end of the file first is an error. */
bool file_read_at(int file, void *bytes, size_t size, uint64_t offset);

/* Asks the system to start putting a range on disk, so that a later fsync is short. */
void file_start_write_back(int file, uint64_t offset, uint64_t size);

/* Fails with "cannot write PATH" and the reason in errno. */
fg_status file_cannot_write(const char *path, Diagnostic *diagnostic);
