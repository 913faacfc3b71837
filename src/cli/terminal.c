#include "cli/terminal.h"

#include "base/clock.h"

#include <signal.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

/* A short run shows no bar at all. */
#define FIRST_DRAW_SECONDS 0.3
#define REDRAW_SECONDS 0.1

enum { BAR_WIDTH = 30 };

static volatile sig_atomic_t interrupted;

void terminal_open(Terminal *terminal, bool speaks) {
    *terminal =
        (Terminal){.speaks = speaks, .interactive = isatty(STDERR_FILENO), .last_total = -1};
}

/* timeout and schedulers send their signal twice at once, so only a later one kills. */
static void note_signal(int number) {
    static volatile sig_atomic_t first_second;
    const sig_atomic_t second = (sig_atomic_t)(time(NULL) % 1000000);
    if (!interrupted)
        first_second = second;
    interrupted = number;
    if (second > first_second + 1) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

void terminal_catch_signals(void) {
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* Past a limit on file size, a write fails with a message instead of killing the run. */
    signal(SIGXFSZ, SIG_IGN);
}

void terminal_clear_bar(Terminal *terminal) {
    if (terminal->bar_shown)
        fputs("\r\033[K", stderr);
    terminal->bar_shown = false;
}

static void draw_bar(Terminal *terminal, double share, double rate, double seconds_left) {
    char bar[BAR_WIDTH + 1] = {0};
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i < (int)(share * BAR_WIDTH) ? '#' : '.';
    fprintf(stderr, "\r[%s] %3.0f%%", bar, 100 * share);
    if (rate > 0 && seconds_left < 1e9) {
        const long left = (long)(seconds_left + 0.5);
        fprintf(stderr, "  %.3g/s  %ld:%02ld:%02ld left", rate, left / 3600, left / 60 % 60,
                left % 60);
    }
    fputs("\033[K", stderr);
    terminal->bar_shown = true;
}

bool terminal_progress(void *context, double done, double total) {
    Terminal *terminal = context;
    if (!terminal->speaks || !terminal->interactive || terminal->quiet || !(total > 0))
        return !interrupted;
    const double now = clock_seconds();
    if (done < terminal->last_done || total != terminal->last_total) {
        terminal->phase_began = now;
        terminal->first_done = done;
    }
    terminal->last_done = done;
    terminal->last_total = total;
    if (now - terminal->phase_began > FIRST_DRAW_SECONDS &&
        now - terminal->last_drawn > REDRAW_SECONDS) {
        const double rate = (done - terminal->first_done) / (now - terminal->phase_began);
        draw_bar(terminal, done / total, rate, (total - done) / rate);
        terminal->last_drawn = now;
    }
    return !interrupted;
}

/* A message may quote a user's text, whose control characters must not steer the terminal. */
static void say(Terminal *terminal, const char *prefix, const char *message) {
    if (!terminal->speaks)
        return;
    terminal_clear_bar(terminal);
    char shown[4096];
    size_t length = 0;
    for (; message[length] && length + 1 < sizeof shown; length++) {
        const unsigned char byte = (unsigned char)message[length];
        shown[length] = (char)((byte < ' ' && byte != '\n') || byte == 0x7f ? '?' : byte);
    }
    fprintf(stderr, "%s%.*s\n", prefix, (int)length, shown);
}

void terminal_warn(void *terminal, const char *message) {
    say(terminal, "feigen: warning: ", message);
}

void terminal_error(Terminal *terminal, const char *message) {
    say(terminal, "feigen: ", message);
}
