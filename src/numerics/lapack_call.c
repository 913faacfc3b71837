#include "numerics/lapack_call.h"

#include "base/cancel.h"
#include "base/lanes.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_DIRECT_OPERATIONS = 100000000 }; /* about a tenth of a second */

/* Whichever of the two threads is the second to be done with it frees it. */
typedef struct {
    LapackCall call;
    int info;
    atomic_bool one_is_done;
    _Alignas(VECTOR_ALIGNMENT) char room[];
} CallCopy;

static size_t padded(size_t bytes) {
    return (bytes + VECTOR_ALIGNMENT - 1) / VECTOR_ALIGNMENT * VECTOR_ALIGNMENT;
}

static void copy_arrays(const LapackCall *to, const LapackCall *from) {
    for (size_t i = 0; i < MAX_LAPACK_ARRAYS && from->bytes[i] > 0; i++)
        memcpy(to->arrays[i], from->arrays[i], from->bytes[i]);
}

/* NULL when memory has run out. */
static CallCopy *copy_call(const LapackCall *call) {
    size_t offsets[MAX_LAPACK_ARRAYS + 1] = {0};
    for (size_t i = 0; i < MAX_LAPACK_ARRAYS; i++)
        offsets[i + 1] = offsets[i] + padded(call->bytes[i]);
    CallCopy *copy = aligned_alloc(VECTOR_ALIGNMENT, sizeof *copy + offsets[MAX_LAPACK_ARRAYS]);
    if (!copy)
        return NULL;
    *copy = (CallCopy){.call = *call};
    for (size_t i = 0; i < MAX_LAPACK_ARRAYS; i++)
        copy->call.arrays[i] = copy->room + offsets[i];
    copy_arrays(&copy->call, call);
    return copy;
}

static void release(CallCopy *copy) {
    if (atomic_exchange(&copy->one_is_done, true))
        free(copy);
}

static int run(const LapackCall *call) {
    return call->routine(call->arrays, (int)call->size);
}

static void *run_copy(void *context) {
    CallCopy *copy = context;
    copy->info = run(&copy->call);
    release(copy);
    return NULL;
}

static bool joins_soon(pthread_t thread) {
    enum { NANOSECONDS = 1000000000 };
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_nsec += (long)(CANCEL_WAIT_SECONDS * NANOSECONDS);
    deadline.tv_sec += deadline.tv_nsec / NANOSECONDS;
    deadline.tv_nsec %= NANOSECONDS;
    return pthread_timedjoin_np(thread, NULL, &deadline) == 0;
}

int lapack_call(const LapackCall *call) {
    const size_t operations = call->operations * call->size * call->size * call->size;
    cancel_point(operations);
    CallCopy *copy = operations > MAX_DIRECT_OPERATIONS ? copy_call(call) : NULL;
    pthread_t thread;
    if (!copy || pthread_create(&thread, NULL, run_copy, copy) != 0) {
        free(copy);
        return run(call);
    }
    while (!joins_soon(thread))
        if (cancel_is_wanted()) {
            pthread_detach(thread);
            release(copy);
            cancel_now();
        }
    copy_arrays(call, &copy->call);
    const int info = copy->info;
    free(copy);
    return info;
}
