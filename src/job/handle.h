/* What stands behind the public fg_job. */
#pragma once

#include "job/run.h"

struct fg_job {
    Arena *arena;
    Job job;
    Reporter reporter;
    RunState state;
    Cluster *cluster; /* set by feigen-mpi */
    Diagnostic diagnostic;
    Arena *output_arena;
    const char *result_path, *summary_text, *summary_json;
};

/* arena_guard, with numbers read and written the C way whatever the caller's locale. */
fg_status guard_entry(Arena *arena, fg_status (*body)(void *context), void *context,
                      Diagnostic *diagnostic);
