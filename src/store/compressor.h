/* Fills a compressed dataset from runs of elements that come in any order, from any thread.
 * They wait in a scratch file until their chunk is whole, so memory does not depend on the order.
 * Private to the store. */
#pragma once

#include "store/schema.h"

#include <pthread.h>

typedef struct Compressor Compressor;

/* The scratch file is made at `scratch_path` and unlinked at once. Calls into HDF5 are made under
 * `hdf5_lock`. NULL on failure, with the reason in errno. */
Compressor *compressor_open(Arena *arena, const Array *array, const char *scratch_path,
                            pthread_mutex_t *hdf5_lock);

/* Each element is put once. False on failure, with the reason in errno. */
bool compressor_put(Compressor *compressor, size_t first, size_t count, const void *elements);
