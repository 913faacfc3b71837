/* Runs the real program in a test's scratch folder: the suite needs scratch_open and scratch_close.
 * A command is a printf format of words that spaces split, and 'single quotes' keep together. Words
 * of the form NAME=VALUE in front set the environment. */
#pragma once

#include "store/result.h"
#include "support/scratch.h"

#include <sys/types.h>

/* In front of a command: the program of tests/mock/mock.c. */
#define MOCK "'" BUILD_FOLDER "/mock-feigen' "

typedef struct {
    int status;
    const char *out, *err;
} Ran;

PRINTF_LIKE(1) Ran feigen(const char *format, ...);

typedef struct {
    pid_t pid;
    const char *command, *out, *err; /* the files that take its output */
} Running;

/* Does not wait. A first word that starts with / names another program, such as mpirun. */
PRINTF_LIKE(1) Running feigen_start(const char *format, ...);

/* A program that a signal ended has the status 128 plus that signal. */
Ran feigen_wait(Running running);

typedef struct {
    const Result *result;
    const char *path, *out, *err, *command;
} Computed;

/* Runs an analysis, which must succeed, into a new file with no figure. */
PRINTF_LIKE(1) Computed computed(const char *format, ...);

/* The command must exit with status 2 and have `cause` in its message. */
PRINTF_LIKE(2) void refused(const char *cause, const char *format, ...);

/* A whole dataset, its count of elements, and one of them. */
const double *values_of(Computed run, const char *dataset);
size_t count_of(Computed run, const char *dataset);
double value_of(Computed run, const char *dataset, size_t index);

/* Every numeric dataset but `seconds` must have the same bits in both. */
void expect_same_datasets(Computed a, Computed b);

/* Each dataset over the grid must hold, at `point`, the bits of a run of that point alone. */
void expect_same_point(Computed grid, size_t point, Computed alone);

#define EXPECT_NEAR(actual, expected, tolerance) \
    expect_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)
void expect_near(double actual, double expected, double tolerance, const char *what,
                 const char *file, int line);

void expect_text(const char *text, const char *part);
