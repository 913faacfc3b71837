#include "cli/terminal.h"

#include "base/clock.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

/* A short run shows no bar at all. */
#define FIRST_DRAW_SECONDS 0.3
#define REDRAW_SECONDS 0.1

/* The time left is guessed once a phase has shown its rate, and if it is under some years. */
#define FIRST_GUESS_SECONDS 1.0
#define MAX_GUESS_SECONDS 1e8

enum { BAR_WIDTH = 20 };

static volatile sig_atomic_t interrupted;

void terminal_open(Terminal *terminal, const fg_job *job, bool speaks) {
    *terminal = (Terminal){.speaks = speaks,
                           .interactive = isatty(STDERR_FILENO),
                           .job = job,
                           .opened = clock_seconds()};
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

static void print_duration(double seconds) {
    const long whole = (long)seconds;
    fprintf(stderr, "  %ld:%02ld:%02ld", whole / 3600, whole / 60 % 60, whole % 60);
}

/* The share is rounded down, and a phase that is still shown is not complete. One that has no
 * measure shows its name and its time. */
static void draw_bar(Terminal *terminal, double share, double seconds) {
    fprintf(stderr, "\r%s", terminal->phase);
    print_duration(seconds);
    if (share > 0) {
        const double tenths = fmin(floor(1000 * share), 999);
        char bar[BAR_WIDTH + 1] = {0};
        for (int i = 0; i < BAR_WIDTH; i++)
            bar[i] = i < (int)tenths * BAR_WIDTH / 1000 ? '#' : '.';
        fprintf(stderr, "  [%s] %4.1f%%", bar, tenths / 10);
    }
    const double left = seconds * (1 - share) / (share - terminal->first_share);
    if (seconds > FIRST_GUESS_SECONDS && left > 0 && left < MAX_GUESS_SECONDS) {
        print_duration(ceil(left));
        fputs(" left", stderr);
    }
    fputs("\033[K", stderr);
    terminal->bar_shown = true;
}

bool terminal_progress(void *context, double done, double total) {
    Terminal *terminal = context;
    if (!terminal->speaks || !terminal->interactive || terminal->quiet)
        return !interrupted;
    const double now = clock_seconds(), share = total > 0 ? done / total : 0;
    const char *phase = fg_job_phase(terminal->job);
    if (phase != terminal->phase || share < terminal->last_share) {
        terminal->phase = phase;
        terminal->phase_began = now;
    }
    /* A resumed sweep begins with the work that was kept. */
    if (now - terminal->phase_began < REDRAW_SECONDS)
        terminal->first_share = share;
    terminal->last_share = share;
    if (now - terminal->opened > FIRST_DRAW_SECONDS &&
        now - terminal->last_drawn > REDRAW_SECONDS) {
        draw_bar(terminal, share, now - terminal->phase_began);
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
