/* Reading the datasets of a result file. */
#ifndef FEIGEN_RESULT_H
#define FEIGEN_RESULT_H

#include "feigen/status.h"

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct fg_result fg_result;

/* Whatever the status, `*result` must be closed, and fg_result_error gives the cause of a failure.
 * It is NULL only if memory has run out. */
FG_API fg_status fg_result_open(fg_result **result, const char *path);
FG_API void fg_result_close(fg_result *result);

/* Why the last call did not return FG_OK. */
FG_API const char *fg_result_error(const fg_result *result);

/* The datasets' names, axes included, from index 0 on; NULL after the last. */
FG_API const char *fg_result_dataset_name(const fg_result *result, size_t index);

/* A dataset's count of dimensions and their sizes. A scalar has none. `*sizes` is valid until the
 * result is closed. */
FG_API fg_status fg_result_shape(fg_result *result, const char *dataset, size_t *rank,
                                 const size_t **sizes);

/* Reads `count` numbers from element `first` on, in row-major order. Integers become doubles. */
FG_API fg_status fg_result_read(fg_result *result, const char *dataset, size_t first, size_t count,
                                double *values);

/* One string of a text dataset; a scalar has index 0. It is valid until the result is closed. */
FG_API fg_status fg_result_read_text(fg_result *result, const char *dataset, size_t index,
                                     const char **text);

#ifdef __cplusplus
}
#endif

#endif
