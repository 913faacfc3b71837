#include "base/clock.h"
#include "support/pattern.h"
#include "support/scratch.h"
#include "sweep/journal_record.h"

#include <criterion/criterion.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

TestSuite(journal, .init = scratch_open, .fini = scratch_close, .timeout = 120);

enum { POINTS = 100 * 128 };

/* About 0.4 s of waiting, in tiles that are cheap to journal. */
static Pattern slow_pattern(void) {
    return (Pattern){
        .rows = 100, .columns = 128, .samples = 2, .batch_seconds = 0.004, .threads = 2};
}

/* Returns the percentage that the message says is kept. */
static double stop_part_way(Pattern *pattern, double share) {
    pattern->stop_at = share;
    cr_assert_eq(pattern_run(pattern, scratch_path("out.h5")), FG_CANCELLED);
    pattern->stop_at = 0;
    const char *message = pattern->diagnostic.message;
    cr_assert_not_null(strstr(message, "run the same command to resume"), "%s", message);
    return strtod(message + strlen("stopped."), NULL);
}

static void finish(Pattern *pattern) {
    pattern->batch_seconds = 0;
    cr_assert_eq(pattern_run(pattern, scratch_path("out.h5")), FG_OK, "%s",
                 pattern->diagnostic.message);
    pattern_check(pattern, scratch_path("out.h5"));
}

Test(journal, a_stopped_run_resumes_with_other_threads_and_repeats_only_what_was_not_kept) {
    Pattern pattern = slow_pattern();
    const double percent = stop_part_way(&pattern, 0.5);
    cr_expect_geq(percent, 49);
    cr_expect_str_eq(scratch_path(scratch_listing()), scratch_match("out.h5.*.journal"));
    pattern.threads = 5;
    finish(&pattern);
    cr_expect_float_eq(100 - 100.0 * (double)pattern.computed / POINTS, percent, 0.1);
    const char *said = string_format(scratch_arena, "recovered %g%% of the work", percent);
    cr_expect_not_null(strstr(pattern.warnings.chars, said), "%s", pattern.warnings.chars);
    cr_expect_str_eq(scratch_listing(), "out.h5");
}

Test(journal, a_stop_before_any_tile_leaves_nothing_behind) {
    Pattern pattern = slow_pattern();
    pattern.batch_seconds = 100;
    pattern.stop_at = -1;
    cr_expect_eq(pattern_run(&pattern, scratch_path("out.h5")), FG_CANCELLED);
    cr_expect_str_empty(scratch_listing());
}

Test(journal, torn_and_damaged_records_are_computed_again) {
    Pattern pattern = slow_pattern();
    stop_part_way(&pattern, 0.6);
    const char *path = scratch_match("*.journal");
    size_t size;
    const char *sound = scratch_read(path, &size);
    unsigned short seed[3] = {1, 2, 3};
    for (int round = 0; round < 30; round++) {
        char *bytes = memcpy(NEW(scratch_arena, char, 2 * size), sound, size);
        const size_t place = round < 3 ? 0 : (size_t)nrand48(seed) % size;
        const size_t rest = size - place;
        if (round % 3 == 0)
            bytes[place] ^= 1;
        if (round % 3 == 1)
            memset(bytes + place, 0, rest < 4096 ? rest : 4096);
        scratch_write(path, bytes, round % 3 == 2 ? place : size);
        finish(&pattern);
        /* One fault must not cost the records that follow it. */
        if (round % 3 != 2)
            cr_expect_lt(pattern.computed, POINTS * 3 / 4);
        if (round % 3 == 0)
            cr_expect_not_null(strstr(pattern.warnings.chars, "damaged"), "at byte %zu", place);
    }
}

Test(journal, a_journal_from_other_settings_is_neither_used_nor_lost) {
    Pattern first = slow_pattern(), second = slow_pattern();
    second.title = "other";
    stop_part_way(&first, 0.3);
    const char *path = scratch_match("*.journal");
    size_t size;
    const char *bytes = scratch_read(path, &size);
    finish(&second);
    cr_expect_eq(second.computed, POINTS);
    cr_expect_not_null(strstr(second.warnings.chars, path));
    cr_expect_not_null(strstr(second.warnings.chars, "different settings"));
    finish(&first);
    cr_expect_lt(first.computed, POINTS);

    /* Nor is it used under the other job's name. */
    second.batch_seconds = 0.004;
    stop_part_way(&second, 0.1);
    scratch_write(scratch_match("*.journal"), bytes, size);
    finish(&second);
    cr_expect_eq(second.computed, POINTS);
}

