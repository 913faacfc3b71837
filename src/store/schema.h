/* Creates everything in a result file but its numbers. Private to the store. */
#pragma once

#include "store/format.h"

/* Chunks that are runs of elements in row-major order: a chunk spans all dimensions after `split`,
 * `rows` entries of that one, and one entry of those before it. */
typedef struct {
    size_t split, rows;
    size_t elements;      /* in a whole chunk; 0 if the dataset is not chunked */
    size_t slab_elements; /* in dimension `split` and those after it */
} Chunking;

/* A scale or a dataset in the file. */
typedef struct {
    const char *name;
    Element element;
    size_t rank, count;
    hsize_t sizes[MAX_RANK];
    Chunking chunking;
    hid_t id;
} Array;

typedef struct {
    Array *scales, *datasets; /* indexed by DimensionId and DatasetId */
    size_t scale_count, dataset_count;
    double plain_bytes; /* of all the arrays that are not chunked */
} Schema;

/* Chooses names and storage. */
Schema schema_plan(const Layout *layout, Arena *arena);

/* Creates the arrays that follow those of `existing`, which is empty for a new file, and writes
 * their text and all attributes. The arrays close with the arena. */
bool schema_create(Schema *schema, const Schema *existing, hid_t file, const Layout *layout,
                   Arena *arena);
