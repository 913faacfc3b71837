/* The error of a growth rate, from the growth in consecutive segments of one run.
 *
 * Batch means overstate it, often several times over: the growth in a batch holds a term from each
 * of its ends, and in the whole run all but two of those cancel. Sums weighted by sin(pi j t / T)
 * have no such ends. They are independent, each with the variance of the whole sum. */
#pragma once

#include "base/lanes.h"

enum { MAX_TAPERS = 16, MAX_SEGMENTS = 256 };

typedef struct {
    size_t segments, count;
    double weights[MAX_SEGMENTS][MAX_TAPERS];
    double times[MAX_TAPERS]; /* the weighted sums of the segments' lengths */
    double duration;
} Tapers;

void tapers_prepare(Tapers *tapers, const double *lengths, size_t segments);

/* Adds one segment's growth to `count` rows of sums. */
void tapers_add(Row *sums, const Tapers *tapers, size_t segment, const double *growth,
                size_t lanes);

/* Half the width of a 95% interval around `rate`, the whole growth over the whole time. */
void tapers_error(double *error, const Tapers *tapers, Row *sums, const double *rate, size_t lanes);
