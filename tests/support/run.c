#include "support/run.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *formatted(const char *format, va_list arguments) {
    char *text;
    cr_assert_geq(vasprintf(&text, format, arguments), 0);
    arena_defer(scratch_arena, free, text);
    return text;
}

#define FORMATTED(name, format)                            \
    va_list arguments;                                     \
    va_start(arguments, format);                           \
    const char *const name = formatted(format, arguments); \
    va_end(arguments)

static StringList split_words(const char *command) {
    StringList words = {0};
    while (*(command += strspn(command, " "))) {
        Text word = text_new(scratch_arena);
        for (bool quoted = false; *command && (quoted || *command != ' '); command++)
            if (*command == '\'' && !(quoted && command[1] && command[1] != ' '))
                quoted = !quoted;
            else
                text_append(&word, command, 1);
        PUSH(scratch_arena, words, word.chars);
    }
    return words;
}

static _Noreturn void become_feigen(StringList words, const char *out, const char *err) {
    char **arguments = NEW(scratch_arena, char *, words.count + 2);
    size_t count = 0;
    arguments[count++] = string_format(scratch_arena, "%s/feigen", BUILD_FOLDER);
    setenv("FEIGEN_CACHE", BUILD_FOLDER "/test-kernels", 1);
    for (size_t i = 0; i < words.count; i++) {
        char *word = string_format(scratch_arena, "%s", words.items[i]);
        if (count == 1 && word[0] == '/')
            arguments[0] = word;
        else if (count == 1 && word[0] != '-' && strchr(word, '='))
            putenv(word);
        else
            arguments[count++] = word;
    }
    const int flags = O_WRONLY | O_CREAT | O_TRUNC;
    if (chdir(scratch_path(".")) == 0 && dup2(open(out, flags, 0600), STDOUT_FILENO) >= 0 &&
        dup2(open(err, flags, 0600), STDERR_FILENO) >= 0)
        execv(arguments[0], arguments);
    _exit(127);
}

static Running start(const char *command) {
    static int serial;
    const char *out = scratch_path(string_format(scratch_arena, ".stdout-%d", ++serial));
    const char *err = scratch_path(string_format(scratch_arena, ".stderr-%d", serial));
    const StringList words = split_words(command);
    scratch_write(out, "", 0);
    scratch_write(err, "", 0);
    const pid_t child = fork();
    cr_assert_geq(child, 0);
    if (child == 0)
        become_feigen(words, out, err);
    return (Running){child, command, out, err};
}

Running feigen_start(const char *format, ...) {
    FORMATTED(command, format);
    return start(command);
}

Ran feigen_wait(Running running) {
    int status;
    cr_assert_eq(waitpid(running.pid, &status, 0), running.pid);
    const Ran ran = {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                     scratch_read(running.out, NULL), scratch_read(running.err, NULL)};
    unlink(running.out);
    unlink(running.err);
    cr_assert(!strstr(ran.err, "Sanitizer") && !strstr(ran.err, "runtime error"),
              "feigen %s crashed: %s", running.command, ran.err);
    return ran;
}

static Ran run(const char *command) {
    const Ran ran = feigen_wait(start(command));
    cr_assert_lt(ran.status, 128, "feigen %s crashed: %s", command, ran.err);
    return ran;
}

Ran feigen(const char *format, ...) {
    FORMATTED(command, format);
    return run(command);
}

Computed computed(const char *format, ...) {
    static int serial;
    FORMATTED(command, format);
    const char *name = string_format(scratch_arena, "result-%d.h5", ++serial);
    const Ran ran = run(string_format(scratch_arena, "%s --figure none -o %s", command, name));
    cr_assert_eq(ran.status, 0, "feigen %s: %s", command, ran.err);
    Result *result;
    Diagnostic diagnostic;
    ASSERT_OK(result_open(&result, scratch_arena, scratch_path(name), &diagnostic));
    return (Computed){result, name, ran.out, ran.err, command};
}

void refused(const char *cause, const char *format, ...) {
    FORMATTED(command, format);
    const Ran ran = run(command);
    cr_expect_eq(ran.status, 2, "feigen %s exited with %d: %s", command, ran.status, ran.err);
    cr_expect(strstr(ran.err, cause), "feigen %s: no \"%s\" in: %s", command, cause, ran.err);
}

const double *values_of(Computed run, const char *dataset) {
    double *values;
    Diagnostic diagnostic;
    ASSERT_OK(result_numbers(&values, NULL, run.result, dataset, &diagnostic));
    return values;
}

size_t count_of(Computed run, const char *dataset) {
    const ResultDataset *found = result_find(run.result, dataset);
    cr_assert_not_null(found, "there is no dataset %s", dataset);
    return found ? found->count : 0;
}

double value_of(Computed run, const char *dataset, size_t index) {
    double value;
    Diagnostic diagnostic;
    ASSERT_OK(result_read(&value, run.result, dataset, index, 1, &diagnostic));
    return value;
}

static bool same_bits(const void *a, const void *b, size_t count) {
    return memcmp(a, b, count * sizeof(double)) == 0;
}

void expect_same_datasets(Computed a, Computed b) {
    size_t count, other_count;
    const ResultDataset *datasets = result_datasets(a.result, &count);
    result_datasets(b.result, &other_count);
    cr_assert_eq(count, other_count);
    for (const ResultDataset *dataset = datasets; dataset < datasets + count; dataset++) {
        if (dataset->element == ELEMENT_TEXT || strstr(dataset->name, "seconds"))
            continue;
        cr_assert_eq(dataset->count, count_of(b, dataset->name), "%s", dataset->name);
        cr_expect(
            same_bits(values_of(a, dataset->name), values_of(b, dataset->name), dataset->count),
            "%s differs, after:\n%s", dataset->name, b.out);
    }
}

void expect_same_point(Computed grid, size_t point, Computed alone) {
    size_t count, compared = 0;
    const ResultDataset *datasets = result_datasets(grid.result, &count);
    const ResultGrid *axes = result_grid(grid.result);
    for (const ResultDataset *dataset = datasets; dataset < datasets + count; dataset++) {
        if (result_is_scale(dataset) || dataset->rank == 0 || strstr(dataset->name, "curve") ||
            !string_equal(dataset->dimensions[0], axes->axes[0].name))
            continue;
        const size_t cells = dataset->count / axes->points;
        cr_assert_eq(cells, count_of(alone, dataset->name), "%s", dataset->name);
        cr_expect(same_bits(values_of(grid, dataset->name) + point * cells,
                            values_of(alone, dataset->name), cells),
                  "%s differs at point %zu, after:\n%s", dataset->name, point, alone.out);
        compared++;
    }
    cr_expect_geq(compared, 2);
}

void expect_near(double actual, double expected, double tolerance, const char *what,
                 const char *file, int line) {
    cr_expect(fabs(actual - expected) <= tolerance, "%s:%d: %s is %.15g, not %.15g within %g", file,
              line, what, actual, expected, tolerance);
}

void expect_text(const char *text, const char *part) {
    cr_expect(strstr(text, part), "no \"%s\" in: %s", part, text);
}
