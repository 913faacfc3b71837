/* All that is known of a model's cascade, and how it is put into words and datasets. */
#pragma once

#include "base/text.h"
#include "feigenbaum/superstable.h"

typedef struct {
    const char *parameter; /* its name */
    Goal goal;
    Cascade cascade;
    Superstable superstable;
    double *errors;    /* of each doubling */
    mpfr_ptr spacings; /* for each level, the distance that scales with alpha; NaN if none */
    Estimate delta, alpha, accumulation;
    const char *census; /* what orbits do over the range; NULL if there is a cascade */
    StringList caveats;
} Findings;

/* Finds the goal's cascade and its limits. For a flow, `finer` integrates more accurately, and
 * the difference that it makes goes into the errors. For a map it is NULL. */
fg_status findings_gather(Findings *findings, MapFamily *family, MapFamily *finer, Arena *arena,
                          Diagnostic *diagnostic);

/* What was found, and why the search ended, in a sentence or two. */
const char *findings_in_words(const Findings *findings, Arena *arena);