/* Kills runs at random moments, in the replay too, and then lets one finish. */
static void kill_and_finish(Pattern *pattern, unsigned short seed_value) {
    unsigned short seed[3] = {seed_value, 7, 11};
    for (int round = 0; round < 8; round++) {
        pattern->threads = 1 + (size_t)nrand48(seed) % 3;
        const pid_t child = fork();
        cr_assert_geq(child, 0);
        if (child == 0)
            _exit((int)pattern_run(pattern, scratch_path("out.h5")));
        clock_sleep(0.12 * erand48(seed));
        kill(child, SIGKILL);
        int status;
        waitpid(child, &status, 0);
        cr_assert(WIFSIGNALED(status) || WEXITSTATUS(status) == FG_OK);
        if (scratch_match("out.h5"))
            pattern_check(pattern, scratch_path("out.h5"));
    }
    finish(pattern);
    cr_expect_str_eq(scratch_listing(), "out.h5");
}

Test(journal, survives_kills_at_random_moments) {
    Pattern pattern = slow_pattern();
    kill_and_finish(&pattern, 1);
}

Test(journal, survives_kills_while_tiles_span_many_records) {
    Pattern pattern = {.rows = 2, .columns = 512, .samples = 5000, .batch_seconds = 0.02};
    kill_and_finish(&pattern, 2);
}

Test(journal, long_items_go_on_from_their_checkpoints) {
    /* Three tiles are under way when it stops, and one thread has to pick them all up. */
    Pattern pattern = {.rows = 400,
                       .columns = 100,
                       .samples = 2,
                       .by_column = true,
                       .batch_seconds = 0.004,
                       .threads = 3};
    const double first = stop_part_way(&pattern, 0.01);
    pattern.threads = 1;
    pattern.batch_seconds = 0.02;
    const double second = stop_part_way(&pattern, first / 100 + 0.01);
    cr_expect_gt(second, first);
    const char *path = scratch_match("*.journal");
    size_t size;
    char *bytes = scratch_read(path, &size);
    finish(&pattern);
    cr_expect_float_eq(100 - 100.0 * (double)pattern.computed / (400 * 100), second, 0.1);

    /* With the last checkpoint's state damaged, its tile goes on from the one before. */
    const size_t undamaged = pattern.computed;
    bytes[size - sizeof(JournalRecord) - 1] ^= 1;
    scratch_write(path, bytes, size);
    finish(&pattern);
    cr_expect_gt(pattern.computed, undamaged);
    cr_expect_geq(100 - 100.0 * (double)pattern.computed / (400 * 100), first - 1e-9);
}

static void limit_file_size(rlim_t bytes) {
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    signal(SIGXFSZ, SIG_IGN);
    cr_assert_eq(setrlimit(RLIMIT_FSIZE, &limit), 0);
}

/* A limit on the size of files stands in for a disk that fills at that byte. */
Test(journal, a_failed_write_leaves_the_earlier_result_and_can_be_resumed) {
    Pattern earlier = {.rows = 3, .columns = 3};
    finish(&earlier);
    Pattern pattern = {.rows = 1024, .columns = 600, .threads = 2};
    for (rlim_t bytes = 1; bytes < 600000; bytes = 2 * bytes + 500) {
        limit_file_size(bytes);
        const fg_status status = pattern_run(&pattern, scratch_path("out.h5"));
        limit_file_size(RLIM_INFINITY);
        const char *message = pattern.diagnostic.message;
        cr_assert_eq(status, FG_FAILED);
        cr_expect(strstr(message, "cannot write") && strstr(message, "too large"), "%s", message);
        cr_expect_null(scratch_match("*partial*"));
        pattern_check(&earlier, scratch_path("out.h5"));
    }
    finish(&pattern);
    cr_expect_str_eq(scratch_listing(), "out.h5");
}
