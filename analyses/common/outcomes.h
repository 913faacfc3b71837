/* The part of a summary that says what became of the grid's points. */
#pragma once

#include "base/summary.h"
#include "dynamics/outcome.h"
#include "store/result.h"

enum { MAX_LISTED_POINTS = 12 }; /* a summary of more gives counts in place of a row for each */

#define SAMPLED_AT_RESETS "just before each reset" /* the attribute `sampling` */

typedef struct {
    size_t points; /* in all passes */
    size_t counts[POINT_STATUS_COUNT];
} Outcomes;

/* Adds the solver, the sampling and the statuses, and warns of those that need a word. */
fg_status outcomes_summarise(Outcomes *outcomes, Summary *summary, const Result *result,
                             Arena *arena, Diagnostic *diagnostic);

/* Takes `count` values that begin at element `first`. */
typedef void Scanner(void *context, const double *values, size_t first, size_t count);

/* Reads a dataset in pieces, and then its twin NAME_down if it has one, whose elements are
 * numbered on from the first's. */
fg_status outcomes_scan(const Result *result, const char *name, Scanner *scanner, void *context,
                        Arena *arena, Diagnostic *diagnostic);

/* "r = 3.5, x = 0.2" */
fg_status outcomes_place(const char **text, const Result *result, size_t point, Arena *arena,
                         Diagnostic *diagnostic);

/* Word number `index` of a list that spaces split. */
const char *flag_word(Arena *arena, const char *meanings, size_t index);
