/* A study's index.html, which needs no network and runs no script. */
#pragma once

#include "job/study.h"

/* Makes the folder, and refuses if the report would replace a file that feigen did not write. */
fg_status report_prepare(const Study *study, Diagnostic *diagnostic);

/* Shows the jobs as they stand. The page is replaced whole, or not at all. */
fg_status report_write(const Study *study, Diagnostic *diagnostic);

/* The command line that does a job's work, quoted for a POSIX shell. */
const char *report_command(Arena *arena, const Job *job);
