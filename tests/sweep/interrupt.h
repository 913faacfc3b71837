/* For tests that interrupt the real program. */
#pragma once

#include "base/clock.h"
#include "support/run.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

/* Some of their points escape. SLOWLY changes no result. */
#define CHART "lyapunov henon --sweep a=0.2:1.6:150 --sweep b=0:0.3:150"
#define LINES "lyapunov henon --sweep a=0.2:1.6:500 --sweep b=0.1:0.3:3 --follow both"
#define SLOWLY "--engine interpreted --threads 1 "
#define TO_OUT "--figure none -o out.h5"

/* A job of tests/mock/mock.c, with so many points that its flags are compressed. */
#define RESIDUES "residues logistic --sweep r=0:1:600000 "

static inline double children_seconds(void) {
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    return (double)usage.ru_utime.tv_sec + 1e-6 * (double)usage.ru_utime.tv_usec;
}

/* The job with a --time that makes it last about `seconds` with SLOWLY, on whatever machine. */
static inline const char *paced(const char *job, double seconds) {
    double time = 500, taken;
    do {
        time *= 2;
        taken = -children_seconds();
        const Ran ran = feigen("%s --transient 0 --time %.0f " SLOWLY TO_OUT, job, time);
        cr_assert_eq(ran.status, 0, "%s", ran.err);
        taken += children_seconds();
    } while (taken < 0.1);
    remove(scratch_path("out.h5"));
    return string_format(scratch_arena, "%s --transient 0 --time %.0f", job,
                         time * seconds / taken);
}

static inline size_t journal_size(void) {
    const char *path = scratch_match("out.h5.*.journal");
    struct stat status;
    return path && stat(path, &status) == 0 ? (size_t)status.st_size : 0;
}

/* Waits until the run has added to the journal several times, so that a tile is whole. */
static inline void await_journal(Running running) {
    size_t size = journal_size();
    for (int growths = 0; growths < 4; clock_sleep(0.01)) {
        siginfo_t ended = {0};
        waitid(P_PID, (id_t)running.pid, &ended, WEXITED | WNOHANG | WNOWAIT);
        cr_assert_eq(ended.si_pid, 0, "it ended early: %s", scratch_read(running.err, NULL));
        const size_t now = journal_size();
        growths += now > size;
        size = now;
    }
}

/* A checkpoint is due after a second. Holding the processes up for that long brings one on. */
static inline void await_checkpoint(const pid_t *processes, size_t count) {
    for (int tries = 0; journal_size() == 0; tries++) {
        cr_assert(tries < 50 && !scratch_match("out.h5"), "no checkpoint came");
        for (size_t i = 0; i < count; i++)
            kill(processes[i], SIGSTOP);
        clock_sleep(1);
        for (size_t i = 0; i < count; i++)
            kill(processes[i], SIGCONT);
        clock_sleep(0.1);
    }
}

/* Waits until the run is about to compute. */
static inline void await_start(void) {
    for (int tries = 0; !scratch_match("out.h5.*.journal"); tries++) {
        cr_assert_lt(tries, 6000, "the run did not start");
        clock_sleep(0.01);
    }
    clock_sleep(0.05);
}

/* The run must have resumed, and written out.h5 with the bits of an unbroken run of `job`. */
static inline void expect_resumed(Ran ran, const char *job) {
    cr_assert_eq(ran.status, 0, "%s", ran.err);
    expect_text(ran.err, "recovered");
    cr_expect_str_eq(scratch_listing(), "out.h5");
    Result *result;
    Diagnostic diagnostic;
    ASSERT_OK(result_open(&result, scratch_arena, scratch_path("out.h5"), &diagnostic));
    expect_same_datasets(computed("%s", job), (Computed){result, "out.h5", ran.out, ran.err});
}
