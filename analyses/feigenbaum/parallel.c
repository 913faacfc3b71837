#include "feigenbaum/parallel.h"

fg_status parallel_cancelled(Diagnostic *diagnostic) {
    return CANCEL(diagnostic, "stopped");
}

static bool report_whole(void *progress, double done, double total) {
    (void)done, (void)total;
    return progress_continues(progress);
}

fg_status parallel_run(Parallel *parallel, const Work *work, Arena *arena, Diagnostic *diagnostic) {
    const Reporter reporter = {.progress = report_whole, .context = &parallel->progress};
    const fg_status status = sweep_locally(work, parallel->threads, arena, &reporter, diagnostic);
    return status == FG_CANCELLED ? parallel_cancelled(diagnostic) : status;
}
