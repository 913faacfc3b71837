/* Whole transfers to and from files. Each returns false and leaves the reason in errno. */
#pragma once

#include "base/text.h"

bool file_write_at(int file, const void *bytes, size_t size, uint64_t offset);

/* Reaching the end of the file first is an error. */
bool file_read_at(int file, void *bytes, size_t size, uint64_t offset);

/* Appends the file to `content`, but stops soon after `max_bytes`. It closes with the arena. */
bool file_read_text(Text *content, const char *path, size_t max_bytes);

/* Creates or overwrites the file. It does not follow a link. */
bool file_write_text(const char *path, const Text *content);

/* Whether it begins with `signature`. It never waits for a pipe, nor reads from one. */
bool file_starts_with(const char *path, const char *signature);

/* Asks the system to start putting a range on disk, so that a later fsync is short. */
void file_start_write_back(int file, uint64_t offset, uint64_t size);

/* Fails with "cannot write PATH" and the reason in errno. */
fg_status file_cannot_write(const char *path, Diagnostic *diagnostic);
