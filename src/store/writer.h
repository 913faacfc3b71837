/* Writing a result file. */
#pragma once

#include "store/result.h"

typedef struct Writer Writer;

/* Creates the file at `path`, reserves its space, and writes all that the layout holds. Messages
 * call it `shown_path`. Long scales take a while, so the reporter may cancel this. */
fg_status writer_open(Writer **opened, Arena *arena, const char *path, const char *shown_path,
                      const Layout *layout, const Reporter *reporter, Diagnostic *diagnostic);

/* Stores `count` elements from element `first` on, in row-major order, after giving every NaN
 * among them the same bits. Threads may call this at once. Each element is put exactly once. */
fg_status writer_put(Writer *writer, DatasetId dataset, size_t first, size_t count, void *elements,
                     Diagnostic *diagnostic);

/* Once every dataset is full: opens the file for reading, until writer_finish. */
fg_status writer_read_back(Result **result, Writer *writer, Diagnostic *diagnostic);

/* Writes the dimensions and datasets that were appended to the layout since the file last saw it,
 * and its attributes, which must be new. */
fg_status writer_extend(Writer *writer, const Layout *layout, const Reporter *reporter,
                        Diagnostic *diagnostic);

/* Checks that every dataset is full, closes the file and waits until it is on disk. */
fg_status writer_finish(Writer *writer, Diagnostic *diagnostic);
