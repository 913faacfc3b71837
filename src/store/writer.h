/* Writing a result file. */
#pragma once

#include "base/reporter.h"
#include "store/layout.h"

typedef struct Writer Writer;

/* Creates the file at `path`, reserves its space, and writes all that the layout holds. Messages
 * call it `shown_path`. Long scales take a while, so the reporter may cancel this. */
fg_status writer_open(Writer **opened, Arena *arena, const char *path, const char *shown_path,
                      const Layout *layout, const Reporter *reporter, Diagnostic *diagnostic);

/* Stores `count` elements from element `first` on, in row-major order, after giving every NaN
 * among them the same bits. Threads may call this at once. Each element is put exactly once. */
fg_status writer_put(Writer *writer, DatasetId dataset, size_t first, size_t count, void *elements,
                     Diagnostic *diagnostic);

/* Checks that every dataset is full, closes the file and waits until it is on disk. */
fg_status writer_finish(Writer *writer, Diagnostic *diagnostic);
