/* A test's own arena and folder: `TestSuite(name, .init = scratch_open, .fini = scratch_close);` */
#pragma once

#include "base/text.h"

extern Arena *scratch_arena;

void scratch_open(void);
void scratch_close(void);

const char *scratch_path(const char *name);

/* The names in the folder, sorted and split by spaces. */
const char *scratch_listing(void);

/* The path of the one file that matches a shell pattern, or NULL if there is none. */
const char *scratch_match(const char *pattern);

void scratch_write(const char *path, const void *bytes, size_t size);

/* The whole file, with a zero byte after it. `size` may be NULL. */
char *scratch_read(const char *path, size_t *size);

/* Fails the test, with the diagnostic, unless the call succeeds. It needs `diagnostic` in scope. */
#define ASSERT_OK(call) cr_assert_eq(call, FG_OK, "%s", diagnostic.message)

/* Runs a script in the system's Python, in the folder, and fails the test if it fails. */
void scratch_python(const char *script);
