#include "feigenbaum/workforce.h"

bool workforce_continues(Workforce *workforce) {
    workforce->stopped = workforce->stopped ||
                         !reporter_progress(workforce->reporter, workforce->done, workforce->total);
    return !workforce->stopped;
}

fg_status workforce_cancelled(Diagnostic *diagnostic) {
    return CANCEL(diagnostic, "stopped; feigenbaum keeps no checkpoint, so it would start afresh");
}

static bool report_whole(void *workforce, double done, double total) {
    (void)done, (void)total;
    return workforce_continues(workforce);
}

fg_status workforce_run(Workforce *workforce, const Work *work, Arena *arena,
                        Diagnostic *diagnostic) {
    const Reporter reporter = {.progress = report_whole, .context = workforce};
    Arena *scratch = arena_child(arena);
    const fg_status status =
        sweep_locally(work, workforce->threads, scratch, &reporter, diagnostic);
    arena_free(scratch);
    return status == FG_CANCELLED ? workforce_cancelled(diagnostic) : status;
}
