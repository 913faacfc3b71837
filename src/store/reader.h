/* An open result, as result_open.c builds it and result.c reads it. Private to the store. */
#pragma once

#include "store/format.h"
#include "store/result.h"

struct Result {
    Arena *arena;
    const char *path;
    hid_t file;
    ResultGrid grid;
    LIST(ResultDataset) datasets;
    LIST(hid_t) ids; /* of the datasets, in the same order */
    const Reporter *reporter;
    double *next_report; /* a reading of the clock; NULL if nobody watches */
};

/* NULL or NaN if the attribute is absent, or is not one value of that kind. */
const char *read_text_attribute(Arena *arena, hid_t owner, const char *name);
double read_number_attribute(Arena *arena, hid_t owner, const char *name);
