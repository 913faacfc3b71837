/* All that is known of a model's cascade. */
#pragma once

#include "base/text.h"
#include "feigenbaum/cascade/superstable.h"
#include "store/layout.h"

typedef struct {
    const char *parameter; /* its name */
    CascadeRequest request;
    Cascade cascade;
    Superstable superstable;
    double *errors;    /* of each doubling */
    mpfr_ptr spacings; /* for each level, the distance that scales with alpha; NaN if none */
    CascadeLimits limits;
    const char *scan_summary; /* what orbits do over the range; NULL if there is a cascade */
    StringList caveats;
} CascadeResult;

/* Finds the requested cascade and its limits. For a flow, `finer` integrates more accurately, and
 * the difference that it makes goes into the errors. For a map it is NULL. */
fg_status cascade_result_find(CascadeResult *result, MapFamily *family, MapFamily *finer,
                              size_t threads, Arena *arena, Diagnostic *diagnostic);

/* What was found, and why the search ended, in a sentence or two. */
const char *describe_cascade(const CascadeResult *result, Arena *arena);

/* The datasets of a model's cascade. */
void record_cascade(Layout *layout, const CascadeResult *result);
