#include "sweep/interrupt.h"

TestSuite(resume, .init = scratch_open, .fini = scratch_close, .timeout = 300);

Test(resume, kills_at_random_moments_change_no_bit) {
    const char *job = paced(CHART, 2);
    unsigned short seed[3] = {2, 7, 1};
    for (int round = 0; round < 6; round++) {
        const Running running = feigen_start("%s " SLOWLY TO_OUT, job);
        if (round == 2)
            await_journal(running);
        clock_sleep(0.1 * erand48(seed));
        kill(running.pid, SIGKILL);
        cr_assert_eq(feigen_wait(running).status, 128 + SIGKILL);
        cr_expect_null(scratch_match("out.h5"));
    }
    expect_resumed(feigen("%s --threads 3 " TO_OUT, job), job);
}

Test(resume, signals_keep_the_work_and_say_how_to_go_on) {
    const char *job = paced(CHART, 2);
    const int signals[] = {SIGINT, SIGTERM};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        const Running running = feigen_start("%s " SLOWLY TO_OUT, job);
        await_journal(running);
        kill(running.pid, signals[i]);
        const Ran ran = feigen_wait(running);
        cr_expect_eq(ran.status, 1);
        expect_text(ran.err, "run the same command to resume");
        cr_expect_str_eq(scratch_path(scratch_listing()), scratch_match("*.journal"));
    }
    expect_resumed(feigen("%s " TO_OUT, job), job);
}

static void expect_lines_resumed(const char *lines) {
    const char *job = paced(lines, 1);
    const Running running = feigen_start("%s " SLOWLY TO_OUT, job);
    await_start();
    await_checkpoint(&running.pid, 1);
    kill(running.pid, SIGTERM);
    expect_text(feigen_wait(running).err, "is kept");
    expect_resumed(feigen("%s --threads 2 " TO_OUT, job), job);
}

Test(resume, followed_lines_go_on_from_where_they_were) {
    expect_lines_resumed(LINES);
}

/* A point may end while it slides, and hands on the parameter that its resets assign. */
Test(resume, followed_lines_keep_their_switches_and_resets) {
    expect_lines_resumed("lyapunov -e 'x'=v/50; v'=(s*f-x-sign(v-0.2))/50; par f=1, s=1; "
                         "global 1 sin(t/70) {s=-s}' --sweep f=0.5:3:100 --follow both");
}

Test(resume, the_journal_of_another_version_is_kept_and_not_used) {
    const char *job = paced(CHART, 2);
    const Running running = feigen_start(MOCK "%s " SLOWLY TO_OUT, job);
    await_journal(running);
    kill(running.pid, SIGTERM);
    expect_text(feigen_wait(running).err, "is kept");
    const Ran ran = feigen("%s " TO_OUT, job);
    cr_expect_eq(ran.status, 0, "%s", ran.err);
    expect_text(ran.err, "another version");
    cr_expect_null(strstr(ran.err, "recovered"), "%s", ran.err);
    expect_resumed(feigen(MOCK "%s " TO_OUT, job), job);
}

Test(resume, a_second_run_on_the_same_output_is_told_and_does_no_harm) {
    const char *job = paced(CHART, 1.5);
    const Running first = feigen_start("%s " SLOWLY TO_OUT, job);
    await_journal(first);
    const Ran second = feigen("period logistic " TO_OUT);
    cr_expect_eq(second.status, 1);
    expect_text(second.err, "another feigen run is writing out.h5");
    cr_expect_not_null(scratch_match("*partial"));
    kill(first.pid, SIGKILL);
    feigen_wait(first);
    expect_resumed(feigen("%s " TO_OUT, job), job);
}

Test(resume, a_disk_that_fills_during_the_run_loses_neither_result_nor_work) {
    const char *job = paced(CHART, 1.5);
    cr_assert_eq(feigen("period logistic " TO_OUT).status, 0);
    size_t size, size_after;
    const char *earlier = scratch_read(scratch_path("out.h5"), &size);
    const Running running = feigen_start("%s " SLOWLY TO_OUT, job);
    await_journal(running);
    const struct rlimit limit = {journal_size() + 100, journal_size() + 100};
    cr_assert_eq(prlimit(running.pid, RLIMIT_FSIZE, &limit, NULL), 0);
    const Ran ran = feigen_wait(running);
    cr_expect_eq(ran.status, 1);
    expect_text(ran.err, "cannot write out.h5");
    expect_text(ran.err, "run the same command to resume");
    const char *after = scratch_read(scratch_path("out.h5"), &size_after);
    cr_expect(size == size_after && memcmp(earlier, after, size) == 0);
    expect_resumed(feigen("%s " TO_OUT, job), job);
}
