/* What the command line says on stderr: progress, warnings and errors. */
#pragma once

#include "feigen/job.h"

#include <stdbool.h>

typedef struct {
    bool speaks; /* only one rank of a cluster does */
    bool quiet, interactive, bar_shown;
    const fg_job *job; /* which names the phase */
    const char *phase;
    double opened, phase_began, first_share, last_share, last_drawn;
} Terminal;

void terminal_open(Terminal *terminal, const fg_job *job, bool speaks);

/* From now on SIGINT and SIGTERM make terminal_progress ask for a stop. Another, later, kills. */
void terminal_catch_signals(void);

/* A Reporter's callbacks, with the Terminal as their context. */
bool terminal_progress(void *terminal, double done, double total);
void terminal_warn(void *terminal, const char *message);

void terminal_error(Terminal *terminal, const char *message);
void terminal_clear_bar(Terminal *terminal);
