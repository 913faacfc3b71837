/* Calls LAPACK as a cancellation point (base/cancel.h).
 *
 * LAPACK cannot be interrupted, and takes many seconds over a large matrix. So a long call runs on
 * a thread of its own, on copies of its arrays. After a stop it ends by itself and frees them. */
#pragma once

#include <stddef.h>

enum { MAX_LAPACK_ARRAYS = 5 };

typedef struct {
    /* Gets the arrays in their order, and returns LAPACK's `info`. */
    int (*routine)(void *const *arrays, int size);
    size_t size;
    size_t operations; /* for each size^3 */
    void *arrays[MAX_LAPACK_ARRAYS];
    size_t bytes[MAX_LAPACK_ARRAYS]; /* 0 after the last */
} LapackCall;

int lapack_call(const LapackCall *call);
