/* Running another program. No shell is involved, so arguments are never interpreted. */
#pragma once

#include "base/text.h"

#include <sys/stat.h>

/* Runs arguments[0], found on PATH, in `folder` (NULL for the present one), and waits for it.
 * The arguments end with NULL. The program gets no input, and what it writes to stdout and stderr
 * is appended to `output`, which may be NULL. Fails if the program is missing, is killed or exits
 * with a status other than 0. It is a cancellation point, which ends the program and its own. */
fg_status process_run(const char *const *arguments, const char *folder, Text *output,
                      Diagnostic *diagnostic);

/* Whether process_run would find `program`, and if so the facts of its file. */
bool process_find(struct stat *file, const char *program);
